"""Reroute moves: which a conflict suggests, and whether one helps with the other orders held."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from optimizer.forecast.insertion import insert
from optimizer.forecast.journey import Hold
from optimizer.forecast.plan import Plan
from optimizer.forecast.waits import Wait
from optimizer.schedule import TOLERANCE
from optimizer.traffic import Traffic
from scenarios.routes import Detour
from scenarios.timetable import Route

DEAD_ENDS = 40  # For screening one move.
MOST_SHARED = 24  # Steps around a clash that a wide search looks at.


class Spot(NamedTuple):
    """What a journey should get away from: the moves into steps `first` and `last`, and any step between."""

    name: str
    first: int
    last: int
    closed: frozenset[str] = frozenset()


def spots_of(one: Hold, other: Hold, *, lower_only: bool, wide: bool = False) -> list[Spot]:
    """Either party to a clash, or only the one of lower priority. Of equals, that is `one`.

    `wide` takes every step that the two share around the clash, since a way past may lie on any of them.
    """
    parties = [(one, other), (other, one)]
    if lower_only:
        parties = [min(parties, key=lambda pair: pair[0].start.journey.steps[pair[0].start.index].priority)]
    if wide:
        return [
            Spot(hold.name, step, step + 1) for hold, rival in parties for step in _shared_steps(hold, rival)
        ]
    return [Spot(hold.name, hold.start.index, hold.end.index) for hold, _ in parties if not hold.start.made]


def _shared_steps(hold: Hold, rival: Hold) -> list[int]:
    own, theirs, shared = hold.start.journey.steps, rival.start.journey.steps, []
    for forward, along in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        i, j = hold.start.index + forward, rival.start.index + along
        while 0 <= i < len(own) and 0 <= j < len(theirs) and own[i].place == theirs[j].place:
            shared.append(i)
            i, j = i + forward, j + along
    return sorted(shared, key=lambda step: abs(step - hold.start.index))[:MOST_SHARED]


def spots_at(wait: Wait, *, lower_only: bool, wide: bool) -> list[Spot]:
    if wait.hold and wait.other:
        return spots_of(wait.hold, wait.other, lower_only=lower_only, wide=wide)
    assert wait.bar is not None
    return [Spot(wait.name, wait.blocked.index, wait.blocked.index, frozenset(wait.bar.cause.resources))]


class Moves:
    """Finds and makes moves. `left` is how many more may be screened."""

    def __init__(self, traffic: Traffic, plan: Plan, left: float) -> None:
        self._traffic, self._plan, self.left = traffic, plan, left

    def routes(self, spots: Sequence[Spot]) -> list[Route]:
        """One journey's routes that avoid any of these spots: other line tracks, platforms and paths."""
        traffic, journey = self._traffic, self._plan.journeys.get(spots[0].name)
        if journey is None or journey.stranded:
            return []
        router, route, entered = traffic.router(journey.name), journey.route, journey.entered
        closed = traffic.conditions.closed_for_good()
        detours: dict[Detour, None] = {}
        for spot in dict.fromkeys(spots):
            for detour in router.detours(route, spot.first, closed):
                if entered <= detour.first <= spot.first and spot.last <= detour.stop:
                    detours[detour] = None
        routes = [
            router.around(route, entered, closed | avoid)
            for avoid in dict.fromkeys(s.closed for s in spots)
            if avoid
        ]
        around = [new for new in routes if new and not router.too_late(new, entered)]
        return [new for new in (*around, *router.take(route, entered, detours)) if new != route]

    def returns(self, name: str) -> list[Route]:
        """The journey's routes that give up one of its detours."""
        traffic, journey = self._traffic, self._plan.journeys[name]
        route, entered, router = journey.route, journey.entered, traffic.router(name)
        if journey.stranded or route == traffic.duty(name).route:
            return []
        return list(router.take(route, entered, [d for d in router.returns(route) if d.first >= entered]))

    def screen(
        self, name: str, routes: Iterable[Route], *, by_route: bool = True, even: bool = False
    ) -> bool:
        """Move the journey to the best of these routes, if that helps or, with `even`, does no harm.

        With `by_route`, a gain that new orders on the old route would bring too is left to the solver.
        """
        routes = list(routes)
        if not routes or self.left <= 0:
            return False
        plan, old = self._plan, self._plan.journeys[name]
        before, limit = plan.mark(), plan.cost + (TOLERANCE if even else -TOLERANCE)
        plan.retime(plan.take(name))
        without, best = plan.mark(), None
        for route in [old.route, *routes] if by_route else routes:
            self.left -= 1
            if plan.cost + self._traffic.least_cost(old, route, plan.now) >= limit:
                continue
            journey = self._traffic.journey(name, route, plan.now, old)
            if insert(plan, journey, limit=limit, dead_ends=DEAD_ENDS):
                best = None if route is old.route else (journey, limit)
                limit = plan.cost + (TOLERANCE if even and not best else -TOLERANCE)
                plan.undo(without)
        if best:
            return insert(plan, best[0], limit=best[1], dead_ends=DEAD_ENDS)
        plan.undo(before)
        return False

    def force(self, name: str, route: Route) -> bool:
        """Move the journey to the route, whatever that costs before the solver has seen it."""
        return self._refit({name: route}, yielding=False)

    def make_way(self, names: Iterable[str]) -> bool:
        """Put these journeys back in turn, each behind all others that it meets, whatever that costs."""
        return self._refit({name: self._plan.journeys[name].route for name in names}, yielding=True)

    def _refit(self, routes: Mapping[str, Route], yielding: bool) -> bool:
        plan, before = self._plan, self._plan.mark()
        olds = {name: plan.journeys[name] for name in routes}
        if any(old.stranded for old in olds.values()):
            return False
        plan.retime([move for name in routes for move in plan.take(name)])
        for name, route in routes.items():
            self.left -= 1
            journey = self._traffic.journey(name, route, plan.now, olds[name])
            if not insert(plan, journey, dead_ends=4 * DEAD_ENDS, yielding=yielding):
                plan.undo(before)
                return False
        return True
