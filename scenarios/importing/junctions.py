"""How lines meet: at which end of a station each lies, and which of them trains pass between."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import count, pairwise

from scenarios.files.layout.parts import Line
from scenarios.importing.itineraries import Itinerary
from scenarios.network import End

Pair = frozenset[str]


class _Groups:
    """Things joined into groups. Each is on the same side as its group's first, or on the other."""

    def __init__(self) -> None:
        self._members: dict[Hashable, list[Hashable]] = {}
        self._places: dict[Hashable, tuple[Hashable, bool]] = {}

    def place(self, thing: Hashable) -> tuple[Hashable, bool]:
        if thing not in self._places:
            self._places[thing], self._members[thing] = (thing, False), [thing]
        return self._places[thing]

    def join(self, one: Hashable, other: Hashable) -> None:
        """Put them on opposite sides, unless they are in one group already."""
        (large, a), (small, b) = sorted(
            map(self.place, (one, other)), key=lambda p: -len(self._members[p[0]])
        )
        if large != small:
            for member in self._members.pop(small):
                self._places[member] = large, self._places[member][1] ^ (a == b)
                self._members[large].append(member)


def lines_of(itineraries: Sequence[Itinerary]) -> dict[Pair, Line]:
    """Forward is the way of a line's first train. The busiest moves through a station need no reversing."""
    between: dict[Pair, tuple[str, str]] = {}
    through: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for itinerary in sorted(itineraries, key=lambda itinerary: -len(itinerary.halts)):
        stations = [halt.station for halt in itinerary.halts]
        for pair in pairwise(stations):
            between.setdefault(frozenset(pair), pair)
        for before, station, after in zip(stations, stations[1:], stations[2:], strict=False):
            through[station][min(before, after), max(before, after)] += 1
    sides: dict[str, _Groups] = defaultdict(_Groups)
    for station, moves in through.items():
        for (one, other), _ in moves.most_common():
            sides[station].join(one, other)

    def end(station: str, neighbour: str) -> End:
        first, opposite = sides[station].place(neighbour)
        leaves = between[frozenset((station, str(first)))][0] == station
        return "B" if leaves != opposite else "A"

    lines, taken = {}, {name.rpartition("/")[0] for pair in between for name in pair}
    for key, (a, b) in between.items():
        suffixes = (f" ({number})" * (number > 1) for number in count(1))
        suffix = next(suffix for suffix in suffixes if f"{a}-{b}{suffix}" not in taken)
        lines[key] = Line((a, b), {}, ends=(end(a, b), end(b, a)), suffix=suffix)
        taken.add(lines[key].name)
    return lines


def pieces_and_rings(lines: Iterable[Line]) -> tuple[int, list[Line]]:
    """How many separate networks the lines make, and the lines that close a ring."""
    groups, stations, closing = _Groups(), set[str](), []
    for line in lines:
        stations.update(line.between)
        if len({groups.place(station)[0] for station in line.between}) == 1:
            closing.append(line)
        groups.join(*line.between)
    return len({groups.place(station)[0] for station in stations}), closing


def systems_of(itineraries: Sequence[Itinerary]) -> dict[Pair, Hashable]:
    """Lines are one system if rolling stock runs from one onto the other, directly or not."""
    groups, pairs = _Groups(), set()
    for itinerary in itineraries:
        lines = [frozenset((a.station, b.station)) for a, b in pairwise(itinerary.halts)]
        pairs.update(lines)
        for partner in itinerary.continues, itinerary.stabled, itinerary.divides_from, itinerary.joins:
            if partner:
                lines.append(frozenset(halt.station for halt in partner.halts[:2]))
        for one, other in pairwise(lines):
            groups.join(one, other)
    return {pair: groups.place(pair)[0] for pair in pairs}
