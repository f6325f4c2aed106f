"""The other routes that a duty may take, found by searching the links."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import groupby, pairwise
from typing import NamedTuple

from scenarios.legs import Leg, legs_of
from scenarios.network import Network
from scenarios.timetable import Duty, Route, RouteStep

# In a search, the seconds added to a move off the timetabled route, and again if its link is not usual.
RELUCTANCE = 20
# How many waypoints before and after a step its detours may reach.
REACH = 12


class Position(NamedTuple):
    leg: int
    block: str
    waypoint: bool
    entered_by: str  # Empty in the block where the duty starts.


OUTSIDE = Position(-1, "", False, "")
FINISHED = Position(-2, "", False, "")
Edges = Callable[[Position], Iterable[tuple[Position, int]]]


class Detour(NamedTuple):
    """A route that differs from another in place of that one's steps `first` up to `stop`.

    If the two are equal it only adds steps, and it always changes the moves into `first` and `stop`.
    """

    first: int
    stop: int
    positions: tuple[Position, ...]


class Router:
    """Routes for one duty. `entered` counts the steps of `route` that can no longer change."""

    def __init__(self, network: Network, duty: Duty) -> None:
        self._network = network
        self._legs = legs_of(network, duty.route, {train.name: train.train_class for train in duty.trains})
        self._timetabled = self._path(duty.route)
        self._detours: dict[tuple, list[Detour]] = {}

    def around(self, route: Route, entered: int, avoid: frozenset[str]) -> Route | None:
        """The best route that uses none of these blocks and switches, keeping to `route` where it can."""
        path = self._path(route)
        start = path[entered - 1] if entered else OUTSIDE
        _, before = _search(start, self._edges(path, avoid, lambda leg: self._forced(leg, path, avoid)))
        ahead = (leg for index, leg in self._legs.items() if index > start.leg)
        if FINISHED not in before and all(leg.passable(avoid) for leg in ahead):
            # Each leg has a way, so a long way round on an open one may yet join them up.
            _, before = _search(start, self._edges(path, avoid, lambda leg: leg.far))
        if FINISHED not in before:
            return None
        return self._route(route, entered, path[:entered] + _trace(before, FINISHED)[1:-1])

    def refuges(self, route: Route, entered: int, avoid: frozenset[str]) -> list[Route]:
        """Routes that stop short, one to each block that the train can still reach, the nearest first."""
        path = self._path(route)
        start = path[entered - 1] if entered else OUTSIDE
        _, before = _search(start, self._edges(path, avoid, lambda leg: leg.within_reach | set(leg.blocks)))
        ends = [end for end in before if end not in (start, FINISHED)]
        return [self._route(route, entered, path[:entered] + _trace(before, end)[1:]) for end in ends]

    def detours(self, route: Route, index: int, avoid: frozenset[str]) -> list[Detour]:
        """The least change of route through each other link near a step, the shortest first."""
        waypoints = [i for i, step in enumerate(route) if step.waypoint]
        # Windows overlap and start at fixed places, so that nearby steps share one search.
        middle = sum(i <= index for i in waypoints) // REACH * REACH
        first = waypoints[middle - REACH] if middle > REACH else -1
        stop = waypoints[middle + 2 * REACH] if middle + 2 * REACH < len(waypoints) else len(route)
        key = (tuple(step.block for step in route), tuple(waypoints), first, stop, avoid)
        if key not in self._detours:
            self._detours[key] = self._find_detours(route, first, stop, avoid)
        return self._detours[key]

    def returns(self, route: Route) -> list[Detour]:
        """For each place where the route leaves the timetabled one, the way back to that."""
        matcher = SequenceMatcher(None, self._path(route), self._timetabled, autojunk=False)
        changes = [change for change in matcher.get_opcodes() if change[0] != "equal"]
        return [Detour(first, stop, tuple(self._timetabled[a:b])) for _, first, stop, a, b in changes]

    def take(self, route: Route, entered: int, detour: Detour) -> Route:
        path = self._path(route)
        return self._route(route, entered, [*path[: detour.first], *detour.positions, *path[detour.stop :]])

    def _find_detours(self, route: Route, first: int, stop: int, avoid: frozenset[str]) -> list[Detour]:
        path = self._path(route)
        window = [OUTSIDE, *path, FINISHED][first + 1 : stop + 2]
        edges = self._edges(path, avoid, lambda leg: self._forced(leg, path, avoid), keep=True)
        sources = defaultdict(list)

        def forward(position: Position) -> Iterator[tuple[Position, int]]:
            if stop == len(route) or position.leg < window[-1].leg:
                for target, cost in edges(position):
                    sources[target].append((position, cost))
                    yield target, cost

        cost_to, before = _search(window[0], forward)
        cost_from, after = _search(window[-1], lambda position: sources.get(position, ()))
        index = {position: first + offset for offset, position in enumerate(window)}
        found: dict[Detour, int] = {}
        for target in after:
            for source, cost in sources.get(target, ()):
                if cost:
                    out, back = _trace(before, source, index), _trace(after, target, index)[::-1]
                    detour = Detour(index[out[0]] + 1, index[back[-1]], (*out[1:], *back[:-1]))
                    if detour.first <= detour.stop:
                        found.setdefault(detour, cost_to[source] + cost + cost_from[target])
        return sorted(found, key=lambda detour: (found[detour], detour))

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
        *,
        keep: bool = False,
    ) -> Edges:
        """The moves that the rules permit. With `keep`, those of `path` cost nothing, closed or not."""
        taken = set(pairwise([OUTSIDE, *path, FINISHED]))
        if not keep:
            taken.update(pairwise([OUTSIDE, *self._timetabled, FINISHED]))
        usable: dict[int, frozenset[str]] = {}

        def moves(position: Position) -> Iterator[tuple[Position, int, bool, bool]]:
            """Each next position, its seconds, whether the move is usual, and whether it is closed."""
            if position == OUTSIDE:
                for block in self._legs[0].starts:
                    yield Position(0, block, True, ""), 0, True, block in avoid
                return
            leg = self._legs[position.leg]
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
                        terms = leg.rough_seconds(link), link.usual, link.uses(avoid)
                        yield Position(position.leg, link.target, False, link.enters_by), *terms
                        if link.target in leg.ends:
                            yield Position(leg.end.leg, link.target, True, link.enters_by), *terms

        def edges(position: Position) -> Iterator[tuple[Position, int]]:
            if position != FINISHED:
                for target, seconds, usual, closed in moves(position):
                    on_path = (position, target) in taken
                    if on_path and keep:
                        yield target, 0
                    elif not closed:
                        yield target, seconds + (0 if on_path else RELUCTANCE * (1 if usual else 2))

        return edges

    def _path(self, route: Route) -> list[Position]:
        path, before, entered_by = [], "", ""
        for step in route:
            if link := self._network.links.get((before, step.block)):
                entered_by = link.enters_by
            path.append(Position(step.leg, step.block, step.waypoint, entered_by))
            before = step.block
        return path

    def _route(self, old: Route, entered: int, path: Sequence[Position]) -> Route:
        steps = self._timed(path)
        if entered > 1:
            # Time that the new route spreads over blocks already left is spent in the present one.
            present = steps[entered - 1]
            seconds = present.seconds + _owed(old, entered, steps)
            steps[:entered] = [*old[: entered - 1], present._replace(seconds=seconds)]
        return tuple(steps)

    def _timed(self, path: Sequence[Position]) -> list[RouteStep]:
        groups = [(leg, [p.block for p in positions]) for leg, positions in groupby(path, lambda p: p.leg)]
        onto = [*(blocks[0] for _, blocks in groups[1:]), None]
        return [
            step
            for (leg, blocks), to in zip(groups, onto, strict=True)
            for step in self._legs[leg].run_over(blocks, to)
        ]

    def too_late(self, route: Route, entered: int) -> bool:
        """Whether the train has already run faster than this route would have let it."""
        return (
            entered > 1
            and not route[entered - 1].waypoint
            and _owed(route, entered, self._timed(self._path(route))) > 0
        )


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


def _trace(
    before: dict[Position, Position], end: Position, stop_at: Iterable[Position] = ()
) -> list[Position]:
    """The way to `end` from the search's start, or from the last position of `stop_at` on it."""
    path = [end]
    while path[-1] not in stop_at and before[path[-1]] != path[-1]:
        path.append(before[path[-1]])
    return path[::-1]
