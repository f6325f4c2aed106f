"""Which stations are neighbours, and which stations a train passes between two calls."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, permutations, product
from statistics import median

from scenarios.importing.distances import Positions, kilometres
from scenarios.importing.mending import Service
from scenarios.importing.reversals import Reversals

# How many times as long as a leg the trains on its way may take, if some train calls along all of that way,
SLOWER, SLOWER_FOR_EACH_STOP = 2.5, 0.35
SLOWER_UNSEEN = 1.5  # if none does,
SLOWEST, LONGER = 5, 1.6  # and if it is at most so many times as far as the crow flies.
IN_LINE = 0.06  # What going by a station may add, against the shorter part: a bend of 20 degrees.
# A line gives way to a quicker leg if the way by that leg takes its time, within this factor,
SAME_TIME, ROUNDABOUT = 1.3, 2  # and is at most so many times as far.
NEW_TRACK = 3  # What a kilometre of curve that only passing trains show counts, against one of known line.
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
        self._split: dict[Pair, list[str]] = {}  # Lines that turned out to pass stations, with their ways.
        self._reversals = Reversals(services, positions, self._way_so_far)
        for pair in sorted(
            legs.keys() - self._ways.keys(),
            key=lambda pair: (pair in skipping, self._kilometres(pair) if mapped else legs[pair], pair),
        ):
            self._ways[pair] = self._lay(pair, legs[pair], pair in skipping)
        self._zip_up(services)
        self._ways = {pair: self._spelt_out(way) for pair, way in self._ways.items()}
        self.skipping = sum(len(way) > 2 for way in self._ways.values())
        travelled = {(a.station, b.station) for service in services for a, b in pairwise(service.calls)}
        self.run = {hop for leg in travelled for hop in pairwise(self.way(*leg))}  # From, and to.

    def _join(self, one: str, other: str, seconds: float) -> None:
        self.neighbours[one][other] = self.neighbours[other][one] = max(1, seconds)

    def way(self, origin: str, goal: str) -> list[str]:
        return self._ways[origin, goal] if origin < goal else self._ways[goal, origin][::-1]

    def _way_so_far(self, origin: str, goal: str) -> list[str]:
        known = _sorted(origin, goal) in self._ways
        return self._spelt_out(self.way(origin, goal)) if known else [origin, goal]

    def _kilometres(self, way: Sequence[str]) -> float:
        """Zero if a position is not known."""
        parts = [kilometres(self._positions, *pair) for pair in pairwise(way)]
        return 0 if None in parts else sum(part or 0 for part in parts)

    def _seconds(self, way: Sequence[str]) -> float:
        return sum(self.neighbours[a][b] for a, b in pairwise(way))

    def _lay(self, pair: Pair, seconds: float, seen: bool) -> list[str]:
        """The way of a leg, with any line that it needs. `seen` is whether another train calls on it."""
        if pair in self._split:  # It was laid as another leg's curve, and has been taken up.
            return list(pair)
        way = self.quickest(*pair, limit=SLOWEST * seconds + 120)[1]
        if len(way) > 2 and (
            seen or not (self._reversals.is_round_a_loop(way) or self._supplants(way, seconds))
        ):
            way, times = self._without_corners(way)
            if len(way) > 2 and self._is_plausible(way, sum(times), seconds, seen):
                for hop, usual in zip(pairwise(way), times, strict=True):
                    self._join(*hop, usual)
                return way
        self._join(*pair, seconds)
        return list(pair)

    def _supplants(self, way: list[str], seconds: float) -> bool:
        """Take up a line of the way, if it is rather that line which runs over the leg.

        So it is where a through train skips the junction of a branch, and the crow's way is the shorter.
        """
        index, hop = max(enumerate(pairwise(way)), key=lambda item: self._seconds(item[1]))
        own, usual = self._seconds(hop), self._seconds(way)
        other_way = way[index::-1] + way[:index:-1]
        if (
            own <= seconds
            or usual <= SAME_TIME * seconds
            or not 1 / SAME_TIME <= (usual - own + seconds) / own <= SAME_TIME
            or self._kilometres(other_way) > ROUNDABOUT * self._kilometres(hop)
            or _sorted(*hop) in self._stated
            or any(self._reversals.corners(other_way))
        ):
            return False
        self._take_up(other_way)
        return True

    def _take_up(self, way: list[str]) -> None:
        """The line between the ends of this way is none: its trains go this way."""
        del self.neighbours[way[0]][way[-1]], self.neighbours[way[-1]][way[0]]
        self._split[way[0], way[-1]], self._split[way[-1], way[0]] = way, way[::-1]

    def _without_corners(self, way: list[str]) -> tuple[list[str], list[float]]:
        """The way with a curve past each station where it would reverse, and the seconds of its lines."""
        times = [self._seconds(hop) for hop in pairwise(way)]
        while corner := next(self._reversals.corners(way), 0):
            curves = (
                (NEW_TRACK * length - old, first, last, length / old)
                for first, last in product(range(corner), range(corner + 1, len(way)))
                if (old := self._kilometres(way[first : last + 1]))
                and (length := self._kilometres((way[first], way[last])))
                and (way[first], way[last]) not in self._split
            )
            if not (best := min(curves, default=None)):
                break
            _, first, last, share = best
            times[first:last] = [self.neighbours[way[first]].get(way[last], share * sum(times[first:last]))]
            way = way[: first + 1] + way[last:]
        return way, times

    def _is_plausible(self, way: list[str], usual: float, seconds: float, seen: bool) -> bool:
        length = self._kilometres(way)
        if seen:  # The order of a train's calls outranks positions, which may be wrong.
            in_time = usual <= max(SLOWER, 1 + SLOWER_FOR_EACH_STOP * (len(way) - 2)) * seconds + 120
        else:  # With positions, two sides of a triangle are no way for the third.
            in_time = usual <= SLOWER_UNSEEN * seconds and (len(way) > 3 or not length)
        return in_time or 0 < length <= LONGER * self._kilometres((way[0], way[-1]))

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
                settled = _sorted(a, far) in self._stated or (near, far) in self._split
                if in_line and not settled and (a, _sorted(near, far)) not in through:
                    seconds = self.neighbours[a][far]
                    self._join(near, far, self.neighbours[near].get(far, seconds * second / whole))
                    self._take_up([a, near, far])
                    through.add((near, _sorted(a, far)))
                    stations += [a, near, far]
                    break

    def _spelt_out(self, way: list[str]) -> list[str]:
        stations, ahead = way[:1], way[:0:-1]
        while ahead:
            if split := self._split.get((stations[-1], ahead[-1])):
                ahead += split[-2:0:-1]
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
