format: 1
name: horizon
description: How far ahead it pays to plan on the single track, with half the trains entering late
scenario: single-track
disruptions:
  - {random_delay: {share: 0.5, mean: 8}}
vary:
  horizon: [0, 2, 5, 10, 30, all]
hindsight: yes
replications: 30
