"""Where a way between two calls would have its train reverse, which tells against that way."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from scenarios.importing.distances import Positions, kilometres
from scenarios.importing.mending import Service

SHARP = 45  # Degrees. Lines to stations that lie closer in bearing leave by the same end.
SHARP_AT_TERMINUS = 75  # Where no train is seen to run through, less is needed to believe it.
REVERSING = 180  # Seconds that it takes to change ends. A train that stands for less has run through.
# What a train saves by not stopping: at most so many seconds, and this share of its time between two stops.
STOP_SECONDS, STOP_SHARE = 180, 0.4
SLACK = 1.15  # How much one train's times over the same line differ, with recovery time and rounding.

Way = Sequence[str]


class Reversals:
    """`known` gives the way of a leg, or just its two ends if that is not settled yet."""

    def __init__(
        self, services: Sequence[Service], positions: Positions, known: Callable[[str, str], Way]
    ) -> None:
        self._positions, self._known = positions, known
        self._through: dict[str, set[tuple[str, str]]] = defaultdict(set)  # The calls before and after.
        self._on_the_way = set[str]()
        self._rounds: dict[frozenset[str], list[Service]] = defaultdict(list)
        for service in services:
            calls = service.calls
            for before, call, after in zip(calls, calls[1:], calls[2:], strict=False):
                self._on_the_way.add(call.station)
                if call.departure - call.arrival < REVERSING:
                    self._through[call.station].add((before.station, after.station))
            if len({call.station for call in calls}) < len(calls):
                for a, b in pairwise(calls):
                    self._rounds[frozenset((a.station, b.station))].append(service)

    def corners(self, way: Way) -> Iterator[int]:
        """The places on a way that a train could pass only by reversing. Without positions there are none."""
        for index, (before, station, after) in enumerate(zip(way, way[1:], way[2:], strict=False), 1):
            sharp = SHARP if station in self._on_the_way else SHARP_AT_TERMINUS
            if self._angle(before, station, after) < sharp and not any(
                {self._known(station, call)[1] for call in calls} == {before, after}
                for calls in self._through[station]
            ):
                yield index

    def _angle(self, before: str, station: str, after: str) -> float:
        one, other, across = (
            kilometres(self._positions, *pair)
            for pair in ((before, station), (station, after), (before, after))
        )
        if not (one and other and across):
            return 180
        return math.degrees(math.acos(max(-1, min(1, (one**2 + other**2 - across**2) / (2 * one * other)))))

    def is_round_a_loop(self, way: Way) -> bool:
        """Whether the leg's trains call all along the way on the same trip, and cannot be retracing it."""
        rounds = self._rounds.get(frozenset((way[0], way[-1])), ())
        verdicts = [verdict for service in rounds if (verdict := _is_loop(service, way)) is not None]
        return 2 * sum(verdicts) > len(verdicts)


def _is_loop(service: Service, way: Way) -> bool | None:
    """None if the trip does not tell."""
    calls = service.calls
    legs = [frozenset((a.station, b.station)) for a, b in pairwise(calls)]
    times = [b.arrival - a.departure for a, b in pairwise(calls)]
    seconds, index = dict(zip(legs, times, strict=True)), legs.index(frozenset((way[0], way[-1])))
    stations = {call.station for call in calls}
    parts = [frozenset(part) for part in pairwise(station for station in way if station in stations)]
    if len(parts) < 2 or not all(part in seconds for part in parts):
        return None
    stopping = sum(seconds[part] for part in parts)
    # To reverse at both ends of a leg is so rare that the leg must take all the time of the way.
    if 0 < index < len(legs) - 1 and {legs[index - 1], legs[index + 1]} == {parts[0], parts[-1]}:
        return stopping > SLACK * times[index]
    saved = (len(parts) - 1) * min(STOP_SECONDS, STOP_SHARE * stopping / len(parts))
    return stopping - saved > SLACK * times[index]
