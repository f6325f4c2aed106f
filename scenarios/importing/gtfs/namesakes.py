"""Whether a stop with no position can be the same place as another of its name, by the trains that call."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from scenarios.clock import DAY
from scenarios.importing.distances import Positions, kilometres
from scenarios.importing.gtfs.times import first_time
from scenarios.importing.published import Visit

# A train is taken to run at up to twice the feed's best speed, within these km/h.
SLOWEST, FASTEST = 120, 350
SLACK = 120  # Seconds, for rounded times.


class Whereabouts:
    """What the trips tell of the stops. `names` has the name of each, in a form that namesakes share."""

    def __init__(
        self, trips: Iterable[Sequence[Visit]], positions: Positions, names: Mapping[str, str]
    ) -> None:
        self._positions = positions
        self._seconds: dict[str, dict[str, int]] = defaultdict(dict)  # To the nearest stops with a position.
        self._served: dict[str, set[str]] = defaultdict(set)  # From each stop that trains run through.
        best = 0.0
        for visits in trips:
            timed = [(visit.station, time) for visit in visits if (time := first_time([visit]))]
            for (a, start), (b, end) in pairwise(timed):
                best = max(best, (kilometres(positions, a, b) or 0) * 3600 / (abs(end - start) + SLACK))
            self._measure(visits)
            self._measure(visits[::-1])
            others = {names[visit.station] for visit in visits}
            for visit in visits[1:-1]:
                self._served[visit.station] |= others - {names[visit.station]}
        self._speed = min(max(2 * best, SLOWEST), FASTEST) / 3600

    def _measure(self, visits: Sequence[Visit]) -> None:
        anchor, since, unplaced = "", 0, list[str]()
        for visit in visits:
            stop, time = visit.station, first_time([visit])
            if stop not in self._positions:
                unplaced.append(stop)
            if not time:
                continue
            # A stop with no time is no further off than the next that has one.
            for each in unplaced if anchor else ():
                seconds = min((time - since) % DAY, (since - time) % DAY)
                self._seconds[each][anchor] = min(seconds, self._seconds[each].get(anchor, seconds))
            unplaced = []
            if stop in self._positions:
                anchor, since = stop, time

    def misfit(self, stop: str, group: Collection[str]) -> float:
        """The distance that its trains would have to cover if it were there, against what they can."""
        placed = {other: 0 for other in group if other in self._positions}
        theirs = placed or {key: seconds for other in group for key, seconds in self._seconds[other].items()}
        shares = [
            (kilometres(self._positions, own, other) or 0) / (self._speed * (seconds + more + SLACK))
            for own, seconds in self._seconds[stop].items()
            for other, more in theirs.items()
        ]
        if shares:
            return max(shares)
        # With no position to go by, only lines that have nothing else in common are told apart.
        served = set[str]().union(*(self._served[other] for other in group))
        return 2 if served and self._served[stop] and served.isdisjoint(self._served[stop]) else 1
