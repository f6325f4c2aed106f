"""The run that knows everything from the start, as a yardstick for the others."""

from dataclasses import replace

from optimizer.displib.problem import AnySolver
from optimizer.loop.policy import Policy
from optimizer.loop.repair import Precedent
from optimizer.schedule import TOLERANCE
from optimizer.solvers import is_paid
from scenarios import BreakdownAt, Delay, Scenario
from scenarios.additions import additions, without
from scenarios.stated import stated_cuts
from sim.engine.railway import Railway
from sim.engine.timing import Timing
from sim.options import Options
from sim.record.figures import weighted_delay


def foreseen(scenario: Scenario, solver: AnySolver, policy: Policy) -> tuple[Scenario, Precedent | None]:
    """What the same solver does at the defaults. Whoever knows all can do that, so hindsight starts from it.

    A rule would not keep to it, and a service would charge for it. That run also tells which trains the
    breakdowns that are given by place strike. Not even hindsight knows what is going to be added.
    """
    known = without(scenario, additions(scenario))
    follows = known.disruptions and not (getattr(solver, "baseline", False) or is_paid(solver))
    if not follows and not any(isinstance(d, BreakdownAt) for d in known.disruptions):
        return scenario, None
    railway = Railway(known, solver, policy, Options().timing())
    railway.run()
    precedent = {name: (log.duty, log.route, log.times) for name, log in railway.logs.items()}
    added = (d for d in scenario.disruptions if vars(d).get("added"))
    return scenario.disrupted_by([*railway.as_run(known).disruptions, *added]), precedent if follows else None


def is_bound(scenario: Scenario, railway: Railway, policy: Policy) -> bool:
    """Whether no run with this way of rerouting can have less delay than the one in hindsight has."""
    delay = weighted_delay(railway.logs.values())
    if railway.planner.chosen.keys() - stated_cuts(scenario).all or additions(scenario):
        return False
    if delay == 0:
        return True
    # Routes are chosen by a heuristic, and only a delay costs the same whenever the train gets there.
    exact = (
        policy.reroute == "off"
        and policy.max_delay is None
        and not (policy.cancel or scenario.connections or scenario.ties.all)
    )
    if not (exact and railway.planner.proven and all(isinstance(d, Delay) for d in scenario.disruptions)):
        return False
    if scenario.wait_at == "signals":
        return True
    # A train that is surprised on the line may wait there, which hindsight never plans.
    freer = Railway(replace(scenario, wait_at="signals"), railway.planner.calls.solver, policy, Timing())
    freer.run()
    return freer.planner.proven and weighted_delay(freer.logs.values()) > delay - TOLERANCE
