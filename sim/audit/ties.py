"""The audit's own reading of trains that divide or join: who waits for whom, and where."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scenarios.scenario import Scenario
from sim.audit.duties import Duties, Part
from sim.audit.timetable import Stage, Timetable


class Tie(NamedTuple):
    """`train` goes on no sooner than `seconds` after `feeder` has entered its step `arrives`."""

    station: str
    feeder: str
    arrives: int
    bringer: Part | None  # None if the measures keep the feeder from getting there.
    train: str
    leaves: int | None  # The step that it waits in. A portion that divides waits outside the network.
    waiter: Part | None  # None if the measures leave it no such move.
    seconds: int = 0

    @property
    def divides(self) -> bool:
        return self.leaves is None


def ties_of(scenario: Scenario, timetable: Timetable, duties: Duties) -> Iterator[Tie]:
    for name, train in scenario.trains.items():
        if train.divides_from:
            yield _division(name, train.divides_from, timetable, duties)
        if train.joins:
            yield _joining(name, train.joins, timetable, duties)


def _division(portion: str, host: str, timetable: Timetable, duties: Duties) -> Tie:
    start, route = timetable.routes[portion][0], timetable.routes[host]
    first, *later = _calls(route, start.station)
    step = max((step for step in later if _reached(route, step) <= (start.due or 0)), default=first)
    waiter = next((part for part in duties.by_train[portion] if part.enters), None)
    return Tie(start.station, host, step, _bringer(duties, host, step), portion, None, waiter)


def _joining(portion: str, host: str, timetable: Timetable, duties: Duties) -> Tie:
    own, route = timetable.routes[portion], timetable.routes[host]
    last, end = len(own) - 1, own[-1]
    *earlier, final = _calls(route[:-1], end.station)
    step = min((step for step in earlier if (route[step].due or 0) >= _reached(own, last)), default=final)
    waiter = next((part for part in duties.by_train[host] if part.first <= step < part.last), None)
    return Tie(end.station, portion, last, _bringer(duties, portion, last), host, step, waiter, end.seconds)


def _calls(route: Sequence[Stage], station: str) -> list[int]:
    return [step for step, stage in enumerate(route) if stage.call and stage.station == station]


def _reached(route: Sequence[Stage], step: int) -> int:
    """When an undisturbed train enters a step, which may be before its published arrival."""
    return (route[step - 1].due or 0) if step else route[0].arrival


def _bringer(duties: Duties, train: str, step: int) -> Part | None:
    """Where a train restarts, it is the stock that arrives which counts."""
    return next((part for part in duties.by_train[train] if part.first <= step <= part.last), None)
