format: 1
name: valley
description: A single line that goes on as a double one.
release: 20s
wait_at: stations
stations:
  Aue: {tracks: {1: platform, 2: platform, depot: yard}}
  Brück:
  Cold Moor: {tracks: [north, south]}
lines:
  - {between: [Aue, Brück], tracks: single, run: 6}
  - {between: [Brück, Cold Moor], tracks: {1: both, 2: both}, blocks: 2, ends: [B, A], run: 4}
trains:
  - name: down
    class: regional
    every: 30
    count: 2
    stop: 30s
    calls: [{at: Aue, departure: 7:00}, {at: Brück, arrival: 7:07, departure: 7:08}, {at: Cold Moor, arrival: 7:13}]
  - name: up
    weight: 3
    calls: [{at: Cold Moor, departure: 7:03}, {at: Brück, pass: 7:08}, {at: Aue, arrival: 7:15, weight: 5}]
  - name: back
    continues: down-1
    calls: [{at: Cold Moor, departure: 7:32, stop: 4}, {at: Aue, track: depot, via: Brück, line_track: 2, run: 12}]
disruptions:
  - {delay: 5, train: down-1, known_at: 6:55, name: late crew}
  - {delay: 2, train: down-2, at: Brück, visit: 1}
  - {breakdown: 3, train: back, from: 7:34, estimate: 2}
  - {slow: Aue-Brück, factor: 1.5, from: 7:25, until: 7:35}
  - {closure: Brück-Cold Moor/1, from: 7:35, until: 8:30}
  - {random_delay: {share: 0.5, mean: 2, distribution: lognormal, shape: 0.8}, class: regional}
  - {random_delay: {share: 0.2, observations: [0.5, 1], where: stops}}
  - {random_breakdown: {share: 0.1, mean: 1}}
