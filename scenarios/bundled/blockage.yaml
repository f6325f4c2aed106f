format: 1
name: blockage
description: A double line that is blocked for two hours, and later worked as a single line

stations:
  Aspen: {tracks: 4}
  Bramble: {tracks: 3}
  Clover: {tracks: 3}
  Damson: {tracks: 3}
  Elder: {crossovers: no}  # So single-line working beside it runs from Damson to Fennel.
  Fennel:
  Gorse: {tracks: 4}
  Hazel: {tracks: 1}

lines:
  - {between: [Aspen, Bramble, Clover, Damson, Elder, Fennel, Gorse], blocks: 2, run: 5}
  - {between: [Bramble, Hazel], tracks: single, run: 8}

# Each train turns round at Gorse, and works back to Aspen.
trains:
  - name: S-east
    class: stopping
    every: 30
    count: 9
    stop: 30s
    calls:
      - {at: Aspen, track: 2, departure: 6:30}
      - {at: Bramble, departure: 6:36}
      - {at: Clover, departure: 6:42}
      - {at: Damson, departure: 6:48}
      - {at: Elder, departure: 6:54}
      - {at: Fennel, departure: 7:00}
      - {at: Gorse, track: 2, arrival: 7:06}
  - name: S-west
    class: stopping
    continues: S-east
    every: 30
    count: 9
    stop: 30s
    calls:
      - {at: Gorse, departure: 7:16, stop: 5}
      - {at: Fennel, departure: 7:22}
      - {at: Elder, departure: 7:28}
      - {at: Damson, departure: 7:34}
      - {at: Clover, departure: 7:40}
      - {at: Bramble, track: 2, departure: 7:46}
      - {at: Aspen, track: 3, arrival: 7:52}

  - name: F-east
    class: fast
    weight: 2
    every: 60
    count: 5
    stop: 1
    calls:
      - {at: Aspen, track: 1, departure: 6:50}
      - {at: Clover, departure: 6:59, run: 7.5}
      - {at: Damson, departure: 7:04, run: 4}
      - {at: Gorse, track: 1, arrival: 7:16, run: 11}
  - name: F-west
    class: fast
    weight: 2
    continues: F-east
    every: 60
    count: 5
    stop: 1
    calls:
      - {at: Gorse, departure: 7:36, stop: 5}
      - {at: Damson, departure: 7:49, run: 11}
      - {at: Clover, departure: 7:54, run: 4}
      - {at: Aspen, track: 4, arrival: 8:02, run: 7.5}

  - name: Branch
    class: branch
    weight: 0.5
    every: 30
    count: 9
    calls:
      - {at: Bramble, track: 3, departure: 7:49}
      - {at: Hazel, arrival: 7:58}

connections:
  - {from: S-west, to: Branch, at: Bramble, change: 3, wait: 10}

disruptions:
  - {closure: Clover-Damson, from: 7:15, until: 9:15, name: fallen tree}
  - {closure: Damson-Elder/1, from: 10:00, until: 11:15, single_line: yes, name: rail repair}
