"""What can be looked up about a finished day: its roots, who used what, and what a detour avoided."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from scenarios import Scenario
from scenarios.conditions import Conditions
from scenarios.disruptions import Breakdown, Closure, Disruption, Slow, describe
from scenarios.draws import definite
from scenarios.timetable import Duty, Route
from sim.engine.log import Log
from sim.record.delays.ledger import TIMETABLE


class Use(NamedTuple):
    start: int
    until: int
    duty: str
    move: int  # That frees the resource.


class Avoided(NamedTuple):
    """A resource of the timetabled route, and when the train might have held it."""

    resource: str
    start: int
    until: int


def root_names(scenario: Scenario) -> dict[Disruption, str]:
    """A name of its own for each disruption. Two that are the same in every way count as one."""
    names, used = {}, Counter([TIMETABLE])
    for disruption in dict.fromkeys(definite(scenario)):
        used[name := describe(disruption)] += 1
        names[disruption] = name if used[name] == 1 else f"{name} ({used[name]})"
    return names


class Day:
    def __init__(self, scenario: Scenario, logs: Sequence[Log]) -> None:
        self.scenario, self.logs = scenario, {log.duty.name: log for log in logs}
        self.conditions = Conditions(scenario, definite(scenario))
        self.roots, self.closures = root_names(scenario), self.conditions.all_closures()
        self._uses: dict[str, list[Use]] = {}

    def closure(self, told: Closure) -> str:
        """The root of a closure, whose end may have been misjudged."""
        if opening := [c for c in self.closures if told.resources[0] in self.conditions.gates(c)]:
            return self.roots[max(opening, key=lambda closure: closure.start == told.until)]
        like = [c for c in self.conditions.closures(told.resources[:1]) if c.resources == told.resources]
        return self.roots[
            max(like, key=lambda c: (c.start == told.start, c.name == told.name, c.until == told.until))
        ]

    def behind_measure(self, duty: Duty, end: int) -> str:
        """The root of the measure that ends a train in this step of a duty's route.

        It is the closure or breakdown nearest in time, of those on the way of either train if there are any.
        """
        steps = duty.route[end : end + 2]
        trains, time = {step.train for step in steps}, steps[0].due or 0
        blocks = {step.block for name in trains for step in self.scenario.trains[name].steps}

        def distance(each: Closure | Breakdown) -> tuple[bool, int]:
            on_way = (
                each.train in trains if isinstance(each, Breakdown) else not blocks.isdisjoint(each.resources)
            )
            start, until = (
                time if each.start is None else each.start,
                time if each.until is None else each.until,
            )
            return not on_way, max(0, start - time, time - until)

        blockages = [each for each in self.roots if isinstance(each, Closure | Breakdown)]
        return self.roots[min(blockages, key=distance)] if blockages else TIMETABLE

    def resources(self, route: Route, index: int) -> tuple[str, ...]:
        """A step's block, and the switches on the way into it."""
        link = (
            self.scenario.network.links.get((route[index - 1].block, route[index].block)) if index else None
        )
        return (route[index].block, *(link.switches if link else ()))

    def next_waypoint(self, timetable: Route, leg: int) -> int:
        return next((at for at in range(leg + 1, len(timetable)) if timetable[at].waypoint), leg)

    def avoided(self, log: Log, index: int) -> list[Avoided]:
        """What the duty keeps clear of, between the timetabled calls on either side of this step."""
        route, timetable, times = log.route, log.duty.route, log.times

        def rejoins(at: int) -> bool:
            return route[at].waypoint and route[at].block == timetable[route[at].leg].block

        first = next((at for at in range(index - 1, -1, -1) if rejoins(at)), -1)
        last = next((at for at in range(index, len(route)) if rejoins(at)), len(route) - 1)
        used = {name for at in range(first + 1, last + 1) for name in self.resources(route, at)}
        dues = [log.duty.entry, *(step.due or 0 for step in timetable)]
        start = route[first].leg + 1 if first >= 0 else 0
        stop = route[last].leg if route[last].waypoint else self.next_waypoint(timetable, route[last].leg)
        lateness = [
            times[min(at, len(times) - 1)] - dues[due] for at, due in ((first + 1, start), (last, stop))
        ]
        return [
            Avoided(
                name,
                dues[at] + min(lateness),
                dues[at + (name == timetable[at].block)] + max(lateness) + self.scenario.release,
            )
            for at in range(start, stop + 1)
            for name in self.resources(timetable, at)
            if name not in used
        ]

    def hindrance(self, avoided: Sequence[Avoided]) -> Closure | Slow | None:
        """The closure, or else the slow section, that lay on the way."""
        for kind in (Closure, Slow):
            for name, start, until in avoided:
                for disruption in self._on_track.get(name, ()):
                    begun = disruption.start is None or disruption.start <= until
                    if (
                        isinstance(disruption, kind)
                        and begun
                        and (disruption.until is None or start < disruption.until)
                    ):
                        return disruption
        return None

    def users(self, avoided: Sequence[Avoided]) -> Iterator[tuple[str, Use]]:
        for name, start, until in avoided:
            yield from ((name, use) for use in self._uses_of(name) if use.start < until and start < use.until)

    @cached_property
    def _on_track(self) -> dict[str, list[Closure | Slow]]:
        found = defaultdict(list)
        for disruption in self.roots:
            if isinstance(disruption, Closure | Slow):
                for name in disruption.resources if isinstance(disruption, Closure) else disruption.blocks:
                    found[name].append(disruption)
        return found

    def _uses_of(self, resource: str) -> list[Use]:
        """In order of time."""
        if resource not in self._uses:
            release, blocks, uses = self.scenario.release, self.scenario.network.blocks, []
            for target in self._beyond.get(resource, {resource}):
                for log, index in self._entries.get(target, ()):
                    entered, name = log.times[index], log.duty.name
                    left = log.times[index + 1] if index + 1 < len(log.times) else 10**9
                    if resource == target and blocks[target].kind != "yard":
                        uses.append(Use(entered, left + release, name, index + 1))
                    elif resource in self.resources(log.route, index)[1:]:
                        uses.append(Use(entered, entered + release, name, index))
            self._uses[resource] = sorted(uses)
        return self._uses[resource]

    @cached_property
    def _beyond(self) -> dict[str, set[str]]:
        """The blocks that each switch leads to."""
        found = defaultdict(set)
        for link in self.scenario.network.links.values():
            for switch in link.switches:
                found[switch].add(link.target)
        return found

    @cached_property
    def _entries(self) -> dict[str, list[tuple[Log, int]]]:
        found = defaultdict(list)
        for log in self.logs.values():
            for index, step in enumerate(log.route[: len(log.times)]):
                found[step.block].append((log, index))
        return found
