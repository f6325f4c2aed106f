"""An answer that takes time to arrive, while the trains run on under the old plan."""

from collections.abc import Mapping

from optimizer.forecast.journey import Journey
from optimizer.forecast.plan import Deadlock, Plan
from optimizer.loop.decision import Decision, Outcome
from optimizer.loop.fallbacks import Fallbacks
from optimizer.loop.repair import Repair
from optimizer.schedule import TOLERANCE
from optimizer.traffic import Traffic


class Proposal:
    """The plan's routes and orders as they stand, to replace the journeys `before`."""

    def __init__(
        self, plan: Plan, before: Mapping[str, Journey], decisions: list[Decision], fallbacks: Fallbacks
    ) -> None:
        self._fallbacks = fallbacks
        self._moves = [move for journey in before.values() for move in journey.moves]
        self._made, self._before, self.decisions = plan.now, before, decisions
        self.changed = plan.changed()
        self._routes = {name: j.route for name, j in plan.journeys.items() if j.route != before[name].route}
        self._times = {name: {move.index: move.time for move in j.moves} for name, j in plan.journeys.items()}

    def adopt(self, plan: Plan, traffic: Traffic, repair: Repair, baseline: bool) -> bool:
        """Check it again and take it over. If it has gone stale, the plan stays and that is a fallback."""
        if not self.changed:
            return True
        mark, worth = plan.mark(), (plan.stranded, plan.cost + TOLERANCE)
        fault = self._apply(plan, traffic, repair)
        if not fault and (plan.stranded, -float("inf") if baseline else plan.cost) > worth:
            fault = "it had become worse than the plan in hand"
        if fault:
            plan.undo(mark)
            adopted = [decision for decision in self.decisions if decision.outcome is Outcome.ADOPTED]
            for decision in adopted:
                self._fallbacks.mark(decision, f"the answer came too late: {fault}")
            for decision in self.decisions:
                decision.cost_after, decision.reroutes, decision.held = decision.cost_before, 0, []
        return not fault

    def _apply(self, plan: Plan, traffic: Traffic, repair: Repair) -> str:
        if any(plan.journeys.get(name, old) is not old for name, old in self._before.items()):
            return "a closure had changed the routes"
        mark, moves = plan.mark(), []
        for name, route in self._routes.items():
            old = self._before[name]
            past, present = max(0, old.entered - 1), slice(max(0, old.entered - 1), old.entered)
            if (
                route[:past] != old.route[:past]
                or [s[:2] for s in route[present]] != [s[:2] for s in old.route[present]]
                or old.next is None
            ):
                return "a train had passed the start of its new route"
            moves += plan.take(name)
            plan.put(journey := traffic.journey(name, route, plan.now, old))
            plan.link(journey.holds)
        if any(m.made and m.time < self._times[m.journey.name][m.index] for m in self._moves):
            return "a train that it would have held had gone"
        newcomers = [
            n for n, j in plan.journeys.items() if n not in self._times and not (j.entered or j.stranded)
        ]
        moves += [move for name in newcomers for move in plan.take(name)]
        ranks = {
            move: self._rank(self._times[name][move.index], plan.now)
            for name, journey in plan.journeys.items()
            if name in self._times
            for move in journey.moves
        }
        try:
            plan.reorder(ranks)
            plan.retime(moves)
        except Deadlock:
            return "the trains had gone on in another order"
        if any(plan.journeys[name].stuck for name in plan.changed(mark)):
            return "a closure had come in its way"
        for name in newcomers:
            repair.admit(name)
        return ""

    def _rank(self, time: int, now: int) -> float:
        """Moves that were meant to be over keep their order, behind those that really are."""
        return time if time > now else now + (time - self._made) / (now - self._made + 1)
