format: 1
name: propagation
description: Knock-on delay on the corridor against the size of one intercity's primary delay
scenario: corridor
disruptions:
  - {delay: 0, train: IC-east-1, name: intercity}
options:
  reroute: off  # The same for both solvers. By default only search reroutes.
  # The scenario's own two delays are taken out, so that all knock-on comes from this one.
  scenario.disruptions.1.delay: 0
  scenario.disruptions.2.delay: 0
vary:
  solver: [fcfs, search]
  disruptions.intercity.delay: [0, 2, 4, 6, 8, 10, 15, 20, 25, 30]
