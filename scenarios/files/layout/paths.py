"""The lines that a train takes from one call to the next."""

import heapq
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import count

from scenarios.files.layout.tracks import Hop
from scenarios.network import End

Leg = tuple[Hop, ...]
_Trail = tuple[Hop, "_Trail"] | None  # The last hop and those before it, so that no step copies a leg.


def lengths(hops: Sequence[Hop]) -> list[int]:
    """The lines' running times if they all have one, and else their numbers of blocks."""
    runs = [hop.line.run or 0 for hop in hops]
    return runs if all(runs) else [hop.line.blocks for hop in hops]


class Paths:
    def __init__(self, hops: Iterable[Hop]) -> None:
        hops = list(hops)
        self._onward: dict[str, list[tuple[Hop, int]]] = {}
        for hop, length in zip(hops, lengths(hops), strict=True):
            self._onward.setdefault(hop.origin, []).append((hop, length))
        self.shortest = cache(self._shortest)  # Most trains share their legs with many others.

    def _shortest(
        self, origin: str, entered_by: End | None, may_reverse: bool, goals: tuple[str, ...]
    ) -> Leg:
        """The way through `goals` in order, or nothing. It reverses only at `origin`, if that is shorter."""
        order = count()
        queue: list[tuple[int, bool, int, int, _Trail]] = [(0, False, next(order), 0, None)]
        seen = set()
        while queue:
            distance, reverses, _, reached, trail = heapq.heappop(queue)
            if reached == len(goals):
                return _leg(trail)
            station, end = (trail[0].destination, trail[0].enters_by) if trail else (origin, entered_by)
            if (station, end, reached) in seen:
                continue
            seen.add((station, end, reached))
            for hop, length in self._onward.get(station, ()):
                turns = hop.leaves_by == end
                if not turns or (may_reverse and not trail):
                    progress = reached + (hop.destination == goals[reached])
                    heapq.heappush(
                        queue, (distance + length, reverses or turns, next(order), progress, (hop, trail))
                    )
        return ()


def _leg(trail: _Trail) -> Leg:
    hops = []
    while trail:
        hop, trail = trail
        hops.append(hop)
    return tuple(reversed(hops))
