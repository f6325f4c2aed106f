format: 1
stations: {Brück: {tracks: 3}}
lines:
  - {between: [Aue, Brück], tracks: {1: both, 2: both}, blocks: 2}
neighbours: [[Aue, Brück, Cold Moor]]
