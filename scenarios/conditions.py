"""What a set of disruptions does to the trains.

The engine asks the true disruptions and the dispatcher those that it believes, by the same rules.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from scenarios.disruptions import Breakdown, Closure, Delay, Disruption, Slow
from scenarios.scenario import Scenario
from scenarios.timetable import Duty, Route

ENTRY = (-1, "")
Place = tuple[int, str]  # A leg, and the station on it; no station means the leg's waypoint.


class Conditions:
    def __init__(self, scenario: Scenario, disruptions: Iterable[Disruption] = ()) -> None:
        self._scenario = scenario
        self._delays: dict[str, list[tuple[Place, Delay]]] = defaultdict(list)  # By duty.
        self._breakdowns: dict[str, list[Breakdown]] = defaultdict(list)  # By train.
        self._slow: dict[str, list[Slow]] = defaultdict(list)  # By block.
        self._closures: dict[str, list[Closure]] = defaultdict(list)  # By block or switch.
        self._own: set[str] = set()  # Duties with a delay or a breakdown.
        self._hit: set[str] = set()  # And the trains that have it.
        for disruption in disruptions:
            self.add(disruption)

    def add(self, disruption: Disruption) -> None:
        for entries, entry in self._filed_under(disruption):
            entries.append(entry)
        if isinstance(disruption, Delay | Breakdown):
            self._own.add(self._scenario.duty_of[disruption.train].name)
            self._hit.add(disruption.train)

    def remove(self, disruption: Disruption) -> None:
        for entries, entry in self._filed_under(disruption):
            entries.remove(entry)

    def _filed_under(self, disruption: Disruption) -> list[tuple[list, object]]:
        match disruption:
            case Delay():
                duty = self._scenario.duty_of[disruption.train]
                return [(self._delays[duty.name], (self._place(duty, disruption), disruption))]
            case Breakdown():
                return [(self._breakdowns[disruption.train], disruption)]
            case Slow():
                return [(self._slow[block], disruption) for block in disruption.blocks]
            case Closure():
                return [(self._closures[name], disruption) for name in disruption.resources]

    def _place(self, duty: Duty, delay: Delay) -> Place:
        steps = [step for step in duty.route if step.train == delay.train]
        if not delay.at:
            return ENTRY if delay.train == duty.name else (steps[0].leg, "")
        blocks, visits, before = self._scenario.network.blocks, 0, ""
        visit = []
        for step in steps:
            station = blocks[step.block].station
            visits += station == delay.at != before
            if station == delay.at and visits == delay.visit:
                visit.append(step)
            before = station
        step = next((step for step in visit if step.call), visit[0])
        return step.leg, "" if step.waypoint else delay.at

    def slows(self, duty: Duty) -> bool:
        """Whether anything but a closure could make this duty take longer than its least seconds."""
        return duty.name in self._own or bool(self._slow)

    def hinders(self, train: str) -> bool:
        """Whether anything at all could hinder this train."""
        return train in self._hit or bool(self._slow or self._closures)

    def entry_delays(self, duty: Duty) -> list[Delay]:
        return [delay for place, delay in self._delays.get(duty.name, ()) if place == ENTRY]

    def delays(self, duty: Duty, route: Route, index: int) -> list[Delay]:
        """The delays that strike as the train is about to leave this step."""
        placed = self._delays.get(duty.name)
        if not placed or route[index].train not in self._hit:
            return []
        step, blocks = route[index], self._scenario.network.blocks
        station = "" if step.waypoint else blocks[step.block].station
        if not step.waypoint and (
            not station or any(blocks[s.block].station == station for s in _leg_so_far(route, index))
        ):
            return []
        return [delay for place, delay in placed if place == (step.leg, station)]

    def breakdowns(self, train: str) -> Sequence[Breakdown]:
        return self._breakdowns.get(train, ())

    def slow_sections(self, route: Route, index: int) -> Sequence[Slow]:
        """Those that a train could meet as it enters this step."""
        block = route[index].block
        return () if index and route[index - 1].block == block else self._slow.get(block, ())

    def slow(self, route: Route, index: int, entered: int) -> Slow | None:
        """The slowest restriction on a train that enters this step at that time."""
        if route[index].block not in self._slow:
            return None
        active = [slow for slow in self.slow_sections(route, index) if _covers(slow, entered)]
        return max(active, key=lambda slow: slow.factor, default=None)

    def seconds(self, route: Route, index: int, entered: int) -> int:
        """The step's least seconds for a train that enters it at that time."""
        slow = self.slow(route, index, entered)
        seconds = route[index].seconds
        return math.ceil(seconds * slow.factor - 1e-9) if slow else seconds

    def entry(self, duty: Duty) -> int:
        """The earliest time at which the duty can enter the network."""
        return self.progress(duty.name, duty.entry + sum(d.seconds for d in self.entry_delays(duty)), 0)

    def ready(self, duty: Duty, route: Route, index: int, entered: int, *, delayed: bool = True) -> int:
        """When the train could leave this step. With `delayed` false, but for a delay there."""
        step = route[index]
        if not (self._slow or step.train in self._hit):  # As for nearly every step of a day.
            time, due = entered + step.seconds, step.due
            return due if due is not None and due > time and (step.call or step.departs) else time
        delays = self.delays(duty, route, index)
        time = self.progress(step.train, entered, self.seconds(route, index, entered))
        earliest = step.due if delays else step.earliest
        if earliest is not None and earliest > time:
            time = earliest
        return self.progress(step.train, time, sum(d.seconds for d in delays) if delayed else 0)

    def progress(self, train: str, time: int, seconds: int) -> int:
        """When a train has made that many seconds of progress and is able to move."""
        for breakdown in sorted(self._breakdowns.get(train, ()), key=lambda breakdown: breakdown.start):
            if time + seconds < breakdown.start:
                break
            if time < breakdown.until:
                seconds -= max(0, breakdown.start - time)
                time = breakdown.until
        return time + seconds

    def closures(self, resources: Iterable[str]) -> list[Closure]:
        if not self._closures:
            return []
        return [closure for name in resources for closure in self._closures.get(name, ())]

    def closure_at(self, resources: Iterable[str], time: int) -> Closure | None:
        return next((closure for closure in self.closures(resources) if _covers(closure, time)), None)

    def closed_for_good(self, by: int | None = None) -> frozenset[str]:
        """The blocks and switches that never reopen: all of them, or those that have closed `by` then."""
        return frozenset(
            name
            for name, closures in self._closures.items()
            if any(c.until is None and (by is None or _covers(c, by)) for c in closures)
        )


def _covers(disruption: Slow | Closure, time: int) -> bool:
    start, until = disruption.start, disruption.until
    return (start is None or start <= time) and (until is None or time < until)


def _leg_so_far(route: Route, index: int) -> Route:
    first = index
    while not route[first - 1].waypoint:
        first -= 1
    return route[first:index]
