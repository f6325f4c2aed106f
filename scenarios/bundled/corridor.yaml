format: 1
name: corridor
description: Mixed traffic on double track with a junction, where a freight train and an intercity run late

stations:
  Westport: {tracks: {north: yard, 1: platform, 2: platform, south: yard}}
  Ashby:
  Brook: {tracks: {north: track, 1: platform, 2: platform, south: track}}  # With loops for overtaking.
  Cross: {kind: track}  # A flat junction: trains to Quay cross the path of those from Denby.
  Denby:
  Eastgate: {tracks: {1: platform, 2: platform, 3: platform, goods: yard}}
  Quay: {tracks: 1}

lines:
  - {between: [Westport, Ashby, Brook, Cross, Denby, Eastgate], tracks: {1: both, 2: both}, blocks: 3, run: 4.5}
  - {between: [Cross, Quay], tracks: single, blocks: 2, run: 5}

# Everything repeats each half hour. Passenger trains turn round at Eastgate and Quay.
trains:
  - name: IC-east
    class: IC
    weight: 4
    every: 30
    count: 3
    calls:
      - {at: Westport, departure: 7:00}
      - {at: Brook, departure: 7:08, run: 6, stop: 1}
      - {at: Eastgate, track: 1, arrival: 7:18, run: 9}
  - name: IC-west
    class: IC
    weight: 4
    continues: IC-east
    every: 30
    count: 3
    calls:
      - {at: Eastgate, departure: 7:28, stop: 6}
      - {at: Brook, departure: 7:39, run: 9, stop: 1}
      - {at: Westport, arrival: 7:46, run: 6}

  - name: R-east
    class: R
    every: 30
    count: 3
    stop: 30s
    calls:
      - {at: Westport, departure: 7:07}
      - {at: Ashby, departure: 7:12}
      - {at: Brook, departure: 7:18}
      - {at: Denby, departure: 7:28}
      - {at: Eastgate, track: 2, arrival: 7:33}
  - name: R-west
    class: R
    continues: R-east
    every: 30
    count: 3
    stop: 30s
    calls:
      - {at: Eastgate, departure: 7:39, stop: 4}
      - {at: Denby, departure: 7:44}
      - {at: Brook, departure: 7:55}
      - {at: Ashby, departure: 8:00}
      - {at: Westport, arrival: 8:05}

  - name: Quay-out
    class: R
    every: 30
    count: 3
    stop: 30s
    calls:
      - {at: Westport, departure: 7:04}
      - {at: Ashby, departure: 7:09}
      - {at: Brook, departure: 7:15}
      - {at: Quay, arrival: 7:25}
  - name: Quay-back
    class: R
    continues: Quay-out
    every: 30
    count: 3
    stop: 30s
    calls:
      - {at: Quay, departure: 7:36, stop: 4}
      - {at: Brook, departure: 7:47}
      - {at: Ashby, departure: 7:52}
      - {at: Westport, arrival: 7:57}

  # Freight waits in the loops at Brook for an intercity to overtake.
  - name: F-east
    class: freight
    weight: 0.5
    every: 30
    count: 3
    calls:
      - {at: Westport, track: north, departure: 6:50}
      - {at: Brook, track: north, departure: 7:10, run: 13}
      - {at: Eastgate, track: goods, arrival: 7:31, run: 20}
  - name: F-west
    class: freight
    weight: 0.5
    every: 30
    count: 3
    calls:
      - {at: Eastgate, track: goods, departure: 7:14}
      - {at: Brook, track: south, departure: 7:41, run: 20}
      - {at: Westport, track: south, arrival: 7:55, run: 13}

disruptions:
  - {delay: 7, train: F-east-1}
  - {delay: 6, train: IC-east-3}
