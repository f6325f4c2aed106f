"""Holding trains for connections, as far as the forecast says that this saves them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from optimizer.forecast.forecast import Forecast, Mark
from optimizer.plan.graphs import NEVER
from optimizer.traffic.pricing import Hold
from scenarios.timetable import Duty

ROUNDS = 12  # A hold may delay its own feeder, or another's. One that still grows after so many is given up.
Call = tuple[str, int]  # A train, and one of its steps.


class Feeder(NamedTuple):
    call: Call
    change: int
    latest: int  # Until when the second train may wait.


class Connections:
    def __init__(self, forecast: Forecast) -> None:
        self._forecast, self._traffic = forecast, forecast.traffic
        scenario, routes = self._traffic.scenario, self._traffic.stock.routes
        self._feeders: dict[Call, list[Feeder]] = defaultdict(list)  # By the call of the second train.
        self._bearing: dict[str, set[Call]] = defaultdict(
            set
        )  # Those calls, by each train that bears on them.
        for connection in scenario.connections:
            if connection.wait:
                arrives, leaves = connection.steps(scenario.network, scenario.trains)
                latest, call = (
                    (routes[connection.second][leaves].due or 0) + connection.wait,
                    (connection.second, leaves),
                )
                self._feeders[call].append(Feeder((connection.first, arrives), connection.change, latest))
                self._bearing[connection.first].add(call)
                self._bearing[connection.second].add(call)
        self._arrivals: dict[Call, tuple[str, int]] = {}  # Each feeder's duty and time, as last forecast.
        self._seen: Mark = {}

    def update(self) -> None:
        """Bring the holds into line with the plan, and the plan with them."""
        if not self._feeders:
            return
        holds, given_up, turns = self._traffic.holds, set[tuple[Call, Feeder]](), 0
        while calls := sorted(set(self._outdated())):
            changed, turns = set(), turns + 1
            for call in calls:
                old, wanted = holds.get(call), []
                for feeder in self._feeders[call]:
                    name, arrives = self._arrival(feeder.call)
                    hold = Hold(arrives + feeder.change, name, arrives)
                    if hold.until > feeder.latest or (
                        turns > ROUNDS and hold.until > (old.until if old else -NEVER)
                    ):
                        given_up.add((call, feeder))
                    wanted += [hold] * ((call, feeder) not in given_up)
                if (new := max(wanted, default=None)) != old:
                    holds.update({call: new}) if new else holds.pop(call)
                    changed.add(self._running(call, leaving=True))
            self._forecast.hold(sorted(d.name for d in changed if d and d.name in self._forecast.journeys))

    def _outdated(self) -> Iterator[Call]:
        before, self._seen = self._seen, self._forecast.mark()
        for name, journey in self._seen.items():
            if (old := before.get(name)) is not journey:
                for train in (*journey.duty.trains, *(old.duty.trains if old else ())):
                    yield from self._bearing.get(train.name, ())

    def _arrival(self, call: Call) -> tuple[str, int]:
        """Beyond the horizon, a train is taken to be on time."""
        if not (duty := self._running(call, leaving=False)):
            return "", NEVER
        if journey := self._forecast.journeys.get(duty.name):
            move = bisect_left(journey.route, duty.in_route(*call) or 0, key=lambda step: step.leg)
            time = NEVER if move == len(journey.route) else (*journey.past, *journey.times)[move]
            self._arrivals[call] = duty.name, time
        return self._arrivals.get(call, (duty.name, self._traffic.stock.arrival(*call)))

    def _running(self, call: Call, *, leaving: bool) -> Duty | None:
        """The duty that brings the train to this call, or takes it on."""
        (train, step), duties = call, self._traffic.duties
        own = duties[self._traffic.scenario.duty_of[train].name]
        for duty in (own,) if own.in_route(train, 0) is not None and not own.cuts else duties.values():
            if any(
                p.train == train and p.first + (not leaving) <= step <= p.last - leaving for p in duty.parts
            ):
                return duty
        return None
