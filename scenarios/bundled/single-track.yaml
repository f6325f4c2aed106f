format: 1
name: single-track
description: Twelve trains on a single line with passing loops, where two late trains upset the crossings

stations: [Alder, Birch, Cedar, Dale, Elm, Firth]

lines:
  - {between: [Alder, Birch, Cedar, Dale, Elm, Firth], tracks: single, blocks: 2, run: 7}

trains:
  # Passenger trains cross at Birch and Dale. Those towards Alder carry the morning's commuters.
  - name: down
    class: passenger
    every: 40
    count: 5
    stop: 1
    calls:
      - {at: Alder, departure: 7:00}
      - {at: Birch, departure: 7:10}
      - {at: Cedar, departure: 7:20}
      - {at: Dale, departure: 7:30}
      - {at: Elm, departure: 7:40}
      - {at: Firth, arrival: 7:48}
  - name: up
    class: passenger
    weight: 3
    every: 40
    count: 5
    stop: 1
    calls:
      - {at: Firth, departure: 7:10}
      - {at: Elm, departure: 7:20}
      - {at: Dale, departure: 7:30}
      - {at: Cedar, departure: 7:40}
      - {at: Birch, departure: 7:50}
      - {at: Alder, arrival: 7:58}
  # Goods trains cross them at Cedar and Elm.
  - name: goods
    class: freight
    weight: 0.5
    every: 80
    count: 2
    calls:
      - {at: Alder, departure: 7:20}
      - {at: Cedar, departure: 7:40, run: 18}
      - {at: Elm, departure: 8:00, run: 18}
      - {at: Firth, arrival: 8:09, run: 9}

disruptions:
  - {delay: 9, train: goods-1}
  - {delay: 8, train: down-3, at: Cedar}
