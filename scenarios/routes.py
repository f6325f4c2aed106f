"""The other routes that a duty may take, found by searching the links."""

import copy
import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise, zip_longest
from typing import NamedTuple

from scenarios.legs import Leg, legs_of
from scenarios.network import Network
from scenarios.timetable import Duty, Route, RouteStep

# In a search, the seconds added to a move off the timetabled route, and again if its link is not usual.
RELUCTANCE = 20


class Position(NamedTuple):
    leg: int
    block: str
    waypoint: bool
    entered_by: str  # Empty in the block where the duty starts.


OUTSIDE = Position(-1, "", False, "")
FINISHED = Position(-2, "", False, "")
Edges = Callable[[Position], Iterable[tuple[Position, int]]]


class Router:
    """Routes for one duty. `entered` counts the steps of `route` that can no longer change."""

    def __init__(self, network: Network, duty: Duty) -> None:
        self._network, self.duty = network, duty
        self.legs = legs_of(network, duty)
        self._last: tuple[Route, list[Position]] = (), []
        self._timetabled = self.path(duty.route)
        self._run_over = lru_cache(2048)(lambda leg, blocks, onto: self.legs[leg].run_over(blocks, onto))

    def __deepcopy__(self, memo: object) -> "Router":
        """Its legs never change."""
        return copy.copy(self)

    def around(self, route: Route, entered: int, avoid: frozenset[str]) -> Route | None:
        """The best route that uses none of these blocks and switches, keeping to `route` where it can."""
        path = self.path(route)
        start = path[entered - 1] if entered else OUTSIDE
        _, before = _search(start, self._edges(path, avoid, lambda leg: self._forced(leg, path, avoid)))
        ahead = (leg for index, leg in self.legs.items() if index > start.leg)
        if FINISHED not in before and all(leg.passable(avoid) for leg in ahead):
            # Each leg has a way, so a long way round on an open one may yet join them up.
            _, before = _search(start, self._edges(path, avoid, lambda leg: leg.far))
        if FINISHED not in before:
            return None
        return self._route(route, entered, path[:entered] + _trace(before, FINISHED)[1:-1])

    def refuges(self, route: Route, entered: int, avoid: frozenset[str]) -> list[Route]:
        """Routes that stop short, one to each block that the train can still reach, the nearest first."""
        path = self.path(route)
        start = path[entered - 1] if entered else OUTSIDE
        _, before = _search(start, self._edges(path, avoid, lambda leg: leg.within_reach | set(leg.blocks)))
        ends = [end for end in before if end not in (start, FINISHED)]
        return [self._route(route, entered, path[:entered] + _trace(before, end)[1:]) for end in ends]

    def take(self, route: Route, entered: int, ahead: Sequence[Position]) -> Route | None:
        """The route that goes on this way, unless the train has already run faster than that would let it."""
        old = self.path(route)
        new = [*old[:entered], *ahead]
        first = next((i for i, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), None)
        if first is None:
            return route
        same = next(i for i, pair in enumerate(zip_longest(old[::-1], new[::-1])) if pair[0] != pair[1])
        # Only the legs that change are timed again.
        begin = next((i for i in range(first - 1, -1, -1) if new[i].waypoint), 0)
        end = next((i for i in range(max(first, len(new) - same) + 1, len(new)) if new[i].waypoint), len(new))
        middle = self._timed(new[begin:end], new[end].block if end < len(new) else None)
        steps = [*route[:begin], *middle, *route[len(route) - len(new) + end :]]
        if entered > 1 and not steps[entered - 1].waypoint and _owed(route, entered, steps):
            return None
        self._last = _going_on(route, entered, steps), new
        return self._last[0]

    def _forced(self, leg: Leg, path: Sequence[Position], avoid: frozenset[str]) -> frozenset[str]:
        """The blocks open to a search on this leg: all of them, once its own way is barred."""
        if leg.barred(avoid):
            return leg.far
        return leg.near | {position.block for position in path if position.leg == leg.steps[0].leg}

    def _edges(
        self,
        path: Sequence[Position],
        avoid: frozenset[str],
        blocks_of: Callable[[Leg], frozenset[str]],
    ) -> Edges:
        """The moves that the rules permit."""
        taken = set(pairwise([OUTSIDE, *path, FINISHED]))
        taken.update(pairwise([OUTSIDE, *self._timetabled, FINISHED]))
        usable: dict[int, frozenset[str]] = {}

        def moves(position: Position) -> Iterator[tuple[Position, int, bool, bool]]:
            """Each next position, its seconds, whether the move is usual, and whether it is closed."""
            if position == OUTSIDE:
                for block in self.legs[0].starts:
                    yield Position(0, block, True, ""), 0, True, block in avoid
                return
            leg = self.legs[position.leg]
            if leg.end is None:
                yield FINISHED, 0, True, False
            elif leg.hands_over:
                yield position._replace(leg=leg.end.leg), 0, True, False
            else:
                if position.leg not in usable:
                    usable[position.leg] = blocks_of(leg)
                may_reverse = (position.block, position.waypoint) in leg.reverses
                for link in self._network.links_from[position.block]:
                    if link.target in usable[position.leg] and (
                        may_reverse or link.leaves_by != position.entered_by
                    ):
                        seconds = leg.likely_seconds(link, waypoint=position.waypoint)
                        terms = seconds, link.usual, link.uses(avoid)
                        yield Position(position.leg, link.target, False, link.enters_by), *terms
                        if link.target in leg.ends:
                            yield Position(leg.end.leg, link.target, True, link.enters_by), *terms

        def edges(position: Position) -> Iterator[tuple[Position, int]]:
            if position != FINISHED:
                for target, seconds, usual, closed in moves(position):
                    on_path = (position, target) in taken
                    if not closed:
                        yield target, seconds + (0 if on_path else RELUCTANCE * (1 if usual else 2))

        return edges

    def path(self, route: Route) -> list[Position]:
        """The last one is kept, as a long route is asked about many times running. Do not change it."""
        last, path = self._last
        if last is route:
            return path
        path, before, entered_by = [], "", ""
        for step in route:
            if link := self._network.links.get((before, step.block)):
                entered_by = link.enters_by
            path.append(Position(step.leg, step.block, step.waypoint, entered_by))
            before = step.block
        self._last = route, path
        return path

    def _route(self, old: Route, entered: int, path: Sequence[Position]) -> Route:
        return _going_on(old, entered, self._timed(path, None))

    def _timed(self, path: Sequence[Position], onto: str | None) -> list[RouteStep]:
        steps: list[RouteStep] = []
        blocks: list[str] = []
        for index, position in enumerate(path, 1):
            blocks.append(position.block)
            if index == len(path):
                steps += self._run_over(position.leg, tuple(blocks), onto)
            elif path[index].leg != position.leg:
                steps += self._run_over(position.leg, tuple(blocks), path[index].block)
                blocks = []
        return steps

    def too_late(self, route: Route, entered: int) -> bool:
        """Whether the train has already run faster than this route would have let it."""
        return (
            entered > 1
            and not route[entered - 1].waypoint
            and _owed(route, entered, self._timed(self.path(route), None)) > 0
        )


def _going_on(old: Route, entered: int, steps: list[RouteStep]) -> Route:
    if entered > 1:
        # Time that the new route spreads over blocks already left is spent in the present one.
        present = steps[entered - 1]
        owed = _owed(old, entered, steps)
        present = present._replace(seconds=present.seconds + owed) if owed else present
        steps[:entered] = [*old[: entered - 1], present]
    return tuple(steps)


def _owed(run: Route, entered: int, steps: Sequence[RouteStep]) -> int:
    """The seconds that `steps` has in the present leg's past blocks, beyond those that were run."""
    leg = run[entered - 1].leg
    past = zip(run[: entered - 1], steps, strict=False)
    return sum(max(0, new.seconds - old.seconds) for old, new in past if old.leg == leg)


def _search(start: Position, edges: Edges) -> tuple[dict[Position, int], dict[Position, Position]]:
    """Dijkstra's search: each position's cost and the position before it, in order of cost."""
    cost: dict[Position, int] = {}
    before: dict[Position, Position] = {}
    heap = [(0, start, start)]
    while heap:
        total, position, source = heapq.heappop(heap)
        if position not in cost:
            cost[position], before[position] = total, source
            for target, step in edges(position):
                if target not in cost:
                    heapq.heappush(heap, (total + step, target, position))
    return cost, before


def _trace(before: dict[Position, Position], end: Position) -> list[Position]:
    """The way to `end` from the search's start."""
    path = [end]
    while before[path[-1]] != path[-1]:
        path.append(before[path[-1]])
    return path[::-1]
