"""Rows of stations to draw a run along, and where each block lies on them."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from statistics import median

from scenarios.files.faults import NOWHERE, suggestion
from sim.analysis.propagation import KNOCK_ON
from sim.analysis.stretches import stretches
from sim.record.run import Run

MOST_STATIONS = 30  # Of a corridor that is not the user's.
MEASURE = 1800  # A measure ranks with this many seconds lost.
Pair = tuple[str, str]


@dataclass(frozen=True)
class Corridor:
    """Places are seconds of running from the first station. A station's blocks begin and end at its place."""

    places: dict[str, float]
    spans: dict[str, tuple[float, float]]  # Of blocks.


class Geography:
    """The stations that trains ran between, as the timetable has them and as they went."""

    def __init__(self, run: Run) -> None:
        self._scenario = scenario = run.scenario
        self._blocks: dict[Pair, dict[str, tuple[float, float]]] = defaultdict(dict)  # Shares of the way.
        self._paths: Counter[tuple[str, ...]] = Counter()
        times, stations = defaultdict(list), {name: b.station for name, b in scenario.network.blocks.items()}
        ways = Counter(
            tuple((s.block, s.seconds * (not s.call)) for s in t.steps) for t in scenario.trains.values()
        )
        for rows in (stretch.rows for stretch in stretches(run)):
            ways[
                tuple((row.block, 0 if row.call else (row.left or row.entered) - row.entered) for row in rows)
            ] += 1
        for way, count in ways.items():
            parts = [
                (station, list(steps)) for station, steps in groupby(way, lambda step: stations[step[0]])
            ]
            visits = [index for index, (station, _) in enumerate(parts) if station]
            self._paths[tuple(parts[index][0] for index in visits)] += count
            for a, b in pairwise(visits):
                pair, line = (parts[a][0], parts[b][0]), parts[a + 1][1] if b > a + 1 else []
                times[_sorted(pair)].append(
                    sum(s for _, s in line) + sum(s for _, s in parts[a][1] + parts[b][1]) / 2
                )
                for number, (block, _) in enumerate(line if pair == _sorted(pair) else line[::-1]):
                    self._blocks[_sorted(pair)].setdefault(
                        block, (number / len(line), (number + 1) / len(line))
                    )
        self._lengths = {pair: max(1, median(seconds)) for pair, seconds in times.items()}
        self._trouble = Counter[str]()
        for _, station, seconds in trouble(run):
            self._trouble[station] += seconds

    def main_corridors(self, count: int) -> list[Corridor]:
        """Those that trains ran along most, and on a large network those with the most delay."""
        weights, onward = Counter[Pair](), defaultdict(set)
        for path, trains in self._paths.items():
            weights.update(dict.fromkeys(map(_sorted, pairwise(path)), trains))
            for a, b, c in zip(path, path[1:], path[2:], strict=False):
                onward[a, b].add(c)
                onward[c, b].add(a)
        if len({station for pair in weights for station in pair}) > MOST_STATIONS:
            weights = Counter(
                {p: n // 20 + 1 + sum(self._trouble[s] for s in p) // 10 for p, n in weights.items()}
            )

        def worth(path: Sequence[str]) -> int:
            return sum(weights[_sorted(pair)] for pair in pairwise(path))

        pieces, found, least = (
            [piece for path in self._paths for piece in _without_loops(path)],
            list[Corridor](),
            0.0,
        )
        while pieces and len(found) < count and worth(best := max(pieces, key=worth)) > least:
            stations = list(best)
            for _ in range(2):
                while ahead := sorted(onward[stations[-2], stations[-1]].difference(stations)):
                    stations.append(max(ahead, key=lambda station: worth([stations[-1], station])))
                stations.reverse()
            windows = (
                stations[n : n + MOST_STATIONS] for n in range(max(1, len(stations) - MOST_STATIONS + 1))
            )
            stations = max(windows, key=worth)
            least = least or worth(stations) / 8
            weights -= Counter({pair: weights[pair] for pair in map(_sorted, pairwise(stations))})
            found.append(self._corridor(stations))
        return found

    def through(self, stations: Sequence[str]) -> Corridor:
        """The corridor that passes these stations in turn, by the shortest way between them."""
        known = self._scenario.network.station_blocks
        for name in (name for name in stations if name not in known):
            raise NOWHERE.error(f"There is no station {name!r}.", suggestion(name, known))
        path = [*stations[:1], *(name for pair in pairwise(stations) for name in self._way(*pair))]
        if len(set(path)) < max(2, len(path)):
            raise NOWHERE.error(
                "That is no corridor.", "Name two or more stations, on a way that passes none twice."
            )
        return self._corridor(path)

    def _way(self, origin: str, goal: str) -> tuple[str, ...]:
        neighbours = defaultdict(list)
        for (a, b), length in self._lengths.items():
            neighbours[a].append((b, length))
            neighbours[b].append((a, length))
        heap: list[tuple[float, tuple[str, ...]]] = [(0, (origin,))]
        while heap:
            distance, path = heapq.heappop(heap)
            if path[-1] == goal:
                return path[1:]
            for station, length in neighbours.pop(path[-1], ()):
                heapq.heappush(heap, (distance + length, (*path, station)))
        raise NOWHERE.error(f"No train's way joins {origin!r} and {goal!r}.", "Name stations on one line.")

    def _corridor(self, stations: Sequence[str]) -> Corridor:
        lengths = [self._lengths[_sorted(pair)] for pair in pairwise(stations)]
        shortest = 0.55 * sum(lengths) / max(len(lengths), 12)  # So that the names do not touch.
        places = dict(
            zip(stations, accumulate((max(s, shortest) for s in lengths), initial=0.0), strict=True)
        )
        blocks = self._scenario.network.station_blocks
        spans = {block.name: (place, place) for station, place in places.items() for block in blocks[station]}
        # A line that bypasses a station or two runs alongside, and is drawn too.
        near = (pair for step in (1, 2, 3) for pair in zip(stations, stations[step:], strict=False))
        closing = (stations[0], stations[-1]) if len(stations) > 2 else None  # Of a ring, and no bypass.
        for a, b in (_sorted(pair) for pair in near if pair != closing):
            for block, shares in self._blocks.get((a, b), {}).items():
                ends = [places[a] + share * (places[b] - places[a]) for share in shares]
                spans.setdefault(block, (min(ends), max(ends)))
        return Corridor(places, spans)


def trouble(run: Run) -> Iterator[tuple[int, str, int]]:
    """When and at which station trains lost time, and how much that matters. Knock-on delay matters most."""
    last: dict[tuple[str, int], str] = {}
    lost = {(row.train, row.time) for row in run.rows("delays")}
    for _, rows in groupby(run.rows("movements"), lambda row: row.train):
        station = ""
        for row in rows:
            station = row.station or station
            if (row.train, row.entered) in lost or (row.train, row.left) in lost:
                last.setdefault((row.train, row.entered), station)
                last[row.train, row.left] = station
    for row in run.rows("delays"):
        if row.seconds > 0:
            yield (
                row.time,
                last.get((row.train, row.time), ""),
                row.seconds * (3 if row.kind in KNOCK_ON else 1),
            )
    yield from ((row.time, row.station, MEASURE) for row in run.rows("measures") if row.station)


def _sorted(pair: Pair) -> Pair:
    return pair if pair[0] <= pair[1] else (pair[1], pair[0])


def _without_loops(path: Sequence[str]) -> Iterator[list[str]]:
    piece: list[str] = []
    for station in path:
        if station in piece:
            yield piece
            piece = [] if station == piece[-1] else piece[-1:]
        piece.append(station)
    yield piece
