"""Choose when trains pass the stations where they do not call, so that they meet in stations."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from scenarios.importing.itineraries import Halt, Itinerary

FASTEST, SLOWEST = 0.75, 2  # A train's time between two stations, against its share of the leg.
HEADWAY = 60  # Seconds by which a train is to lead or follow another.
PASSES, BEAM = 3, 8
# What it costs to stray from an even pace, against 1 for the first meet on a line and for an overtaking.
STRAYING = 0.002


class _Passage(NamedTuple):
    enters: int
    leaves: int
    origin: str


class _Line:
    def __init__(self, release: int) -> None:
        self._release, self._passages, self._longest = release, list[_Passage](), 0
        self._meets = 0

    def near(self, start: float, until: float) -> Iterator[_Passage]:
        passages = self._passages
        for index in range(bisect_left(passages, (start - self._longest,)), len(passages)):
            if passages[index].enters >= until:
                return
            if passages[index].leaves > start:
                yield passages[index]

    def _count(self, own: _Passage) -> tuple[int, int]:
        """Its meets with oncoming trains, and its overtakings."""
        meets = overtakings = 0
        for other in self.near(own.enters - self._release, own.leaves + self._release):
            if other.origin != own.origin:
                meets += 1
            else:
                gaps = own.enters - other.enters, own.leaves - other.leaves
                overtakings += min(gaps) < HEADWAY and max(gaps) > -HEADWAY
        return meets, overtakings

    def cost(self, own: _Passage) -> float:
        meets, overtakings = self._count(own)
        # A line with many meets is double track anyway, and one with few may yet be rid of them.
        return (meets / (1 + self._meets) ** 2 if self._meets < 8 else 0) + overtakings

    def add(self, own: _Passage) -> None:
        self._meets += self._count(own)[0]
        self._longest = max(self._longest, own.leaves - own.enters)
        insort(self._passages, own)

    def remove(self, own: _Passage) -> None:
        self._passages.remove(own)
        self._meets -= self._count(own)[0]


class _Leg:
    """From one call to the next."""

    def __init__(self, halts: Sequence[Halt], lines: dict[frozenset[str], _Line]) -> None:
        self.halts, self._even = halts, [b.enters - a.leaves for a, b in pairwise(halts)]
        self._lines = [lines[frozenset((a.station, b.station))] for a, b in pairwise(halts)]

    def passages(self) -> list[tuple[_Line, _Passage]]:
        ends = pairwise(self.halts)
        return [
            (line, _Passage(a.leaves, b.enters, a.station))
            for line, (a, b) in zip(self._lines, ends, strict=True)
        ]

    def retime(self, release: int) -> None:
        """A beam search, station by station, over the times at which others come and go there."""
        least = sum(line.cost(passage) for line, passage in self.passages())
        if not least or not all(self._even):
            return
        beam, end = [(0.0, [self.halts[0].leaves])], self.halts[-1].enters
        for index, (line, even) in enumerate(zip(self._lines, self._even, strict=True)):
            rest, origin, best = (
                sum(self._even[index + 1 :]),
                self.halts[index].station,
                dict[int, tuple[float, list[int]]](),
            )
            for cost, times in beam:
                start = times[-1]
                low = max(start + FASTEST * even, end - SLOWEST * rest)
                high = min(start + SLOWEST * even, end - FASTEST * rest)
                onward = start + round((end - start) * even / (even + rest))
                for time in (onward, *self._chances(index, low, high, release)) if rest else (end,):
                    total = (
                        cost
                        + line.cost(_Passage(start, time, origin))
                        + STRAYING * abs(time - start - even) / even
                    )
                    if total < best.get(time, (least,))[0]:
                        best[time] = total, [*times, time]
            beam = sorted(best.values())[:BEAM]
        for _, times in beam[:1]:
            for halt, time in zip(self.halts[1:-1], times[1:], strict=False):
                halt.enters = halt.leaves = time

    def _chances(self, index: int, low: float, high: float, release: int) -> list[int]:
        """Times to reach the next station: just before or after another train there, or at the extremes."""
        station, found = self.halts[index + 1].station, {int(low) + 1, int(high)}
        for line in self._lines[index : index + 2]:
            for other in line.near(low - HEADWAY, high + HEADWAY):
                time = other.enters if other.origin == station else other.leaves
                found |= {time - HEADWAY, time - release, time + release, time + HEADWAY}
        return sorted(time for time in found if low <= time <= high)


def choose_passing_times(itineraries: Sequence[Itinerary], release: int) -> None:
    lines: dict[frozenset[str], _Line] = defaultdict(lambda: _Line(release))
    legs = []
    for itinerary in itineraries:
        calls = [index for index, halt in enumerate(itinerary.halts) if halt.call]
        legs += [_Leg(itinerary.halts[first : last + 1], lines) for first, last in pairwise(calls)]
    legs.sort(key=lambda leg: len(leg.halts))  # Those with the least freedom come first.
    for number in range(PASSES):
        for leg in legs:
            if number and len(leg.halts) == 2:
                continue
            for line, passage in leg.passages() if number else ():
                line.remove(passage)
            if len(leg.halts) > 2:
                leg.retime(release)
            for line, passage in leg.passages():
                line.add(passage)
