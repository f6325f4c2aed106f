"""The places through which a duty can run, and the moves between them: its route, or all ways near it."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from scenarios.legs import Leg
from scenarios.routes import Position, Router
from scenarios.timetable import Route, RouteStep


class Way(NamedTuple):
    """A move on to a later place."""

    ahead: int  # By how many places.
    seconds: int  # In the place that it leaves.
    timetabled: bool


class Place(NamedTuple):
    step: RouteStep  # But for its seconds, which depend on the way on.
    entered_by: str
    ways: tuple[Way, ...]


Spot = tuple[str, str, int]  # A block, the end that it is entered by, and how often before on the leg.
OPENING, CLOSING = -1, -2  # In place of that count, for the leg's two waypoints.
Moves = dict[Spot, dict[Spot, int]]  # The seconds of each, with every spot before all that it leads to.


def route_alone(route: Route, first: int) -> list[Place]:
    """From its step `first` on. With no other way to choose, no move has a price."""
    ends = route[-1:] and (Place(route[-1], "", ()),)
    return [*(Place(step, "", (Way(1, step.seconds, True),)) for step in route[first:-1]), *ends]


class NearWays:
    """Finds the ways near routes. Trains that run alike share what is found for a leg."""

    def __init__(self) -> None:
        self._legs: dict[tuple[object, ...], _LegWays] = {}

    def __deepcopy__(self, memo: object) -> "NearWays":
        twin = NearWays()
        twin._legs.update(self._legs)
        return twin

    def places(self, router: Router, route: Route, first: int, *, begun: bool, parked: bool) -> list[Place]:
        """From the waypoint `first` on. Until a duty has `begun`, it may begin in any block that will do.

        One that is `parked` has no choice from its last waypoint on.
        """
        path = router.path(route)
        waypoints = [index for index in range(first, len(route)) if route[index].waypoint]
        legs = [router.legs[route[index].leg] for index in waypoints]
        ways = [
            self._ways(leg, path[a : b + 1]) for leg, (a, b) in zip(legs, pairwise(waypoints), strict=False)
        ]
        starts = [path[first].block] if begun else legs[0].starts
        reached = [frozenset((block, path[first].entered_by) for block in starts)]
        for each in ways:
            reached.append(each.ends_from(reached[-1]))
        if parked:
            reached[-1] = frozenset([path[waypoints[-1]][1::2]])
        for number in reversed(range(len(ways))):
            reached[number] = ways[number].between(reached[number], reached[number + 1])[0]
        places = []
        for leg, each, (opening, closing) in zip(legs, ways, pairwise(reached), strict=False):
            steps, bare = leg.steps, RouteStep(leg.steps[0].train, "", 0, leg.steps[0].leg)
            for block, entered_by, like, onward in each.between(opening, closing)[1]:
                step = bare if like is None else steps[like]
                places.append(
                    Place(
                        step if step.block == block else RouteStep(step.train, block, *step[2:]),
                        entered_by,
                        onward,
                    )
                )
        if parked:
            alone = zip(route_alone(route, waypoints[-1]), path[waypoints[-1] :], strict=True)
            return places + [place._replace(entered_by=position.entered_by) for place, position in alone]
        return places + [Place(route[-1]._replace(block=name), end, ()) for name, end in sorted(reached[-1])]

    def _ways(self, leg: Leg, path: Sequence[Position]) -> "_LegWays":
        seconds, taken = tuple(step.seconds for step in leg.steps), tuple(p[1::2] for p in path)
        key = (
            leg.train_class,
            leg.blocks,
            seconds,
            leg.steps[0].call,
            leg.starts,
            leg.ends,
            leg.reverses,
            taken,
        )
        if key not in self._legs:
            self._legs[key] = _LegWays(leg, path)
        return self._legs[key]


Waypoints = frozenset[tuple[str, str]]
Template = list[tuple[str, str, int | None, tuple[Way, ...]]]  # With the leg's step that each is like.


class _LegWays:
    """The ways over one leg. They include `path`, and go round in no circle."""

    def __init__(self, leg: Leg, path: Sequence[Position]) -> None:
        self._leg, self._moves = leg, _without_circles(leg, path)
        self._ends: dict[Waypoints, Waypoints] = {}
        self._between: dict[tuple[Waypoints, Waypoints], tuple[Waypoints, Template]] = {}

    def ends_from(self, starts: Waypoints) -> Waypoints:
        if starts not in self._ends:
            self._ends[starts] = frozenset(spot[:2] for spot in self._reached(starts) if spot[2] == CLOSING)
        return self._ends[starts]

    def between(self, starts: Waypoints, ends: Waypoints) -> tuple[Waypoints, Template]:
        """The starts that lead to these ends, and the places on the way. The ends come next, in order."""
        if (starts, ends) not in self._between:
            closing = [(*end, CLOSING) for end in sorted(ends)]
            reached, useful = self._reached(starts), set(closing)
            for spot in reversed(self._moves):
                if spot in reached and not useful.isdisjoint(self._moves[spot]):
                    useful.add(spot)
            opening = sorted(spot for spot in useful if spot[2] == OPENING)
            spots = [*opening, *(spot for spot in self._moves if spot in useful and spot[2] >= 0)]
            numbers = {spot: number for number, spot in enumerate(spots + closing)}
            template = [(*spot[:2], self._like(spot), self._onward(spot, numbers)) for spot in spots]
            self._between[starts, ends] = frozenset(spot[:2] for spot in opening), template
        return self._between[starts, ends]

    def _reached(self, starts: Waypoints) -> set[Spot]:
        reached = {(*start, OPENING) for start in starts}
        for spot, targets in self._moves.items():
            if spot in reached:
                reached.update(targets)
        return reached

    def _like(self, spot: Spot) -> int | None:
        blocks = self._leg.blocks
        return 0 if spot[2] == OPENING else blocks.index(spot[0], 1) if spot[0] in blocks[1:-1] else None

    def _onward(self, spot: Spot, numbers: dict[Spot, int]) -> tuple[Way, ...]:
        return tuple(
            Way(numbers[target] - numbers[spot], seconds, (spot[0], target[0]) in self._leg.moves)
            for target, seconds in self._moves[spot].items()
            if target in numbers
        )


def _without_circles(leg: Leg, path: Sequence[Position]) -> Moves:
    """Search in depth, along the path first, and leave out each move back to a spot on the way."""
    visits: Counter[tuple[str, str]] = Counter()
    taken = [(path[0].block, path[0].entered_by, OPENING)]
    for position in path[1:-1]:
        taken.append((position.block, position.entered_by, visits[position.block, position.entered_by]))
        visits[position.block, position.entered_by] += 1
    following = dict(pairwise([*taken, (path[-1].block, path[-1].entered_by, CLOSING)]))
    usable = frozenset() if leg.hands_over else leg.near | {position.block for position in path}

    def targets(spot: Spot) -> list[Spot]:
        block, entered_by, visit = spot
        found = [(block, entered_by, CLOSING)] if leg.hands_over and visit == OPENING else []
        for link in leg.network.links_from[block] if visit != CLOSING else ():
            if link.target in usable and (link.leaves_by != entered_by or (block, visit < 0) in leg.reverses):
                found += [
                    (link.target, link.enters_by, kind)
                    for kind in (0, CLOSING)[: 1 + (link.target in leg.ends)]
                ]
        return [*found, following[spot]] if spot in following else found

    done: dict[Spot, list[Spot]] = {}
    for start in (taken[0], *((block, end, OPENING) for block in leg.starts for end in ("", "A", "B"))):
        way = {} if start in done else {start: (targets(start), list[Spot]())}
        while way:
            untried, kept = way[spot := next(reversed(way))]
            if not untried:
                done[spot] = way.pop(spot)[1]
            elif (target := untried.pop()) not in way and target not in kept:
                kept.append(target)
                if target not in done:
                    way[target] = targets(target), []
    return _timed(leg, dict(reversed(done.items())))


def _timed(leg: Leg, targets: dict[Spot, list[Spot]]) -> Moves:
    """A move without seconds of its own gets those that it would have on a short way through it."""
    onward: dict[Spot, tuple[str, ...]] = {}
    for spot in reversed(targets):
        ways = [onward[target] for target in targets[spot] if target in onward]
        if ways or spot[2] == CLOSING:
            onward[spot] = (spot[0], *min(ways, key=len, default=()))
    before: dict[Spot, tuple[str, ...]] = {}
    moves: Moves = {}
    for spot in filter(onward.__contains__, targets):
        way, moves[spot] = (*before.get(spot, ()), spot[0]), {}
        for target in filter(onward.__contains__, targets[spot]):
            moves[spot][target] = _seconds(leg, way, onward[target])
            if len(before.setdefault(target, way)) > len(way):
                before[target] = way
    return moves


def _seconds(leg: Leg, way: tuple[str, ...], onward: tuple[str, ...]) -> int:
    """In the last block of a way, for a train that goes on like that."""
    link, place = leg.network.links.get((way[-1], onward[0])), len(way) - 1
    given = leg.given_seconds(link) if link else None
    if given is not None:
        return max(given, leg.steps[0].seconds) if not place and leg.steps[0].call else given
    if len(way) + len(onward) == len(leg.blocks):  # Most likely beside the timetable's way, block for block.
        return leg.steps[place].seconds
    return leg.run_over(way + onward[:-1], onward[-1])[place].seconds
