format: 1
name: solvers
description: The dispatching rules against exact search on the single track, with half the trains entering late
scenario: single-track
disruptions:
  - {random_delay: {share: 0.5, mean: 5}}
vary:
  solver: [fcfs, flfs, timetable, search]
  reroute: [off, best]
hindsight: yes
replications: 30
