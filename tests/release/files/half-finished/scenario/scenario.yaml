format: 1
name: valley
description: A single line that goes on as a double one.
tables: .
release: 20s
wait_at: stations
disruptions:
- {delay: 5, train: down-1, name: late crew, known_at: '06:55'}
- {delay: 2, train: down-2, at: Brück}
- {breakdown: 3, train: back, from: '07:34', estimate: 2}
- slow: [Aue-Brück/1/1]
  factor: 1.5
  from: 07:25
  until: 07:35
- closure: [Brück-Cold Moor/1/1, Brück-Cold Moor/1/2]
  from: 07:35
  until: 08:30
- random_delay: {share: 0.5, distribution: lognormal, mean: 2, shape: 0.8, where: entry}
  class: regional
- random_delay:
    share: 0.2
    distribution: observed
    observations: [30s, 1]
    where: stops
- random_breakdown: {share: 0.1, distribution: exponential, mean: 1}
- random_delay: {share: 0.5, distribution: exponential, mean: 3, where: entry}
