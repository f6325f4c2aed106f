"""What a set of disruptions does to the trains.

The engine asks the true disruptions and the dispatcher those that it believes, by the same rules.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby
from typing import Any

from scenarios.disruptions import Breakdown, Closure, Delay, Disruption, Slow, describe
from scenarios.scenario import Scenario
from scenarios.timetable import Duty, Route

Place = tuple[
    int, str
]  # The train's step that opens a leg, and the station on it. No station means that step.


class Conditions:
    def __init__(self, scenario: Scenario, disruptions: Iterable[Disruption] = ()) -> None:
        self._delays: dict[str, list[tuple[Place, Delay]]] = defaultdict(list)  # By train.
        self._breakdowns: dict[tuple[str, str], list[Breakdown]] = defaultdict(list)  # By stock and train.
        self._slow: dict[str, list[Slow]] = defaultdict(list)  # By block.
        self._closures: dict[str, list[Closure]] = defaultdict(list)  # By block, switch or gate.
        self._opening: dict[str, list[Closure]] = {}  # By gate: the closures that open it.
        self._hit: set[str] = set()  # Trains with a delay or a breakdown.
        self.extend(scenario)
        for disruption in disruptions:
            self.add(disruption)

    def extend(self, scenario: Scenario) -> None:
        """Go on with a network that has more wrong-line links."""
        self._scenario = scenario
        for gate in chain.from_iterable(scenario.network.gates.values()):
            if gate not in self._opening:
                self._opening[gate], self._closures[gate] = [], [Closure((gate,))]

    def add(self, disruption: Disruption, *, estimated: bool = False) -> None:
        """Single-line working goes on until its closure is known to be over."""
        for entries, entry in self._filed_under(disruption):
            entries.append(entry)
        if isinstance(disruption, Delay | Breakdown):
            self._hit.add(disruption.train)
        for gate in self.gates(disruption):
            assert isinstance(disruption, Closure)
            self._opening[gate].append(replace(disruption, until=None) if estimated else disruption)
            self._closures[gate] = list(_between(gate, self._opening[gate]))

    def remove(self, disruption: Disruption) -> None:
        for entries, entry in self._filed_under(disruption):
            entries.remove(entry)
        for gate in self.gates(disruption):
            assert isinstance(disruption, Closure)
            opening = self._opening[gate]
            opening.remove(disruption if disruption in opening else replace(disruption, until=None))
            self._closures[gate] = list(_between(gate, opening))

    def gates(self, disruption: Disruption) -> tuple[str, ...]:
        """Those that it opens."""
        if isinstance(disruption, Closure) and disruption.single_line:
            return self._scenario.network.gates.get(disruption.resources, ())
        return ()

    def _filed_under(self, disruption: Disruption) -> list[tuple[list[Any], object]]:
        match disruption:
            case Delay():
                return [(self._delays[disruption.train], (self._place(disruption), disruption))]
            case Breakdown():
                stock = disruption.stock or self._scenario.duty_of[disruption.train].name
                return [(self._breakdowns[stock, disruption.train], disruption)]
            case Slow():
                return [(self._slow[block], disruption) for block in disruption.blocks]
            case Closure():
                return [(self._closures[name], disruption) for name in disruption.resources]

    def _place(self, delay: Delay) -> Place:
        if not delay.at:
            return 0, ""
        steps, blocks = self._scenario.trains[delay.train].steps, self._scenario.network.blocks
        visits = groupby(range(len(steps)), lambda index: blocks[steps[index].block].station)
        visit = [list(indices) for station, indices in visits if station == delay.at][delay.visit - 1]
        index = next((index for index in visit if steps[index].call), visit[0])
        if index in (0, len(steps) - 1) or steps[index].call:
            return index, ""
        return next((before for before in range(index, 0, -1) if steps[before].call), 0), delay.at

    def slows(self, train: str) -> bool:
        """Whether anything but a closure could make this train take longer than its least seconds."""
        return train in self._hit or bool(self._slow)

    def hinders(self, train: str) -> bool:
        """Whether anything at all could hinder this train."""
        return train in self._hit or bool(self._slow or self._closures)

    def entry_delays(self, duty: Duty) -> list[Delay]:
        return [delay for _, delay in self._delays.get(duty.name, ()) if not delay.at]

    def delays(self, duty: Duty, route: Route, index: int) -> list[Delay]:
        """The delays that strike as the train is about to leave this step."""
        step, blocks = route[index], self._scenario.network.blocks
        if not (placed := self._delays.get(step.train)) or step.call == "end":
            return []
        station = "" if step.waypoint else blocks[step.block].station
        if not step.waypoint and (
            not station or any(blocks[s.block].station == station for s in _leg_so_far(route, index))
        ):
            return []
        here = duty.in_train(step.leg), station
        return [delay for place, delay in placed if place == here and (delay.at or step.leg)]

    def breakdowns(self, stock: str, train: str) -> Sequence[Breakdown]:
        """Other stock that runs a part of the same train is not held up."""
        return self._breakdowns.get((stock, train), ())

    def slow_sections(self, route: Route, index: int) -> Sequence[Slow]:
        """Those that a train could meet as it enters this step."""
        block = route[index].block
        stands = route[index].call == "end" or (index and route[index - 1].block == block)
        return () if stands else self._slow.get(block, ())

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
        delays = self.entry_delays(duty)
        return self.progress(
            duty.name, duty.name, held(duty.entry, delays) + sum(d.seconds for d in delays), 0
        )

    def ready(self, duty: Duty, route: Route, index: int, entered: int, *, delayed: bool = True) -> int:
        """When the train could leave this step. With `delayed` false, but for a delay there."""
        step = route[index]
        if not (self._slow or step.train in self._hit):  # As for nearly every step of a day.
            time, due = entered + step.seconds, step.due
            return due if due is not None and due > time and (step.call or step.departs) else time
        delays = self.delays(duty, route, index)
        time = self.progress(duty.name, step.train, entered, self.seconds(route, index, entered))
        earliest = step.due if delays else step.earliest
        if earliest is not None and earliest > time:
            time = earliest
        if delayed and delays:
            return self.progress(duty.name, step.train, held(time, delays), sum(d.seconds for d in delays))
        return self.progress(duty.name, step.train, time, 0)

    def progress(self, stock: str, train: str, time: int, seconds: int) -> int:
        """When a train has made that many seconds of progress and is able to move."""
        for breakdown in sorted(self.breakdowns(stock, train), key=lambda breakdown: breakdown.start):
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

    def all_closures(self) -> list[Closure]:
        """But for those of gates."""
        return list(
            dict.fromkeys(self.closures(name for name in self._closures if name not in self._opening))
        )

    def closure_at(self, resources: Iterable[str], time: int) -> Closure | None:
        return next((closure for closure in self.closures(resources) if _covers(closure, time)), None)

    def closed_for_good(self, by: int | None = None) -> frozenset[str]:
        """The blocks and switches that never reopen: all of them, or those that have closed `by` then."""
        return frozenset(
            name
            for name, closures in self._closures.items()
            if any(c.until is None and (by is None or _covers(c, by)) for c in closures)
        )


def held(time: int, delays: Sequence[Delay]) -> int:
    """From when these delays run, for a train that is ready at `time`. They overlap a hold at that place."""
    seconds = sum(delay.seconds for delay in delays)
    return max([time, *(delay.not_before - seconds for delay in delays if delay.not_before is not None)])


def _between(gate: str, opening: Iterable[Closure]) -> Iterator[Closure]:
    """The times at which the gate is closed."""
    since = None
    for closure in sorted(opening, key=lambda closure: -math.inf if closure.start is None else closure.start):
        if closure.start is not None and (since is None or since < closure.start):
            yield Closure((gate,), since, closure.start, name=describe(closure))
        if closure.until is None:
            return
        since = closure.until if since is None else max(since, closure.until)
    yield Closure((gate,), since)


def _covers(disruption: Slow | Closure, time: int) -> bool:
    start, until = disruption.start, disruption.until
    return (start is None or start <= time) and (until is None or time < until)


def _leg_so_far(route: Route, index: int) -> Route:
    first = index
    while not route[first - 1].waypoint:
        first -= 1
    return route[first:index]
