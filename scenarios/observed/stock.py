"""Which train forms which, on one day of records."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from scenarios.importing.turnarounds import End, infer_turnarounds
from scenarios.observed.fit import Fit
from scenarios.observed.records import Record
from scenarios.scenario import Scenario

Slot = tuple[str, int | None]  # A station, and the planned time at which a train starts or ends there.


class Stock:
    """Where a scenario has a train at the same time, or turns none at a station, that holds."""

    def __init__(self, fit: Fit, turnaround: int, scenario: Scenario | None = None) -> None:
        self._fit, self._turnaround = fit, turnaround
        self._stated: dict[Slot, Slot | None] = {}  # For each start, the end that forms it.
        blocks = scenario.network.blocks if scenario else {}
        for duty in scenario.duties if scenario else ():
            calls = ([step for step in train.steps if step.call] for train in duty.trains)
            for before, own in pairwise([[], *filter(None, calls)]):
                end = (blocks[before[-1].block].station, before[-1].arrival) if before else None
                self._stated[blocks[own[0].block].station, own[0].published_departure] = end
        turning = {station for (station, _), end in self._stated.items() if end}
        self._never = {station for station, _ in self._stated} - turning

    def formations(self, trains: Iterable[Record]) -> dict[str, str]:
        """The train that forms each. One that enters has its stock, and one that leaves takes it away."""
        stations: dict[str, tuple[list[End], list[End]]] = defaultdict(lambda: ([], []))
        for name, _, calls, train_class in (train for train in trains if len(train.calls) > 1):
            (first, second), (before, last) = calls[:2], calls[-2:]
            if last.departure is None:
                stations[last.station][0].append(
                    End(name, last.station, last.arrives, before.station, train_class)
                )
            if first.arrival is None:
                stations[first.station][1].append(
                    End(name, first.station, first.leaves, second.station, train_class)
                )
        formed: dict[str, str] = {}
        for station in sorted(stations.keys() - self._never):
            formed |= self._at(station, *stations[station])
        return formed

    def _at(self, station: str, arrivals: list[End], departures: list[End]) -> dict[str, str]:
        ends: dict[Slot | None, str] = {(station, end.time): end.train for end in arrivals}
        formed, left = {}, []
        for start in departures:
            if (end := self._stated.get((station, start.time), ("", 0))) in ends:
                formed[start.train] = ends.pop(end)
            elif end:
                left.append(start)
        taken, least = set(formed.values()), self._fit.turnaround(station, self._turnaround)
        return formed | infer_turnarounds((end for end in arrivals if end.train not in taken), left, least)
