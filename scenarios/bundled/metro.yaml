format: 1
name: metro
description: Twenty stations and a train every two minutes each way for an hour, with a breakdown in the peak
release: 15s

stations:
  Airport: {tracks: 4}
  Bakery:
  Canal:
  Docks:
  Exchange: {tracks: 4}
  Foundry:
  Garden:
  Harbour:
  Infirmary:
  Jubilee: {tracks: 4}
  Kiln:
  Library:
  Market:
  Nursery:
  Opera: {tracks: 4}
  Park:
  Quarry:
  River:
  Stadium:
  Tower: {tracks: 4}

lines:
  - between: [Airport, Bakery, Canal, Docks, Exchange, Foundry, Garden, Harbour, Infirmary, Jubilee,
              Kiln, Library, Market, Nursery, Opera, Park, Quarry, River, Stadium, Tower]
    tracks: double
    blocks: 2
    run: 80s

# Long, crowded trains alternate with short ones. At the four-track stations the long trains take the
# inner platforms and the short ones the outer, so either can overtake. Those stations are the timing
# points too, and each has some slack.
trains:
  - name: east-long
    class: long
    weight: 4
    every: 4
    until: 8:00
    stop: 30s
    calls: [
      {at: Airport, track: 2, departure: 7:00}, Bakery, Canal, Docks,
      {at: Exchange, track: 2, departure: 7:08}, Foundry, Garden, Harbour, Infirmary,
      {at: Jubilee, track: 2, departure: 7:18}, Kiln, Library, Market, Nursery,
      {at: Opera, track: 2, departure: 7:28}, Park, Quarry, River, Stadium,
      {at: Tower, track: 2, arrival: 7:37:30}]
  - name: east-short
    class: short
    every: 4
    until: 8:00
    stop: 30s
    calls: [
      {at: Airport, track: 1, departure: 7:02}, Bakery, Canal, Docks,
      {at: Exchange, track: 1, departure: 7:10}, Foundry, Garden, Harbour, Infirmary,
      {at: Jubilee, track: 1, departure: 7:20}, Kiln, Library, Market, Nursery,
      {at: Opera, track: 1, departure: 7:30}, Park, Quarry, River, Stadium,
      {at: Tower, track: 1, arrival: 7:39:30}]
  - name: west-long
    class: long
    weight: 4
    every: 4
    until: 8:00
    stop: 30s
    calls: [
      {at: Tower, track: 3, departure: 7:00}, Stadium, River, Quarry, Park,
      {at: Opera, track: 3, departure: 7:10}, Nursery, Market, Library, Kiln,
      {at: Jubilee, track: 3, departure: 7:20}, Infirmary, Harbour, Garden, Foundry,
      {at: Exchange, track: 3, departure: 7:30}, Docks, Canal, Bakery,
      {at: Airport, track: 3, arrival: 7:37:30}]
  - name: west-short
    class: short
    every: 4
    until: 8:00
    stop: 30s
    calls: [
      {at: Tower, track: 4, departure: 7:02}, Stadium, River, Quarry, Park,
      {at: Opera, track: 4, departure: 7:12}, Nursery, Market, Library, Kiln,
      {at: Jubilee, track: 4, departure: 7:22}, Infirmary, Harbour, Garden, Foundry,
      {at: Exchange, track: 4, departure: 7:32}, Docks, Canal, Bakery,
      {at: Airport, track: 4, arrival: 7:39:30}]

disruptions:
  - {breakdown: 10, train: east-short-3, from: 7:12}
