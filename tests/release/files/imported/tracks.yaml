format: 1
stations:
  Aue: {tracks: 1}
  Brück: {tracks: 3}
  Cold Moor: {tracks: 1}
lines:
- {between: [Aue, Brück], tracks: {'1': both, '2': both}, blocks: 2}
- {between: [Brück, Cold Moor], tracks: {'1': both}, blocks: 1}
