"""An answer that takes time to arrive, while the trains run on under the old plan."""

from optimizer.forecast.forecast import Forecast, Layout, Mark
from optimizer.loop.decision import Decision, Outcome
from optimizer.loop.fallbacks import Fallbacks
from optimizer.loop.repair import Repair
from optimizer.measures.position import Position
from optimizer.plan.arrays import TICK
from optimizer.schedule import TOLERANCE
from scenarios.stock import Working


class Proposal:
    """The plan's routes and orders as they stand, to replace those `before`."""

    def __init__(self, forecast: Forecast, before: Mark, decisions: list[Decision]) -> None:
        self._forecast, self._before, self._decisions = forecast, before, decisions
        self._made, self._journeys = forecast.now, forecast.mark()
        self.changed = forecast.changed(before)
        self.overtaken = ""  # By what, if the user has stepped in meanwhile.

    def adopt(self, repair: Repair, fallbacks: Fallbacks, *, baseline: bool) -> bool:
        """Check it again and take it over. If it has gone stale, the plan stays and that is a fallback."""
        if not self.changed:
            return True
        forecast, mark = self._forecast, self._forecast.mark()
        fault = self.overtaken or self._outdated() or self._apply(repair)
        if not fault and (forecast.strands(mark), 0 if baseline else -forecast.gain(mark)) > (0, TOLERANCE):
            fault = "it had become worse than the plan in hand"
        if fault:
            forecast.undo(mark)
            for decision in self._decisions:
                if decision.outcome is Outcome.ADOPTED or decision.reroutes:
                    fallbacks.mark(decision, f"the answer came too late: {fault}")
                decision.cost_after, decision.held = decision.cost_before, []
                decision.saved = decision.reroutes = 0
        return not fault

    def _outdated(self) -> str:
        for name, journey in self._journeys.items():
            route, entered = self._before[name].route, journey.entered
            if self._forecast.journeys.get(name, self._before[name]).route is not route:
                return "a closure had changed the routes"
            position, duty = Position.of(self._before[name], self._forecast.now), journey.duty
            if duty is not self._before[name].duty and not position.allows(Working(duty.parts, duty.cuts)):
                return "it was too late for one of its measures"
            past, present = slice(max(0, entered - 1)), slice(max(0, entered - 1), entered)
            if journey.route is not route and (
                journey.route[past] != route[past]
                or [step.block for step in journey.route[present]] != [step.block for step in route[present]]
                or entered > len(route)
            ):
                return "a train had passed the start of its new route"
        for journey in self._journeys.values():
            if any(journey.past[move] < journey.time(move) for move in range(journey.first, journey.entered)):
                return "a train that it would have held had gone"
        return ""

    def _apply(self, repair: Repair) -> str:
        """Duties that have come since are fitted in afresh, unless they are under way."""
        forecast, mark = self._forecast, self._forecast.mark()
        newcomers = [
            n
            for n, j in mark.items()
            if n not in self._journeys and j.route and not (j.entered or j.stranded)
        ]
        layouts = {name: Layout((), 1, []) for name in newcomers}
        for name, journey in self._journeys.items():
            if name in mark:
                layouts[name] = Layout.of(journey)._replace(moments=list(map(self._moment, journey.times)))
        if not forecast.lay(layouts):
            return "the trains had gone on in another order"
        if any(forecast.journeys[name].stuck for name in forecast.changed(mark)):
            return "a closure had come in its way"
        for name in newcomers:
            repair.admit(name)
        return ""

    def _moment(self, time: int) -> int:
        """Moves that were meant to be over keep their order, behind those that really are."""
        now = self._forecast.now
        return (
            time * TICK
            if time > now
            else now * TICK + (time - self._made + 1) * TICK // (now - self._made + 2)
        )
