"""The conflicts that a timetable has of its own."""

from collections import defaultdict
from typing import NamedTuple

from scenarios.scenario import Scenario


class TimetableConflict(NamedTuple):
    """`second` is due to take a block or switch `seconds` before `first` has released it."""

    time: int
    resource: str
    first: str
    second: str
    seconds: int


def timetable_conflicts(scenario: Scenario) -> list[TimetableConflict]:
    """Every pair of holds that overlap if all trains run as due, in order of time."""
    network, release = scenario.network, scenario.release
    holds = defaultdict(list)
    for duty in scenario.duties:
        entered, before = duty.entry, ""
        for step in duty.route:
            left = step.due or 0
            if link := network.links.get((before, step.block)):
                for switch in link.switches:
                    holds[switch].append((entered, entered + release, duty.name, step.train))
            if network.blocks[step.block].kind != "yard":
                holds[step.block].append((entered, left + release, duty.name, step.train))
            entered, before = left, step.block
    conflicts = []
    for resource, users in holds.items():
        held: list[tuple[int, str, str]] = []
        for start, until, name, train in sorted(users):
            held = [hold for hold in held if hold[0] > start]
            conflicts += [
                TimetableConflict(start, resource, other, train, end - start)
                for end, owner, other in held
                if owner != name
            ]
            held.append((until, name, train))
    return sorted(conflicts)
