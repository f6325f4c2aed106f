"""Which stations on double track are only a platform beside each track."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

from scenarios.files.layout.parts import Line
from scenarios.importing.itineraries import Halt, Itinerary
from scenarios.importing.junctions import Pair
from scenarios.importing.line_use import LineUse

# Seconds of running. Railways keep crossovers about so often, to work round a blockage.
CROSSOVERS_EVERY = 900


def plain_halts(lines: Mapping[Pair, Line], itineraries: Sequence[Itinerary], release: int) -> set[str]:
    """The stations between two double lines that every train runs straight through, one after another."""
    beside: dict[str, list[Line]] = defaultdict(list)
    for line in lines.values():
        for station in line.between:
            beside[station].append(line)
    plain = {
        station
        for station, own in beside.items()
        if len(own) == 2 and all(sorted(line.tracks.values()) == ["backward", "forward"] for line in own)
    }
    queues: dict[tuple[str, str], list[Halt]] = defaultdict(list)
    for itinerary in itineraries:
        halts = itinerary.halts
        plain -= {halts[0].station, halts[-1].station}
        for before, halt, after in zip(halts, halts[1:], halts[2:], strict=False):
            queues[halt.station, before.station].append(halt)
            if before.station == after.station:
                plain.discard(halt.station)
    for (station, _), queue in queues.items():
        queue.sort(key=lambda halt: halt.enters)
        if any(first.leaves + release > second.enters for first, second in pairwise(queue)):
            plain.discard(station)
    return plain


def spaced_crossovers(plain: Collection[str], uses: Mapping[Pair, LineUse]) -> set[str]:
    """Those of the plain halts that divide each long row of them most evenly."""
    kept = set()
    for row in _rows(plain, uses):
        *places, whole = accumulate(uses[frozenset(pair)].seconds for pair in pairwise(row))
        parts = math.ceil(whole / CROSSOVERS_EVERY)
        for part in range(1, parts):
            misses = (abs(place - whole * part / parts) for place in places)
            kept.add(min(zip(misses, row[1:-1], strict=True))[1])
    return kept


def _rows(plain: Collection[str], pairs: Collection[Pair]) -> Iterator[list[str]]:
    """Each row of plain halts, with the other station at each end."""
    neighbours = defaultdict(list)
    for one, other in pairs:
        neighbours[one].append(other)
        neighbours[other].append(one)
    seen = set[str]()
    for start in sorted(neighbours.keys() - plain):
        for first in sorted(neighbours[start]):
            row = [start, first]
            while row[-1] in plain and row[-1] not in seen:
                seen.add(row[-1])
                row += [station for station in neighbours[row[-1]] if station != row[-2]]
            if len(row) > 2:
                yield row
