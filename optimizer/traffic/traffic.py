"""What the dispatcher knows of the railway and its duties."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

from optimizer.plan.graphs import NEVER
from optimizer.traffic.graph import DutyGraph, Shape
from optimizer.traffic.pricing import Hold, Pricing
from optimizer.traffic.resources import Resources
from optimizer.traffic.ways import NearWays, route_alone
from scenarios.conditions import Conditions
from scenarios.disruptions import Closure
from scenarios.network import Network
from scenarios.routes import Router
from scenarios.scenario import Scenario
from scenarios.stated import stated_cuts
from scenarios.stock import Stock
from scenarios.timetable import Duty, Route

# Seconds after its estimated end for which a duty that has another way does not count on a closure to be
# over. By the time that the estimate fails, a train may be on a line from which it can only go there.
CAUTION = 3600


class Traffic:
    def __init__(self, scenario: Scenario, turnaround: int = 300, missed_call: float = 1800) -> None:
        self.scenario, self.turnaround, self.missed_call = scenario, turnaround, missed_call
        self.stock, self.stated = Stock(scenario), stated_cuts(scenario)
        # What each set of stock is to do, under the measures in the plan.
        self.duties = {duty.name: duty for duty in self.stock.duties(self.stated, turnaround)}
        self.holds: dict[tuple[str, int], Hold] = {}  # For connections: by train, and the step that it is in.
        self.conditions = Conditions(scenario)  # What the dispatcher has been told.
        self.resources = Resources(scenario)
        self.doubtful: set[Closure] = set()  # Those whose end is an estimate.
        self.finished: set[str] = set()
        self.ties = scenario.ties
        self._routers: dict[str, Router] = {}
        self._near = NearWays()
        self._has_way: dict[tuple[str, tuple[str, ...]], bool] = {}

    def extend(self, network: Network) -> None:
        """Go on with a network that has more wrong-line links."""
        self.scenario = replace(self.scenario, network=network)
        self.conditions.extend(self.scenario)
        self.resources.extend(network, self.scenario.release)
        self._routers, self._near, self._has_way = {}, NearWays(), {}

    def duty(self, name: str) -> Duty:
        return self.duties[name]

    def router(self, name: str) -> Router:
        if name not in self._routers or self._routers[name].duty is not self.duties[name]:
            self._routers[name] = Router(self.scenario.network, self.duty(name))
        return self._routers[name]

    def finish(self, name: str) -> None:
        self.finished.add(name)
        self._routers.pop(name, None)

    def graph(
        self, name: str, route: Route, first: int, *, begun: bool, parked: bool, wide: bool
    ) -> DutyGraph:
        """The duty's route from the last waypoint by step `first`, and if `wide` the ways near it."""
        while first and not route[first].waypoint:
            first -= 1
        duty = self.duty(name)
        if wide:
            places = self._near.places(self.router(name), route, first, begun=begun, parked=parked)
        else:
            places = route_alone(route, first)
        pricing = Pricing(
            self.scenario.network, self.conditions, self.holds, duty, partial(self.reopening, name)
        )
        return DutyGraph(self.scenario, self.resources, pricing, Shape(places, first, parked, wide))

    def reopening(self, name: str, closure: Closure) -> int:
        """When the duty counts on a closure to end."""
        if closure.until is None:
            return NEVER
        if closure not in self.doubtful:
            return closure.until
        if (key := (name, closure.resources)) not in self._has_way:
            self._has_way[key] = bool(self.other_track(name, self.duty(name).route, 0, closure))
        return closure.until + CAUTION * self._has_way[key]

    def other_track(self, name: str, route: Route, entered: int, closure: Closure) -> Route | None:
        """A way round a closure by the same stations, if there is one."""
        way, blocks = self._way_round(name, route, entered, closure), self.scenario.network.blocks
        stations = {"", *(blocks[step.block].station for step in route)}
        return way if way and all(blocks[step.block].station in stations for step in way) else None

    def long_way(self, name: str, route: Route, entered: int, closure: Closure) -> Route | None:
        """A way round a closure that is not among those near the route, if only such a way is open."""
        closed, ahead = frozenset(closure.resources), route[max(0, entered - 1)].leg
        legs = [leg for at, leg in self.router(name).legs.items() if at >= ahead and leg.barred(closed)]
        if all(leg.passable(closed, far=False) for leg in legs) or not all(
            leg.passable(closed) for leg in legs
        ):
            return None
        return self._way_round(name, route, entered, closure)

    def _way_round(self, name: str, route: Route, entered: int, closure: Closure) -> Route | None:
        router = self.router(name)
        way = router.around(route, entered, self.conditions.closed_for_good() | set(closure.resources))
        return way if way and not router.too_late(way, entered) else None

    def uses(self, route: Route, entered: int, resources: frozenset[str]) -> bool:
        """Whether the steps from `entered` on enter any of these blocks or switches."""
        links = self.scenario.network.links
        if not resources or (not entered and route and route[0].block in resources):
            return bool(resources)
        moves = pairwise(step.block for step in route[max(0, entered - 1) :])
        return any(links[move].uses(resources) for move in moves if move in links)

    def unfinished(self, duty: Duty, route: Route) -> int:
        """How many of the duty's trains are stranded if it stays at the end of this route."""
        names = [train.name for train in duty.trains]
        return len(names) - (names.index(route[-1].train) if route else 0)
