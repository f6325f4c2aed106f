"""Which stations are neighbours, and which stations a train passes between two calls."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations
from statistics import median

from scenarios.importing.distances import Positions, kilometres
from scenarios.importing.mending import Service

# A train uses the way through other stations if their trains take at most so many times as long for it,
SLOWER = 2.5
SLOWER_UNSEEN = 1.5  # or so many if no train calls along all of it and there are no positions,
LONGER, LONGER_SEEN = 1.6, 3  # and if it is at most so many times as far as the crow flies.
IN_LINE = 1.05  # A station lies between two others if the way by it is no longer than that.
Pair = tuple[str, str]


class Topology:
    """A leg between two calls is a line of its own only if the shorter legs give it no plausible way."""

    def __init__(self, services: Sequence[Service], positions: Positions) -> None:
        self._positions = positions
        self.neighbours: dict[str, dict[str, float]] = defaultdict(dict)  # With the usual seconds.
        self._ways: dict[Pair, list[str]] = {}
        times: dict[Pair, list[int]] = defaultdict(list)
        for service in services:
            for a, b in pairwise(service.calls):
                times[_sorted(a.station, b.station)].append(b.arrival - a.departure)
        legs = {pair: max(30.0, median(seconds)) for pair, seconds in times.items()}
        skipping = _skipping(services, legs)
        legs |= dict(self._missing_links({pair: s for pair, s in legs.items() if pair not in skipping}, legs))
        mapped = all(station in positions for pair in legs for station in pair)
        for pair in sorted(
            legs, key=lambda p: (p in skipping, self._kilometres(p) if mapped else legs[p], p)
        ):
            way = self._plausible_way(pair, legs[pair], pair in skipping) or list(pair)
            self._ways[pair], self._ways[pair[::-1]] = way, way[::-1]
            if len(way) == 2:
                self.neighbours[pair[0]][pair[1]] = self.neighbours[pair[1]][pair[0]] = legs[pair]
        self.skipping = sum(len(self._ways[pair]) > 2 for pair in times)
        travelled = {(a.station, b.station) for service in services for a, b in pairwise(service.calls)}
        self.run = {hop for leg in travelled for hop in pairwise(self._ways[leg])}  # From, and to.

    def way(self, origin: str, goal: str) -> list[str]:
        return self._ways[origin, goal]

    def _kilometres(self, way: Sequence[str]) -> float:
        """Zero if a position is not known."""
        parts = [kilometres(self._positions, *pair) for pair in pairwise(way)]
        return 0 if None in parts else sum(part or 0 for part in parts)

    def _plausible_way(self, pair: Pair, seconds: float, seen: bool) -> list[str] | None:
        usual, way = self.quickest(*pair, limit=SLOWER * seconds + 120)
        if not way:
            return None
        if length := self._kilometres(way):
            straight = length <= (LONGER_SEEN if seen else LONGER) * self._kilometres(pair)
            # A winding line, or a wrong position, still gives the time away.
            return way if straight or ((len(way) > 3 or seen) and usual <= SLOWER_UNSEEN * seconds) else None
        return way if seen or usual <= SLOWER_UNSEEN * seconds else None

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

    def _missing_links(
        self, legs: dict[Pair, float], known: dict[Pair, float]
    ) -> Iterator[tuple[Pair, float]]:
        """Trains that run A-C and B-D, with the four in a row, share a line from B to C."""
        onward = defaultdict(list)
        for a, b in legs:
            onward[a].append(b)
            onward[b].append(a)

        def in_row(*row: str) -> bool:
            return 0 < self._kilometres(row) <= IN_LINE * self._kilometres(row[::2])

        for a, others in onward.items():
            for b, c in permutations(others, 2):
                if (
                    _sorted(b, c) not in known
                    and in_row(a, b, c)
                    and any(d != c and in_row(b, c, d) for d in onward[b])
                ):
                    share = self._kilometres((b, c)) / self._kilometres((a, c))
                    yield _sorted(b, c), max(30, share * legs[_sorted(a, c)])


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
