"""How the trains use each line, as evidence of what was built there."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from statistics import median_low

from scenarios.clock import HOUR
from scenarios.importing.itineraries import Halt, Itinerary
from scenarios.importing.junctions import Pair
from scenarios.importing.line_tracks import Passage


class LineUse:
    """`ends` has the halts at which trains start or end."""

    def __init__(self, passages: Iterable[Passage], ends: set[Halt], release: int) -> None:
        self.passages = sorted(passages, key=lambda passage: passage.origin.leaves)
        self._ends, self._release = ends, release
        self.seconds = median_low(goal.enters - origin.leaves for origin, goal in self.passages)
        self._starts: dict[str, list[int]] = defaultdict(list)
        for origin, _ in self.passages:
            self._starts[origin.station].append(origin.leaves)
        self.is_two_way = len(self._starts) == 2

    @cached_property
    def meets(self) -> int:
        """How often trains meet on the open line."""
        return sum(
            bisect_left(starts, goal.enters) - bisect_left(starts, origin.leaves)
            for origin, goal in self.passages
            if (starts := self._starts.get(goal.station))
        )

    @cached_property
    def crossings(self) -> set[frozenset[Halt]]:
        """Where one train comes off the line as another, on its way through, is there to go onto it."""
        return {
            frozenset((goal, onward))
            for (_, goal), (onward, _) in pairwise(self.passages)
            if onward.station == goal.station
            and onward.enters <= goal.leaves + self._release
            and not self._ends & {goal, onward}
        }

    @cached_property
    def hourly(self) -> int:
        """The trains of the busiest hour, in the direction that has fewer."""
        return min(
            max(bisect_left(starts, start + HOUR) - index for index, start in enumerate(starts))
            for starts in self._starts.values()
        )

    @cached_property
    def headway(self) -> int:
        """The least time between two trains in one direction, or an hour."""
        return min((b - a for starts in self._starts.values() for a, b in pairwise(starts)), default=HOUR)

    def fullness(self, margin: int, trains: int) -> float:
        """The largest share of the time that so many trains in turn would hold one track.

        Each change of direction takes `margin` seconds more, and a train that follows another counts nothing.
        """
        turns = [
            (b.origin.leaves - a.origin.leaves, a.goal.enters - a.origin.leaves + margin)
            if a.origin.station != b.origin.station
            else (b.origin.leaves - a.origin.leaves, 0)
            for a, b in pairwise(self.passages)
        ]
        spans = (turns[start : start + trains] for start in range(len(turns) - trains + 1))
        return max(
            (sum(held for _, held in span) / max(1, sum(gap for gap, _ in span)) for span in spans), default=0
        )


def line_uses(itineraries: Sequence[Itinerary], release: int) -> dict[Pair, LineUse]:
    passages = defaultdict(list)
    for itinerary in itineraries:
        for a, b in pairwise(itinerary.halts):
            passages[frozenset((a.station, b.station))].append(Passage(a, b))
    ends = {itinerary.halts[index] for itinerary in itineraries for index in (0, -1)}
    return {pair: LineUse(own, ends, release) for pair, own in passages.items()}
