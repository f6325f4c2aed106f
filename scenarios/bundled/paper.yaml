format: 1
name: paper
description: The paper's example, with two stations and three trains, two of which want one track at once
release: 1
stations:
  S1: {tracks: [1, 2]}
  S2: {tracks: [1, 2]}
lines:
  - between: [S1, S2]
    blocks: 4
    tracks: {1: forward, 2: both}
trains:
  - name: j1
    weight: 2
    calls:
      - {at: S1, track: 1, departure: 0:04}
      - {at: S2, track: 1, line_track: 1, run: 4, stop: 1, weight: 0}
  - name: j2
    calls:
      - {at: S1, track: 2, departure: 0:01}
      - {at: S2, track: 1, line_track: 1, run: 8, stop: 1, weight: 0}
  - name: j3
    calls:
      - {at: S2, track: 2, departure: 0:08}
      - {at: S1, track: 2, line_track: 2, run: 8, stop: 1, weight: 0}
