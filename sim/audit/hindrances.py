"""What delays, breakdowns and slow sections do to one train, whatever the other trains do."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from math import ceil
from typing import NamedTuple

from scenarios.disruptions import Breakdown, Closure, Delay, Slow
from scenarios.scenario import Scenario
from sim.audit.duties import Part
from sim.audit.timetable import Stage, Timetable


def in_force(disruption: Slow | Closure, time: int) -> bool:
    begun = disruption.start is None or disruption.start <= time
    return begun and (disruption.until is None or time < disruption.until)


class Setback(NamedTuple):
    """All the delays and holds at one place."""

    seconds: int = 0
    not_before: int | None = None

    @classmethod
    def of(cls, delays: Iterable[Delay]) -> "Setback":
        delays = list(delays)
        holds = (delay.not_before for delay in delays if delay.not_before is not None)
        return cls(sum(delay.seconds for delay in delays), max(holds, default=None))

    def start(self, time: int) -> int:
        """From when its seconds run, if the train is ready at that time."""
        return time if self.not_before is None else max(time, self.not_before - self.seconds)

    def end(self, time: int) -> int:
        return self.start(time) + self.seconds


NO_SETBACK = Setback()


class Hindrances:
    def __init__(self, scenario: Scenario, timetable: Timetable) -> None:
        self._timetable = timetable
        self._delays: dict[str, list[Delay]] = defaultdict(list)
        self._breakdowns: dict[tuple[str, str], list[Breakdown]] = defaultdict(list)
        self._slows: dict[str, list[Slow]] = defaultdict(list)
        for disruption in scenario.disruptions:
            if isinstance(disruption, Delay):
                self._delays[disruption.train].append(disruption)
            elif isinstance(disruption, Breakdown):
                stock = disruption.stock or _first_train(scenario, disruption.train)
                self._breakdowns[stock, disruption.train].append(disruption)
            elif isinstance(disruption, Slow):
                for block in disruption.blocks:
                    self._slows[block].append(disruption)
        for breakdowns in self._breakdowns.values():
            breakdowns.sort(key=lambda breakdown: breakdown.start)

    def at_entry(self, train: str) -> Setback:
        return Setback.of(delay for delay in self._delays[train] if not delay.at)

    def setbacks(self, part: Part, route: Sequence[Stage]) -> dict[int, Setback]:
        """By position in a route."""
        train, placed = part.train, defaultdict[int, list[Delay]](list)
        for delay in self._delays[train]:
            if not delay.at and not part.enters and part.first == 0:
                placed[0].append(delay)
            elif delay.at and (index := _place(delay, self._timetable.routes[train], route)) is not None:
                placed[index].append(delay)
        if route[-1].call == "end":
            placed.pop(len(route) - 1, None)  # The train does not leave, so nothing makes it leave late.
        return {index: Setback.of(delays) for index, delays in placed.items()}

    def slowed(self, part: Part, index: int, stage: Stage, entered: int) -> int:
        """The least seconds at a position of a train's route, if it gets there at `entered`."""
        if stage.block not in self._slows or stage.call == "end" or (index == 0 and not part.enters):
            return stage.seconds  # It only stands there. A continuation does not enter its first block.
        factor = max((slow.factor for slow in self._slows[stage.block] if in_force(slow, entered)), default=1)
        return ceil(stage.seconds * factor - 1e-9)  # 100 × 1.1 is a little over 110 in floating point.

    def work(self, stock: str, train: str, time: int, seconds: int = 0) -> int:
        """When a train has made `seconds` of progress from `time`, and is fit to move."""
        for breakdown in self._breakdowns[stock, train]:
            if time < breakdown.until and breakdown.start <= time + seconds:
                seconds -= max(breakdown.start - time, 0)
                time = breakdown.until
        return time + seconds

    def ready(self, part: Part, stage: Stage, entered: int, seconds: int, setback: Setback) -> int:
        """The first moment at which a train may leave a stage."""
        time = self.work(part.stock, part.train, entered, seconds)
        if stage.departure is not None and (stage.binds or setback != NO_SETBACK):
            time = max(time, stage.departure)
        return self.work(part.stock, part.train, setback.start(time), setback.seconds)


def _first_train(scenario: Scenario, train: str) -> str:
    while scenario.trains[train].continues:
        train = scenario.trains[train].continues
    return train


def _place(delay: Delay, planned: Sequence[Stage], route: Sequence[Stage]) -> int | None:
    """Where on `route` a delay at a station strikes, if the route gets there."""
    visits = list(_visits(planned, delay.at))
    if delay.visit > len(visits):
        return None
    visit = visits[delay.visit - 1]
    if legs := [planned[index].leg for index in visit if planned[index].call]:
        return next((index for index, stage in enumerate(route) if stage.leg == legs[0]), None)

    # One leg may pass a station twice, so count its visits on both routes.
    leg = planned[visit[0]].leg
    earlier = sum(planned[other[-1]].leg == leg for other in visits[: delay.visit - 1])
    within = ([index for index in other if route[index].leg == leg] for other in _visits(route, delay.at))
    starts = [indices[0] for indices in within if indices]
    return starts[earlier] if earlier < len(starts) else None


def _visits(route: Sequence[Stage], station: str) -> Iterator[list[int]]:
    """Each run of consecutive positions in a station."""
    for inside, visit in groupby(range(len(route)), lambda index: route[index].station == station):
        if inside:
            yield list(visit)
