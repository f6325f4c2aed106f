"""How `search` settles a conflict: orders on the present routes, and then routes and orders together."""

import time
from collections.abc import Sequence

from optimizer.loop.decision import Outcome
from optimizer.loop.hybrid import movable
from optimizer.loop.policy import Policy
from optimizer.loop.routing import Routing
from optimizer.loop.solving import Conflict
from optimizer.problem import Status
from optimizer.schedule import TOLERANCE

CHEAP_PROOF = 120  # Moves. A larger conflict is only put as a problem if no train may be rerouted.
ON_FIXED_ROUTES = 0.1  # The share of the work that a larger one spends on orders alone.


def settle(conflict: Conflict, routing: Routing, policy: Policy, work: int) -> None:
    journeys = conflict.forecast.journeys
    if (
        policy.reroute == "off"
        or not work
        or sum(len(journeys[n].times) for n in conflict.names) <= CHEAP_PROOF
    ):
        conflict.solve(None)
    else:
        if conflict.calls.folder:
            conflict.excerpt()  # Only to be saved.
        _search(conflict, routing, [], int(ON_FIXED_ROUTES * work))
    if work and policy.rounds and (free := movable(conflict, policy)):
        _search(conflict, routing, free, work)


def _search(conflict: Conflict, routing: Routing, free: Sequence[str], work: int) -> None:
    forecast, began = conflict.forecast, time.perf_counter()
    mark = forecast.mark()
    decision = conflict.record((), sum(len(mark[name].times) for name in conflict.names), 0, Status.FEASIBLE)
    decision.details = {
        "work": routing.improve(conflict.names, free, work),
        "routes": "free" if free else "fixed",
    }
    gain = forecast.gain(mark)
    decision.reroutes = sum(forecast.journeys[name].route != mark[name].route for name in free)
    # The search times a new route only roughly, so what it found may turn out to be no better.
    if gain > TOLERANCE or (decision.reroutes and gain > -TOLERANCE):
        decision.outcome, decision.saved = Outcome.ADOPTED, 0.0 if free else gain
        decision.cost_after -= gain
        conflict.proven = False
        conflict.join(name for name in forecast.changed(mark) if forecast.journeys[name].waits)
    else:
        forecast.undo(mark)
    journeys = [forecast.journeys[name] for name in conflict.names]
    moves = ((j, move) for j in journeys if j.route for move in (j.entered, *(wait.move for wait in j.waits)))
    decision.trains = sorted({journey.step_before(move).train for journey, move in moves})
    decision.seconds = time.perf_counter() - began
    if decision.outcome is Outcome.KEPT and len(conflict.decisions) > 1:  # Not worth a row of its own.
        conflict.decisions.pop()
        conflict.decisions[-1].seconds += decision.seconds
