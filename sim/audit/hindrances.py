"""What delays, breakdowns and slow sections do to one train, whatever the other trains do."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import ceil

from scenarios.disruptions import Breakdown, Closure, Delay, Slow
from scenarios.scenario import Scenario
from sim.audit.duties import Part
from sim.audit.timetable import Stage, Timetable


def in_force(disruption: Slow | Closure, time: int) -> bool:
    begun = disruption.start is None or disruption.start <= time
    return begun and (disruption.until is None or time < disruption.until)


class Hindrances:
    def __init__(self, scenario: Scenario, timetable: Timetable) -> None:
        self._timetable = timetable
        self._delays: dict[str, list[Delay]] = defaultdict(list)
        self._breakdowns: dict[str, list[Breakdown]] = defaultdict(list)
        self._slows: dict[str, list[Slow]] = defaultdict(list)
        for disruption in scenario.disruptions:
            if isinstance(disruption, Delay):
                self._delays[disruption.train].append(disruption)
            elif isinstance(disruption, Breakdown):
                self._breakdowns[disruption.train].append(disruption)
            elif isinstance(disruption, Slow):
                for block in disruption.blocks:
                    self._slows[block].append(disruption)
        for breakdowns in self._breakdowns.values():
            breakdowns.sort(key=lambda breakdown: breakdown.start)

    def entry_delay(self, train: str) -> int:
        return sum(delay.seconds for delay in self._delays[train] if not delay.at)

    def delays(self, part: Part, route: Sequence[Stage]) -> Counter[int]:
        """The seconds of delay at each position of a route."""
        seconds: Counter[int] = Counter()
        train = part.train
        if not part.enters and part.first == 0:
            seconds[0] = self.entry_delay(train)
        for delay in self._delays[train]:
            if delay.at and (index := _place(delay, self._timetable.routes[train], route)) is not None:
                seconds[index] += delay.seconds
        if route[-1].call == "end":
            del seconds[len(route) - 1]  # The train does not leave, so nothing makes it leave late.
        return seconds

    def slowed(self, part: Part, index: int, stage: Stage, entered: int) -> int:
        """The least seconds at a position of a train's route, if it gets there at `entered`."""
        if stage.block not in self._slows or stage.call == "end" or (index == 0 and not part.enters):
            return stage.seconds  # It only stands there. A continuation does not enter its first block.
        factor = max((slow.factor for slow in self._slows[stage.block] if in_force(slow, entered)), default=1)
        return ceil(stage.seconds * factor - 1e-9)  # 100 × 1.1 is a little over 110 in floating point.

    def work(self, train: str, time: int, seconds: int = 0) -> int:
        """When a train has made `seconds` of progress from `time`, and is fit to move."""
        for breakdown in self._breakdowns[train]:
            if time < breakdown.until and breakdown.start <= time + seconds:
                seconds -= max(breakdown.start - time, 0)
                time = breakdown.until
        return time + seconds

    def ready(self, train: str, stage: Stage, entered: int, seconds: int, delay: int) -> int:
        """The first moment at which a train may leave a stage."""
        time = self.work(train, entered, seconds)
        if stage.departure is not None and (stage.binds or delay):
            time = max(time, stage.departure)
        return self.work(train, time, delay)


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
