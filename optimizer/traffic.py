"""The railway as the dispatcher believes it to be, turned into plain steps."""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise

from optimizer.forecast.journey import NEVER, Bar, Journey, Move, Step
from scenarios.conditions import Conditions
from scenarios.network import Network
from scenarios.routes import Router
from scenarios.scenario import Scenario
from scenarios.timetable import Duty, Route


class Traffic:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.conditions = Conditions(scenario)  # What the dispatcher has been told.
        self._crosses = _contended_switches(scenario.network)
        self._routers: dict[str, Router] = {}
        self.finished: set[str] = set()

    def duty(self, name: str) -> Duty:
        return self.scenario.duty_of[name]

    def router(self, name: str) -> Router:
        if name not in self._routers:
            self._routers[name] = _router(self.scenario.network, self.duty(name))
        return self._routers[name]

    def finish(self, name: str) -> None:
        self.finished.add(name)
        self._routers.pop(name, None)

    def journey(
        self, name: str, route: Route, now: int, like: Journey | None = None, *, parked: bool = False
    ) -> Journey:
        """The duty on this route, from where `like` has got to. If `parked`, it stays at the end."""
        duty = self.duty(name)
        entered, since = (like.entered, like.since) if like else (0, 0)
        entry = self.conditions.entry(duty)
        steps = self._steps(duty, route, entered, since if entered else max(entry, now), {})
        stranded = self.unfinished(name, route) if parked else 0
        return Journey(
            name,
            route,
            steps,
            entry=entry,
            due=duty.entry,
            now=now,
            entered=entered,
            since=since,
            stranded=stranded,
        )

    def least_cost(self, journey: Journey, route: Route, now: int) -> float:
        """What the journey would cost on this route at the very least. Far quicker than building it."""
        entered, cost = journey.entered, 0.0
        time = journey.since if entered else max(now, self.conditions.entry(self.duty(journey.name)))
        for _, _, seconds, _, _, call, due, departs, weight in route[max(0, entered - 1) :]:
            time = time + seconds if time + seconds > now else now
            if due is not None and (call or departs):
                time = time if time > due else due
                cost += weight * (time - due)
        return cost

    def uses(self, route: Route, entered: int, resources: frozenset[str]) -> bool:
        """Whether the steps from `entered` on enter any of these blocks or switches."""
        links = self.scenario.network.links
        if not resources or (not entered and route and route[0].block in resources):
            return bool(resources)
        moves = pairwise(step.block for step in route[max(0, entered - 1) :])
        return any(links[move].uses(resources) for move in moves if move in links)

    def unfinished(self, name: str, route: Route) -> int:
        """How many of the duty's trains are stranded if it stays at the end of this route."""
        names = [train.name for train in self.duty(name).trains]
        return len(names) - (names.index(route[-1].train) if route else 0)

    def reprice(self, journey: Journey) -> list[Move]:
        """Bring a journey's terms up to date with the news and with its times. Returns the changed moves."""
        duty = self.duty(journey.name)
        times = {move.index: move.time for move in journey.moves if move.time < NEVER}
        steps = self._steps(duty, journey.route, journey.entered, journey.since, times)
        return journey.price(steps, self.conditions.entry(duty))

    def mispriced(self, journey: Journey) -> bool:
        """Whether the step just entered takes another time than the plan has for it."""
        duty, move = self.duty(journey.name), journey.next
        if move is None or move.earliest == NEVER or not self.conditions.slows_on_the_way(duty):
            return False
        ready = self.conditions.ready(duty, journey.route, journey.entered - 1, journey.since)
        return ready != max(move.earliest, journey.since + move.seconds)

    def _steps(
        self, duty: Duty, route: Route, entered: int, time: int, times: Mapping[int, int]
    ) -> list[Step]:
        """What depends on the time of entry is priced at `times`, or else as if the duty ran alone."""
        scenario, conditions = self.scenario, self.conditions
        blocks, links = scenario.network.blocks, scenario.network.links
        slows, anywhere = conditions.slows_on_the_way(duty), scenario.wait_at == "signals"
        steps, before, due = [], "", duty.entry
        for index, step in enumerate(route):
            block, link = blocks[step.block], links.get((before, step.block))
            seconds, earliest = step.seconds, step.earliest
            due = due + seconds if step.due is None else step.due
            if earliest is None:
                earliest = -NEVER
            if slows and index >= entered - 1:
                time = times.get(index, time)
                seconds, earliest = self._terms(duty, route, index, time, times.get(index + 1))
                time = max(time + seconds, earliest)
            bars: tuple[Bar, ...] = ()
            if before != step.block and (
                closures := conditions.closures((step.block, *(link.switches if link else ())))
            ):
                spans = {
                    c: (-NEVER if c.start is None else c.start, NEVER if c.until is None else c.until)
                    for c in closures
                }
                bars = tuple(
                    Bar(*spans[closure], closure) for closure in sorted(spans, key=spans.__getitem__)
                )
            steps.append(
                Step(
                    step.train,
                    step.block,
                    () if block.kind == "yard" else (step.block,),
                    self._crosses[before, step.block] if link else (),
                    seconds,
                    earliest,
                    due,
                    step.weight,
                    scenario.trains[step.train].weight,
                    anywhere or block.kind != "line" or step.departs,
                    bars,
                )
            )
            before = step.block
        return steps

    def _terms(self, duty: Duty, route: Route, index: int, entered: int, left: int | None) -> tuple[int, int]:
        """A step's seconds and its earliest leaving, for a train forecast to enter and leave it then."""
        conditions, step = self.conditions, route[index]
        delays = conditions.delays(duty, route, index)
        delay = sum(delay.seconds for delay in delays)
        seconds = conditions.seconds(route, index, entered) + delay
        floor = step.due if delays else step.earliest
        earliest = -NEVER if floor is None else floor + delay
        if breakdowns := conditions.breakdowns(step.train):
            ready = conditions.ready(duty, route, index, entered)
            if ready > max(entered + seconds, earliest):
                seconds = ready - entered
            for breakdown in breakdowns:
                if left is not None and entered < breakdown.start <= left <= breakdown.until:
                    earliest = max(earliest, breakdown.until)
        return seconds, earliest


# A study runs one railway again and again, so what is found out about it is kept.
_router = lru_cache(64)(Router)


@lru_cache(1)
def _contended_switches(network: Network) -> dict[tuple[str, str], tuple[str, ...]]:
    """For each link, the switches that need an order of their own.

    One does not if all moves over it also use one block, or one other switch: that order covers it.
    """
    moves: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for move, link in network.links.items():
        for switch in link.switches:
            moves[switch].add(move)
    contended = set()
    for switch, over in moves.items():
        move = min(over)
        by_block = any(network.blocks[b].kind != "yard" and all(b in other for other in over) for b in move)
        by_switch = any(
            over < moves[other] or (over == moves[other] and other < switch)
            for other in network.links[move].switches
        )
        if not by_block and not by_switch:
            contended.add(switch)
    return {
        move: tuple(dict.fromkeys(s for s in link.switches if s in contended))
        for move, link in network.links.items()
    }
