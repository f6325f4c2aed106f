format: 1
name: late-entries
description: A rule and the optimizer, on the same routes.
scenario: lines.yaml
disruptions:
  - {random_delay: {share: 0.5, mean: 3}}
options: {reroute: off}
vary:
  solver: [fcfs, search]
  horizon: [10, all]
hindsight: yes
replications: 2
seed: 7
