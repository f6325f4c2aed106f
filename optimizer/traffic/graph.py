"""One duty's graph, and how routes through the railway and paths through the graph answer to each other."""

import copy
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.plan.graphs import Link, Step, Waiting
from optimizer.traffic.pricing import Move, Pricing
from optimizer.traffic.resources import Resources, Uses
from optimizer.traffic.ways import Place
from scenarios.routes import Position
from scenarios.scenario import Scenario
from scenarios.timetable import Route, RouteStep

_WAITING = Waiting.IF_CAUGHT, Waiting.ANYTIME


class Shape(NamedTuple):
    """What a graph is made of."""

    places: Sequence[Place]
    first: int  # The step of the route with which it begins. Earlier ones no longer hold anything.
    parked: bool  # Whether the duty stays in its last place for good.
    wide: bool  # Whether it has other ways than the route.


class DutyGraph:
    """It has a step for each place, and one of no length before it for each set of switches on the way in.

    Step 0 is outside the network. Unless the duty is parked, so is the last.
    """

    def __init__(self, scenario: Scenario, resources: Resources, pricing: Pricing, shape: Shape) -> None:
        self.pricing, self.first, self.wide = pricing, shape.first, shape.wide
        self.places: list[Place | None] = [None]  # For each step.
        self.moves: list[Move | None] = []  # For each link. The one out of a set of switches has none.
        self._onward: list[list[tuple[int, Move | None]]] = [[]]
        self._uses: list[Uses] = [()]
        self._waiting = [Waiting.ANYTIME]
        self._add(scenario, resources, shape)
        self.moves = [move for onward in self._onward for _, move in onward]
        self.links = [
            Link(target) if move is None else pricing.link(target, move)
            for onward in self._onward
            for target, move in onward
        ]
        self.first_links = np.cumsum([0, *map(len, self._onward)]).tolist()
        self.is_move = np.array([waiting is not Waiting.NEVER for waiting in self._waiting])
        self.weights = np.array([link.terms[0].weight if link.terms else 0 for link in self.links], float)
        self.dues = np.array([link.terms[0].due if link.terms else 0 for link in self.links], np.int64)

    def __deepcopy__(self, memo: dict[int, Any]) -> "DutyGraph":
        """Only the terms of its links ever change."""
        twin = memo[id(self)] = copy.copy(self)
        twin.moves, twin.links, twin.pricing = (
            list(self.moves),
            list(self.links),
            copy.deepcopy(self.pricing, memo),
        )
        return twin

    def _add(self, scenario: Scenario, resources: Resources, shape: Shape) -> None:
        blocks, anywhere, places = scenario.network.blocks, scenario.wait_at == "signals", shape.places
        sources: list[list[tuple[int, Move]]] = [[] for _ in places]
        leaving = []
        tied: dict[tuple[int, bool], Uses] = defaultdict(tuple)
        for end in scenario.ties.ends(self.pricing.duty):
            tied[end.leg, end.leaving] += ((resources.ties[end.tie], end.tie.seconds * end.feeds),)
        for number, (step, _, ways) in enumerate(places):
            own = sources[number] or [(0, Move((), None, step.block, 0, step.block == self.pricing.start))]
            targets = self._crossings(resources, own, step, tied) if resources.crossed or tied else {}
            may_wait = anywhere or step.departs or blocks[step.block].kind != "line"
            here = self._step(places[number], resources.held[step.block], _WAITING[may_wait])
            for crossing in dict.fromkeys(targets.values()):
                self._onward[crossing].append((here, None))
            for source, move in own:
                self._onward[source].append((targets.get(source, here), move))
            lead, before, *_ = own[0][1]
            lead = () if before is None else (before,) if step.waypoint else (*lead, before)
            for ahead, seconds, timetabled in ways:
                move = Move(lead, step, places[number + ahead].step.block, seconds, timetabled)
                sources[number + ahead].append((here, move))
            if not (ways or shape.parked):
                leaving.append((here, Move(lead, step, "", step.seconds, True)))
        outside = self._step(None, (), Waiting.ANYTIME) if leaving else 0
        for source, move in leaving:
            self._onward[source].append((outside, move))

    def _crossings(
        self,
        resources: Resources,
        moves: list[tuple[int, Move]],
        step: RouteStep,
        tied: dict[tuple[int, bool], Uses],
    ) -> dict[int, int]:
        """Add a step for each set of switches and ties on the way into this one. Returns them by source."""
        steps: dict[Uses, int] = {}
        crossings = {}
        for source, move in moves:
            crossed = resources.crossed.get((move.step.block, move.target), ()) if move.step else ()
            for at, leaving in ((move.step, True), (step, False)) if tied else ():
                crossed += tied[at.leg, leaving] if at and at.waypoint else ()
            if crossed:
                if crossed not in steps:
                    steps[crossed] = self._step(None, crossed, Waiting.NEVER)
                crossings[source] = steps[crossed]
        return crossings

    def _step(self, place: Place | None, uses: Uses, waiting: Waiting) -> int:
        self.places.append(place)
        self._uses.append(uses)
        self._waiting.append(waiting)
        self._onward.append([])
        return len(self.places) - 1

    def steps(self) -> list[Step]:
        links, stops = self.links, self.first_links
        return [
            Step(uses, tuple(links[stops[number] : stops[number + 1]]), waiting)
            for number, (uses, waiting) in enumerate(zip(self._uses, self._waiting, strict=True))
        ]

    def path(self, step: int, steps: Sequence[RouteStep], *, leaves: bool) -> list[int] | None:
        """The links from a step of the graph along these of a route, and perhaps out. None if it has none."""
        links, places, stops, path = self.links, self.places, self.first_links, []
        for wanted in steps:
            for number in range(stops[step], stops[step + 1]):
                target = links[number].target
                crossing = [stops[target]] if self._waiting[target] is Waiting.NEVER else []
                place = places[target := links[crossing[0]].target if crossing else target]
                if place and place.step.block == wanted.block and place.step[3:5] == wanted[3:5]:
                    path += [number, *crossing]
                    step = target
                    break
            else:
                return None
        if stops[step + 1] - stops[step] != leaves:
            return None
        return [*path, stops[step]] if leaves else path

    @cached_property
    def positions(self) -> list[Position | None]:
        """For each step that is a place."""
        return [p and Position(p.step.leg, p.step.block, p.step.waypoint, p.entered_by) for p in self.places]

    @cached_property
    def blocks(self) -> NDArray[np.int64]:
        """For each link, the first resource of the step that it leads to, or else -1."""
        steps = [uses[0][0] if uses else -1 for uses in self._uses]
        return np.array([steps[link.target] for link in self.links], np.int64)

    @cached_property
    def ends_move(self) -> NDArray[np.bool_]:
        """For each link, whether it completes a move. One into a set of switches does not."""
        return self.is_move[[link.target for link in self.links]]

    def settle(self, route: Route, first: int, path: Sequence[int]) -> list[int]:
        """Give a path's links the very terms of its route, from move `first` on. Returns those that change.

        A step's seconds can depend on the whole way over its leg, which no one link knows.
        """
        changed, index = [], first
        for number in path:
            if move := self.moves[number]:
                if move.step:
                    step = route[index - 1]
                    exact = Move(_lead(route, index - 1), step, move.target, step.seconds, move.timetabled)
                    if (link := self.pricing.link(self.links[number].target, exact)) != self.links[number]:
                        self.moves[number], self.links[number] = exact, link
                        changed.append(number)
                index += 1
        return changed

    def reprice(self, outdated: Callable[[Move], bool]) -> list[int]:
        """Bring the links of these moves up to date. Returns those that change."""
        changed = []
        for number, (move, old) in enumerate(zip(self.moves, self.links, strict=True)):
            if move and outdated(move) and (link := self.pricing.link(old.target, move)) != old:
                self.links[number] = link
                changed.append(number)
        return changed


def _lead(route: Route, index: int) -> Route:
    first = index
    while not route[first].waypoint:
        first -= 1
    return route[max(0, first - 1) : index]
