"""Choosing measures round closures and breakdowns, once the conflicts have been settled without new ones."""

import math
import time
from collections.abc import Callable, Iterable, Iterator

from optimizer.forecast.forecast import Forecast, Mark
from optimizer.forecast.journey import Journey
from optimizer.forecast.waits import Waits
from optimizer.loop.decision import Decision, Outcome
from optimizer.loop.policy import MOST_JOURNEYS, Policy
from optimizer.loop.repair import YIELDING, Repair
from optimizer.loop.routing import Routing
from optimizer.measures.alone import STRANDED, Alone, blockages
from optimizer.measures.fitting import refit
from optimizer.measures.search import LIMITS, MeasureSearch, Trial
from optimizer.measures.sets import MeasureSet, MeasureSets
from optimizer.problem import Status
from scenarios.measures import WHOLLY, Cut
from scenarios.stock import Working

MOST_TRAINS = 64  # That one decision may cut or turn into: those in trouble, the earliest first.
FULL_EFFORT = 8  # With fewer trains newly in trouble, and no other news, a decision gets less.
TRIALS = 3  # Sets that are put to a solver of orders.
WORK, FOR_JOURNEY = 10_000, 5_000  # Of the routing search in one trial.


class Measuring:
    """`settle` has the solver take up some duties' waits. Unless it is `joint`, all orders are its own."""

    def __init__(
        self,
        repair: Repair,
        routing: Routing,
        policy: Policy,
        settle: Callable[[Iterable[str]], list[Decision]],
        *,
        joint: bool,
    ) -> None:
        self._forecast, self._repair, self._routing, self._policy = repair.forecast, repair, routing, policy
        self._settle, self._joint = settle, joint
        self._weighed: set[str] = set()  # The trains in trouble that a decision has seen since the last news.

    def note_news(self) -> None:
        self._weighed.clear()

    def decide(self) -> list[Decision]:
        forecast, began = self._forecast, time.perf_counter()
        blocked, stated = blockages(forecast), forecast.traffic.stated.all
        if not blocked and all(stated.issuperset(j.duty.cuts) for j in forecast.journeys.values() if j.route):
            return []
        trains, troubled = self._trains()
        if not (new := troubled - self._weighed):
            return []
        effort = self._policy.measure_effort * (min(1, len(new) / FULL_EFFORT) if self._weighed else 1)
        self._weighed |= new
        mark, alone = forecast.mark(), Alone(forecast, blocked)
        sets = MeasureSets(forecast, alone, trains)
        search = MeasureSearch(sets, lambda chosen, limit: self._attempt(alone, chosen, limit), effort)
        with forecast.plan.own_chances():  # So that a search in vain leaves the rest of the day as it was.
            better = search.run(self._trial(alone, 0))
        decisions: list[Decision] = []
        for chosen in better[:TRIALS]:
            if not self._joint:
                forecast.undo(mark)
                if not self._put_in(chosen):
                    continue
            decision = self._record(mark, sets.present, chosen, len(search.tried) - 1)
            decision.seconds, calls = time.perf_counter() - began, self._settle(forecast.changed(mark))
            if (forecast.strands(mark), LIMITS.gain - forecast.gain(mark)) < (0, 0) or self._joint:
                return [*decisions, decision, *calls]
            decisions += map(Decision.undone, calls)
        forecast.undo(mark)
        return decisions

    def _trains(self) -> tuple[dict[str, int], set[str]]:
        """The trains to choose from, each with the step that it waits longest for, and those in trouble."""
        forecast, routes = self._forecast, self._forecast.traffic.stock.routes
        troubled, longest = set[str](), dict[str, tuple[int, int]]()
        for journey in forecast.journeys.values():
            troubled.update(_in_trouble(journey), (wait.other_train for wait in journey.waits if wait.other))
            for wait in journey.waits:
                step = journey.step_before(wait.move)
                held = wait.time - wait.ready, journey.duty.in_train(step.leg) + 1
                longest[step.train] = max(held, longest.get(step.train, held))
        duties = (forecast.traffic.scenario.duty_of[name] for name in forecast.journeys)
        known = {
            train.name
            for duty in (*duties, *(j.duty for j in forecast.journeys.values()))
            for train in duty.trains
        }
        known.update(troubled)
        known -= _feeders(forecast)
        open_ = [name for name in known if name in troubled or (routes[name][-1].due or 0) > forecast.now]
        open_.sort(key=lambda name: (name not in troubled, routes[name][0].due, name))
        return {name: longest.get(name, (0, 0))[1] for name in open_[:MOST_TRAINS]}, troubled

    def _attempt(self, alone: Alone, chosen: MeasureSet, limit: float) -> Trial:
        forecast, mark = self._forecast, self._forecast.mark()
        steps = sum(len(mark[name].route) - mark[name].entered for name in self._changes(chosen))
        if not self._put_in(chosen):
            return Trial(math.inf, {}, steps)
        waits = Waits(forecast)
        if names := [
            name for name in waits.tied_to(forecast.changed(mark), MOST_JOURNEYS) if waits.involving(name)
        ]:
            free = [] if self._policy.reroute == "off" else [n for n in names if forecast.journeys[n].route]
            fitted = forecast.mark()
            self._routing.improve(names, free, WORK + FOR_JOURNEY * len(names))
            if forecast.gain(fitted) < 0:
                forecast.undo(fitted)
        if (trial := self._trial(alone, steps)).cost >= limit:
            forecast.undo(mark)
        return trial

    def _changes(self, chosen: MeasureSet) -> dict[str, Working]:
        duties = self._forecast.traffic.duties
        return {
            n: working
            for n, working in chosen.workings.items()
            if working != (duties[n].parts, duties[n].cuts)
        }

    def _put_in(self, chosen: MeasureSet) -> bool:
        fitted = refit(self._forecast, self._changes(chosen), YIELDING)
        if fitted:
            self._repair.recover()
        return fitted

    def _trial(self, alone: Alone, steps: int) -> Trial:
        """What the plan now costs, on the scale of `alone`."""
        total, excess, waits = 0.0, dict[str, float](), Waits(self._forecast)
        for name, journey in self._forecast.journeys.items():
            parts, cuts = journey.duty.parts, journey.duty.cuts
            total += (cost := journey.cost + STRANDED * journey.stranded - sum(map(alone.worth, parts)))
            caused = sum(waits.cost(wait) for wait in waits.involving(name) if wait.other == name)
            excess[name] = max(0, cost - alone.cost(name, Working(parts, cuts))) + caused
        return Trial(total, excess, steps)

    def _record(self, mark: Mark, before: MeasureSet, after: MeasureSet, tried: int) -> Decision:
        forecast = self._forecast
        made, withdrawn = after.cuts.all - before.cuts.all, before.cuts.all - after.cuts.all
        trains = sorted({name for cut in made | withdrawn for name in (cut.train, cut.into) if name})
        cost = sum(forecast.journeys[name].cost for name in forecast.changed(mark))
        cost += forecast.traffic.missed_call * max(
            0,
            sum(
                sum(mark[n].duty.legs_run()) - sum(forecast.journeys[n].duty.legs_run())
                for n in after.differs(before)
            ),
        )
        details = {"measures": self._told(made), "withdrawn": self._told(withdrawn), "tried": tried}
        outcome = Status.FEASIBLE, Outcome.ADOPTED, cost + forecast.gain(mark), cost
        return Decision(forecast.now, trains, "", 0, 0, *outcome, by_solver=False, details=details)

    def _told(self, cuts: frozenset[Cut]) -> list[tuple[str, str, str]]:
        """Each as its train, where that ends, and what it turns into. What a turn implies is left out."""
        scenario, turned = self._forecast.traffic.scenario, {cut.into for cut in cuts}
        return [
            (
                train,
                ""
                if step <= 0
                else scenario.network.blocks[scenario.trains[train].steps[step].block].station,
                into,
            )
            for train, step, into, _ in sorted(cuts)
            if step != WHOLLY or train not in turned
        ]


def _feeders(forecast: Forecast) -> set[str]:
    """The trains whose stock is yet to bring a portion, as the search cannot weigh the loss of that."""
    traffic, found = forecast.traffic, set[str]()
    for duty in traffic.duties.values() if traffic.ties.all else ():
        for end in traffic.ties.ends(duty):
            if end.feeds:
                found.update(step.train for step in duty.route[: end.leg + 1])
    return found


def _in_trouble(journey: Journey) -> Iterator[str]:
    """The duty's trains that are late, stranded or cut."""
    yield from (name for cut in journey.duty.cuts for name in (cut.train, cut.into) if name)
    yield from (train.name for train in journey.duty.trains[len(journey.duty.trains) - journey.stranded :])
    late = journey.costs[journey.entered - journey.first :].nonzero()[0] + journey.entered
    yield from (journey.step_before(move).train for move in late.tolist())
