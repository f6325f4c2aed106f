"""See that there is always a plan: fit new duties in, find ways round lasting closures, park the rest."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, pairwise

from optimizer.forecast.forecast import Forecast, Layout, Mark
from optimizer.forecast.journey import Journey
from optimizer.plan.arrays import TICK
from optimizer.plan.graphs import LATEST, NEVER
from optimizer.plan.plan import Manner
from optimizer.schedule import TOLERANCE
from scenarios.disruptions import Closure
from scenarios.timetable import Duty, Route

Precedent = Mapping[
    str, tuple[Duty, Route, Sequence[int]]
]  # Each duty, its route, and the times of its moves.
REFUGES = 16  # How many places to park are weighed for one duty.
# A duty takes the gaps that the others leave. Only if there are none does it push, as little as it can.
YIELDING = Manner(), Manner(LATEST, LATEST, tick_price=1000, daring=True)


class Repair:
    def __init__(self, forecast: Forecast) -> None:
        self._traffic, self.forecast = forecast.traffic, forecast
        self._ways: dict[tuple[Duty, tuple[str, ...], int, frozenset[str]], Route | None] = {}

    def forget_ways(self) -> None:
        self._ways.clear()

    def admit(self, name: str) -> None:
        """Fit a duty into the gaps that the others leave."""
        traffic, forecast = self._traffic, self.forecast
        if forecast.missing_host(name) or not forecast.fit(name, traffic.duty(name).route, 0, YIELDING):
            forecast.fit(name, (), traffic.unfinished(traffic.duty(name), ()), YIELDING)
            self.recover([name])

    def follow(self, precedent: Precedent) -> None:
        """Take over the routes and orders of another run of the day, if they are better."""
        forecast, mark, layouts = self.forecast, self.forecast.mark(), {}
        for name, (duty, route, times) in precedent.items():
            route = route[: len(times)]
            stranded = 0 if len(times) > len(route) else self._traffic.unfinished(duty, route)
            layouts[name] = Layout(route, stranded, [time * TICK for time in times], duty)
        if forecast.lay(layouts):
            self.mend(mark)
            as_run = forecast.mark()
            self.recover()
            # Parking goes by a guess at its harm, and that run has the facts.
            if forecast.strands(as_run) > 0:
                forecast.undo(as_run)
            if (forecast.strands(mark), -forecast.gain(mark)) >= (0, 0):
                forecast.undo(mark)

    def mend(self, mark: Mark, *, news: bool = False) -> None:
        """Find a way on for journeys that have got stuck since, and after news for all that are parked."""
        if self._park(self.forecast.changed(mark)) or news:
            self.recover()

    def _park(self, names: Iterable[str]) -> bool:
        """Cut short those of these journeys that are stuck, where they get to. True if there were any."""
        layouts = {}
        for old in (self.forecast.journeys[name] for name in sorted(names)):
            if old.stuck:
                moments = [time * TICK for time in old.times if time < NEVER]
                route = old.route[: old.entered + len(moments)]
                layouts[old.name] = Layout(route, self._traffic.unfinished(old.duty, route), moments)
        return bool(layouts) and self.forecast.lay(layouts)

    def divert(self, names: Iterable[str]) -> None:
        """Send these journeys round the closures that hold them up, where the routing search would not.

        That is by another track if the closure may not end, and by a long way round if that pays.
        """
        traffic, forecast = self._traffic, self.forecast
        for name in sorted(names):
            for closure in dict.fromkeys(
                wait.closure for wait in forecast.journeys[name].waits if wait.closure
            ):
                journey, mark = forecast.journeys[name], forecast.mark()
                if journey.stranded:
                    break
                if closure in traffic.doubtful and (
                    route := traffic.other_track(name, journey.route, journey.entered, closure)
                ):
                    self._replace(journey, route, parked=False)
                elif route := traffic.long_way(name, journey.route, journey.entered, closure):
                    self._replace(journey, route, parked=False)
                    if forecast.gain(mark) <= TOLERANCE:
                        forecast.undo(mark)

    def recover(self, names: Iterable[str] | None = None) -> None:
        """Get parked journeys to their ends, or else to where they are least in the way."""
        forecast = self.forecast
        names = [j.name for j in forecast.journeys.values() if j.stranded] if names is None else list(names)
        # Two journeys could trade places for ever, so the passes are counted.
        for _ in range(2 * len(names) + 1):
            names = sorted(
                name for name in {*names, *self._park_orphans()} if forecast.journeys[name].stranded
            )
            able = [name for name in names if not forecast.missing_host(name)]
            if not [n for n in able if self._revive(n)] and not [n for n in able if self._shelter(n)]:
                break
        self._park_orphans()

    def _park_orphans(self) -> list[str]:
        """Keep out the portions whose trains do not come."""
        forecast, orphans = self.forecast, []
        while found := [
            name
            for name, move in forecast.tied_moves(feeds=False).values()
            if not move and not forecast.journeys[name].entered and forecast.missing_host(name)
        ]:
            forecast.lay({name: Layout((), len(self._traffic.duty(name).trains), []) for name in found})
            orphans += found
        return orphans

    def obstacle(self, name: str) -> Closure | str | None:
        """The lasting closure, or else the parked train, that strands a duty."""
        traffic, journey = self._traffic, self.forecast.journeys[name]
        closed, duty = self._closed(), traffic.duty(name)
        if way := self._way(name, closed):
            parked = {block: other.route[-1].train for other, block in self._parked(name)}
            return next((parked[step.block] for step in way[journey.entered :] if step.block in parked), None)
        links, leg = traffic.scenario.network.links, journey.route[-1].leg if journey.route else 0
        ahead = [links[move] for move in pairwise(step.block for step in duty.route[leg:]) if move in links]
        on_its_way = [name for link in ahead for name in (*link.switches, link.target)]
        gates = frozenset(chain.from_iterable(traffic.scenario.network.gates.values()))
        closures = traffic.conditions.closures([*on_its_way, duty.route[0].block, *sorted(closed - gates)])
        return next((closure for closure in closures if closure.until is None), None)

    def _closed(self) -> frozenset[str]:
        return self._traffic.conditions.closed_for_good()

    def _parked(self, but: str) -> list[tuple[Journey, str]]:
        """The other parked journeys that take up a block, and that block."""
        held, journeys = self._traffic.resources.held, self.forecast.journeys.values()
        parked = ((j, j.route[-1].block) for j in journeys if j.stranded and j.route and j.name != but)
        return [(journey, block) for journey, block in parked if held[block]]

    def _way(self, name: str, avoid: frozenset[str]) -> Route | None:
        """A route to the duty's end, from where it is now."""
        traffic, journey = self._traffic, self.forecast.journeys.get(name)
        route = journey.route if journey and journey.route else traffic.duty(name).route
        entered = journey.entered if journey else 0
        if route[-1].leg == traffic.duty(name).route[-1].leg and not traffic.uses(route, entered, avoid):
            return route
        key = (traffic.duty(name), tuple(step.block for step in route), entered, avoid)
        if key not in self._ways:
            self._ways[key] = traffic.router(name).around(route, entered, avoid)
        return self._ways[key]

    def _revive(self, name: str) -> bool:
        forecast, traffic = self.forecast, self._traffic
        old, closed = forecast.journeys[name], self._closed()
        blocked = closed | {block for _, block in self._parked(name)}
        # A train may still get through before a closure begins, or before another train parks.
        begun = traffic.conditions.closed_for_good(by=forecast.now)
        routes = [self._way(name, avoid) for avoid in dict.fromkeys((blocked, closed, begun))]
        if routes[0] and len(old.route) > old.entered:
            # Going on from its parking place, once all others have passed, cannot fail.
            routes.append(traffic.router(name).around(old.route, len(old.route), blocked))
        return any(self._replace(old, route, parked=False) for route in dict.fromkeys(routes) if route)

    def _shelter(self, name: str) -> bool:
        """Park where the fewest trains are stranded, and then where the fewest are in the way."""
        forecast, traffic = self.forecast, self._traffic
        old, closed, duty = forecast.journeys[name], self._closed(), traffic.duty(name)
        if not old.route and len(duty.trains) == 1:
            return False
        doomed = closed | {block for other, block in self._parked(name) if not self._way(other.name, closed)}
        others = [
            d
            for d in traffic.duties.values()
            if d.route and d.name != name and d.name not in traffic.finished
        ]
        users = {avoid: self._users((d.name for d in others), avoid) for avoid in {closed, doomed}}
        blocks = traffic.scenario.network.blocks

        def held(route: Route) -> str:
            return route[-1].block if route and blocks[route[-1].block].kind != "yard" else ""

        def nuisance(route: Route) -> tuple[int, bool, bool]:
            block = held(route)
            hindered = sum(len(using.get(block, ())) for using in users.values())
            return hindered, bool(block) and not blocks[block].station, bool(route)

        def stranded(route: Route) -> int:
            avoid, using = doomed | {held(route)}, users[doomed].get(held(route), ())
            lost = [
                traffic.duty(other)
                for other in using
                if self._way(other, doomed) and not self._way(other, avoid)
            ]
            return traffic.unfinished(duty, route) + sum(len(other.trains) for other in lost)

        start = old.route[: old.entered]
        refuges = [start]
        for avoid in dict.fromkeys((closed, doomed)):
            refuges += traffic.router(name).refuges(old.route or duty.route, old.entered, avoid)
        # A train in its last block can always finish, so that is no place to park it.
        last_legs = set({step.train: step.leg for step in duty.route}.values())
        refuges = [route for route in refuges if not route or route[-1].leg not in last_legs]
        refuges.sort(key=lambda route: not (route and route[-1].waypoint))
        by_use = sorted(refuges, key=nuisance)[: REFUGES // 2]
        by_own = sorted(refuges, key=lambda route: (traffic.unfinished(duty, route), nuisance(route)))[
            :REFUGES
        ]
        harm = {route: (stranded(route), nuisance(route)) for route in (old.route, *by_use, *by_own)}
        better = sorted((route for route in harm if harm[route] < harm[old.route]), key=harm.__getitem__)
        if self._way(name, closed):  # It only waits for another to make way, so it must not cut itself off.
            better = [route for route in better if traffic.router(name).around(route, len(route), closed)]
        return any(self._replace(old, route, parked=True) for route in better)

    def _users(self, names: Iterable[str], avoid: frozenset[str]) -> dict[str, list[str]]:
        """For each block, the duties that would use it on their way round `avoid`, or else to park."""
        users: dict[str, list[str]] = {}
        for name in names:
            journey = self.forecast.journeys.get(name)
            route = self._way(name, avoid) or (journey.route if journey else ())
            for step in route[journey.entered if journey else 0 :]:
                using = users.setdefault(step.block, [])
                if name not in using[-1:]:
                    using.append(name)
        return users

    def _replace(self, old: Journey, route: Route, *, parked: bool) -> bool:
        stranded = self._traffic.unfinished(old.duty, route) if parked else 0
        return self.forecast.fit(old.name, route, stranded, YIELDING)
