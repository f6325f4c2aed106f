format: 1
name: solvers
description: The dispatching rules against exact search on the corridor, with half the trains entering late
scenario: corridor
disruptions:
  - {random_delay: {share: 0.5, mean: 5}}
vary:
  solver: [fcfs, flfs, timetable, search]
  reroute: [off, best]
hindsight: yes
replications: 10
