"""What a working would cost if its stock had the railway to itself, but for the blockages."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from optimizer.forecast.forecast import Forecast
from optimizer.measures.position import Position
from optimizer.plan.graphs import NEVER
from scenarios.legs import legs_of
from scenarios.stock import Working
from scenarios.timetable import Duty, Part

STRANDED = 1e13  # The cost of a train that never gets to its end. It outweighs all else.
FOR_LEG = 0.5  # Of a leg that is not run, besides its price, so that no train is cancelled for nothing.


class Blockage(NamedTuple):
    resources: frozenset[str]
    start: int
    until: int
    by: str = ""  # The broken-down train that stands there.


def blockages(forecast: Forecast) -> list[Blockage]:
    """The closures and breakdowns that the dispatcher knows of, and that are not over."""
    traffic, now, found = forecast.traffic, forecast.now, []
    for closure in traffic.conditions.all_closures():
        start, until = closure.start, closure.until
        found.append(
            Blockage(
                frozenset(closure.resources),
                -NEVER if start is None else start,
                NEVER if until is None else until,
            )
        )
    for journey in forecast.journeys.values():
        for breakdown in (
            b
            for train in journey.duty.trains
            for b in traffic.conditions.breakdowns(journey.name, train.name)
        ):
            moves = sum(time < breakdown.start for time in (*journey.past, *journey.times))
            blocks = [s.block for s in journey.route[max(0, moves - 1) : moves] if s.train == breakdown.train]
            held = frozenset(block for block in blocks if traffic.resources.held[block])
            found.append(Blockage(held, breakdown.start, breakdown.until, breakdown.train))
    return [blockage for blockage in found if blockage.until > now]


class Alone:
    """Costs are weighted seconds from now on, less the price of the legs that are run."""

    def __init__(self, forecast: Forecast, blocked: list[Blockage]) -> None:
        self._traffic, self._now, self._blockages = forecast.traffic, forecast.now, blocked
        self._journeys = forecast.mark()
        self.bars, self._bars_of = cache(self._bars), cache(self._find_bars)
        self._run, self._start = cache(self._run_part), cache(self._starts_at)
        self.cost, self.worth = cache(self._cost), cache(self._worth)

    def _cost(self, name: str, working: Working) -> float:
        at, step, time = self._start(name)
        cost = -sum(map(self.worth, working.parts))
        for number in range(at, len(working.parts)):
            part, turned = working.parts[number], number > 0 and working.parts[number - 1].ends
            if number == at and step > part.last:  # It has already passed the train's last step.
                continue
            delay, time = self._run(
                name, part, max(step, part.first) if number == at else part.first, time, turned
            )
            if time >= NEVER:
                return cost + STRANDED * (len(working.parts) - number)
            cost += delay
        return cost

    def _worth(self, part: Part) -> float:
        steps = self._traffic.scenario.trains[part.train].steps[part.first : part.last + 1]
        return sum([FOR_LEG + self._traffic.missed_call * step.weight for step in steps if step.call][1:])

    def _starts_at(self, name: str) -> tuple[int, int, int]:
        """The part and the waypoint from which the stock has a choice, and when it is there."""
        journey = self._journeys[name]
        at, route, entered = Position.of(journey, self._now), journey.route, journey.entered
        if not entered:
            return 0, 0, max(self._now, self._traffic.conditions.entry(journey.duty))
        if at.there:
            return at.part, at.step, journey.past[-1]
        ahead = next((n for n in range(entered, len(route)) if route[n].waypoint), None)
        if ahead is None:
            return at.part, at.step, NEVER
        time = journey.past[-1]
        for index in range(entered - 1, ahead):
            time = max(self._now, self._traffic.conditions.ready(journey.duty, route, index, time))
        if any(wait.closure and wait.move <= ahead for wait in journey.waits):
            time = journey.time(ahead)
        return at.part, journey.duty.in_train(route[ahead].leg), time

    def _run_part(self, stock: str, part: Part, first: int, time: int, turned: bool) -> tuple[float, int]:
        """The weighted delay from entering the step `first` at that time, and when the part is over."""
        traffic, conditions, bars = self._traffic, self._traffic.conditions, self.bars(part.train)
        duty, delay = replace(traffic.scenario.duty_of[part.train], name=stock), 0.0
        steps, offset = (
            traffic.stock.steps(part, traffic.turnaround, turned=turned),
            duty.in_route(part.train, 0) or 0,
        )
        for index in range(first, part.last + 1):
            step = steps[index - part.first]
            for blockage in bars.get(index, ()) if index > first else ():
                time = blockage.until if blockage.start <= time < blockage.until else time
            if time >= NEVER:
                break
            if step.call == "end":
                left = conditions.progress(stock, part.train, max(time + step.seconds, step.due or 0), 0)
            else:
                saved = duty.route[offset + index].seconds - step.seconds
                left = conditions.ready(duty, duty.route, offset + index, time - saved)
            left = max(left, self._now)
            delay += step.weight and step.weight * step.lateness(time, left)
            time = left
        return delay, time

    def _bars(self, train: str) -> dict[int, list[Blockage]]:
        """For some of the train's steps, the blockages that keep it out and that no way gets round."""
        bars: dict[int, list[Blockage]] = {}
        for step, blockage in self._bars_of(self._traffic.scenario.duty_of[train]).get(train, ()):
            bars.setdefault(step, []).append(blockage)
        return bars

    def _find_bars(self, duty: Duty) -> dict[str, list[tuple[int, Blockage]]]:
        found: dict[str, list[tuple[int, Blockage]]] = {}
        for index, blockage in self._barred(duty):
            if (train := duty.route[index].train) != blockage.by:
                found.setdefault(train, []).append((duty.in_train(index), blockage))
        return found

    def _barred(self, duty: Duty) -> Iterator[tuple[int, Blockage]]:
        links, legs = self._traffic.scenario.network.links, legs_of(self._traffic.scenario.network, duty)
        for blockage in sorted(self._blockages, key=lambda blockage: blockage.start):
            begun = max(blockage.start, self._now)
            shut = frozenset().union(*(b.resources for b in self._blockages if b.start <= begun < b.until))
            for at, leg in legs.items():
                if leg.barred(blockage.resources) and not leg.passable(shut):
                    moves = enumerate(pairwise(leg.blocks), at + 1)
                    yield (
                        next(
                            n for n, move in moves if move in links and links[move].uses(blockage.resources)
                        ),
                        blockage,
                    )
