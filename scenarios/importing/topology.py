"""Which stations are neighbours, and which stations a train passes between two calls."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, permutations
from statistics import median

from scenarios.importing.distances import Positions, kilometres
from scenarios.importing.mending import Service

# How many times as long as a leg the trains on its way may take, if some train calls along all of that way,
SLOWER, SLOWER_FOR_EACH_STOP = 2.5, 0.35
SLOWER_UNSEEN = 1.5  # if none does,
SLOWEST, LONGER = 5, 1.6  # and if it is at most so many times as far as the crow flies.
IN_LINE = 0.06  # What going by a station may add, against the shorter part: a bend of 20 degrees.
Pair = tuple[str, str]


class Topology:
    """A leg between two calls is a line of its own only if the shorter legs give it no plausible way.

    `rows` are stations that are known to be neighbours in turn.
    """

    def __init__(
        self, services: Sequence[Service], positions: Positions, rows: Sequence[Sequence[str]]
    ) -> None:
        self._positions = positions
        self.neighbours: dict[str, dict[str, float]] = defaultdict(dict)  # With the usual seconds.
        times: dict[Pair, list[int]] = defaultdict(list)
        for service in services:
            for a, b in pairwise(service.calls):
                times[_sorted(a.station, b.station)].append(b.arrival - a.departure)
        legs = {pair: max(30.0, median(seconds)) for pair, seconds in times.items()}
        skipping = _skipping(services, legs)
        self._ways = {pair: way for pair in legs if (way := _along(rows, *pair))}
        for pair, way in sorted(self._ways.items(), key=lambda item: -len(item[1])):
            for hop in pairwise(way):
                self._join(*hop, legs[pair] / (len(way) - 1))
        self._stated = {_sorted(*hop) for way in self._ways.values() for hop in pairwise(way)}
        mapped = all(station in positions for pair in legs for station in pair)
        for pair in sorted(
            legs.keys() - self._ways.keys(),
            key=lambda pair: (pair in skipping, self._kilometres(pair) if mapped else legs[pair], pair),
        ):
            self._ways[pair] = self._plausible_way(pair, legs[pair], pair in skipping) or list(pair)
            if len(self._ways[pair]) == 2:
                self._join(*pair, legs[pair])
        self._split: dict[Pair, str] = {}  # Lines that turned out to pass a station.
        self._zip_up(services)
        self._ways = {pair: self._spelt_out(way) for pair, way in self._ways.items()}
        self.skipping = sum(len(way) > 2 for way in self._ways.values())
        travelled = {(a.station, b.station) for service in services for a, b in pairwise(service.calls)}
        self.run = {hop for leg in travelled for hop in pairwise(self.way(*leg))}  # From, and to.

    def _join(self, one: str, other: str, seconds: float) -> None:
        self.neighbours[one][other] = self.neighbours[other][one] = max(1, seconds)

    def way(self, origin: str, goal: str) -> list[str]:
        return self._ways[origin, goal] if origin < goal else self._ways[goal, origin][::-1]

    def _kilometres(self, way: Sequence[str]) -> float:
        """Zero if a position is not known."""
        parts = [kilometres(self._positions, *pair) for pair in pairwise(way)]
        return 0 if None in parts else sum(part or 0 for part in parts)

    def _plausible_way(self, pair: Pair, seconds: float, seen: bool) -> list[str] | None:
        usual, way = self.quickest(*pair, limit=SLOWEST * seconds + 120)
        length = self._kilometres(way)
        if seen:  # The order of a train's calls outranks positions, which may be wrong.
            in_time = usual <= max(SLOWER, 1 + SLOWER_FOR_EACH_STOP * (len(way) - 2)) * seconds + 120
        else:  # With positions, two sides of a triangle are no way for the third.
            in_time = usual <= SLOWER_UNSEEN * seconds and (len(way) > 3 or not length)
        return way if in_time or 0 < length <= LONGER * self._kilometres(pair) else None

    def quickest(self, origin: str, goal: str, limit: float) -> tuple[float, list[str]]:
        heap, before = [(0.0, origin, "")], dict[str, str]()
        while heap:
            seconds, station, source = heapq.heappop(heap)
            if station in before:
                continue
            before[station] = source
            if station == goal:
                way = [goal]
                while way[-1] != origin:
                    way.append(before[way[-1]])
                return seconds, way[::-1]
            for other, more in self.neighbours.get(station, {}).items():
                if seconds + more <= limit:
                    heapq.heappush(heap, (seconds + more, other, station))
        return 0, []

    def _zip_up(self, services: Sequence[Service]) -> None:
        """Two lines that leave a station the same way are one as far as the nearer station.

        So it is where trains skip each other's stops, or an express runs on beyond the stopping train's end.
        """
        through = set()
        for pattern in {tuple(call.station for call in service.calls) for service in services}:
            path = [pattern[0], *(station for leg in pairwise(pattern) for station in self.way(*leg)[1:])]
            through |= {(b, _sorted(a, c)) for a, b, c in zip(path, path[1:], path[2:], strict=False)}
        stations = sorted(self.neighbours)
        while stations:
            a = stations.pop()
            for near, far in permutations(sorted(self.neighbours[a]), 2):
                first, second, whole = (self._kilometres(pair) for pair in ((a, near), (near, far), (a, far)))
                in_line = max(first, second) < whole and first + second - whole < IN_LINE * min(first, second)
                settled = _sorted(a, far) in self._stated or _sorted(near, far) in self._split
                if in_line and not settled and (a, _sorted(near, far)) not in through:
                    seconds, _ = self.neighbours[a].pop(far), self.neighbours[far].pop(a)
                    self._join(near, far, self.neighbours[near].get(far, seconds * second / whole))
                    self._split[_sorted(a, far)] = near
                    through.add((near, _sorted(a, far)))
                    stations += [a, near, far]
                    break

    def _spelt_out(self, way: list[str]) -> list[str]:
        stations, ahead = way[:1], way[:0:-1]
        while ahead:
            if between := self._split.get(_sorted(stations[-1], ahead[-1])):
                ahead.append(between)
            elif ahead[-1] in stations:  # The shorter way that a split has opened.
                del stations[stations.index(ahead.pop()) + 1 :]
            else:
                stations.append(ahead.pop())
        return stations


def _along(rows: Sequence[Sequence[str]], origin: str, goal: str) -> list[str]:
    """The shortest stretch of a row that leads from the one station to the other."""
    ways = [
        list(row[start : row.index(goal, start) + 1])
        for given in rows
        for row in (given, given[::-1])
        for start, station in enumerate(row)
        if station == origin and goal in row[start:]
    ]
    return min(ways, key=len, default=[])


def _sorted(one: str, other: str) -> Pair:
    return (one, other) if one < other else (other, one)


def _skipping(services: Sequence[Service], legs: dict[Pair, float]) -> set[Pair]:
    """The legs on which some other train makes calls."""
    patterns = list({tuple(call.station for call in service.calls) for service in services})
    places: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for number, pattern in enumerate(patterns):
        for index, station in enumerate(pattern):
            places[station][number].append(index)
    return {
        (a, b)
        for a, b in legs
        if any(
            min(abs(i - j) for i in places[a][number] for j in places[b][number]) > 1
            for number in places[a].keys() & places[b].keys()
        )
    }
