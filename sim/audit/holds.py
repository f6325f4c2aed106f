"""Was each block and switch free, and open, when a train took it?"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import Literal, NamedTuple

from scenarios.clock import clock
from scenarios.disruptions import Closure
from sim.audit.finding import Finding
from sim.audit.folder import Run
from sim.audit.hindrances import in_force
from sim.audit.journeys import Journeys


class Hold(NamedTuple):
    start: int
    until: float  # Infinite where a stranded train stands.
    train: str
    stock: str
    kind: Literal["block", "switch"]
    resource: str
    inherited: bool = False  # A continuation starts in its block, and does not enter it.


def check_holds(run: Run, journeys: Journeys) -> Iterator[Finding]:
    holds = defaultdict(list)
    for hold in _holds(run, journeys):
        if hold.kind == "switch" or run.scenario.network.blocks[hold.resource].kind != "yard":
            holds[hold.resource].append(hold)
    for queue in holds.values():
        current: list[Hold] = []
        for hold in sorted(queue):
            current = [other for other in current if other.until > hold.start]
            if rival := next((other for other in current if other.stock != hold.stock), None):
                until = "for good" if rival.until == inf else f"until {clock(int(rival.until))}"
                message = f"takes {hold.resource} at {clock(hold.start)}, which {rival.train} holds {until}."
                yield Finding(hold.kind, hold.train, message)
            current.append(hold)


def check_closures(run: Run, journeys: Journeys) -> Iterator[Finding]:
    closures = defaultdict(list)
    for closure in run.scenario.disruptions:
        if isinstance(closure, Closure):
            for resource in closure.resources:
                closures[resource].append(closure)
    for hold in _holds(run, journeys):
        if not hold.inherited and any(in_force(each, hold.start) for each in closures.get(hold.resource, ())):
            message = f"enters {hold.resource} at {clock(hold.start)}, while it is closed."
            yield Finding("closure", hold.train, message)


def _holds(run: Run, journeys: Journeys) -> Iterator[Hold]:
    release, links = run.scenario.release, run.scenario.network.links
    for part, rows in journeys.items():
        holder = part.train, part.stock
        for index, row in enumerate(rows):
            until = inf if row.left is None else row.left + release
            yield Hold(
                row.entered, until, *holder, "block", row.block, inherited=index == 0 and not part.enters
            )
        for row, onward in pairwise(rows):
            if link := links.get((row.block, onward.block)):
                for switch in link.switches:
                    yield Hold(onward.entered, onward.entered + release, *holder, "switch", switch)
