"""One run, from a scenario to its record."""

import gc
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from optimizer.configure import configure
from optimizer.loop.decision import Outcome
from optimizer.loop.policy import Policy
from optimizer.problem import Solver
from optimizer.schedule import TOLERANCE
from optimizer.solvers import in_use, make_solver
from scenarios import Delay, Scenario
from scenarios.draws import definite, draw
from scenarios.validation import validate
from sim.engine.news import as_told
from sim.engine.timing import Progress, Timing
from sim.options import Options
from sim.record.delays import delay_rows
from sim.record.figures import unavoidable_delay, weighted_delay
from sim.record.run import Run, Summary

if TYPE_CHECKING:
    from optimizer.loop.repair import Precedent
    from sim.engine.railway import Railway

VERSION = version("turnout")


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """A run makes millions of small objects, and Python's default spends a third of its time on them."""
    thresholds = gc.get_threshold()
    gc.set_threshold(2_000_000 if thresholds[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@_collecting_seldom()
def simulate(scenario: Scenario, *, progress: Progress | None = None, **options: Any) -> Run:
    """Run a scenario. The options are the fields of `Options`; a bad one raises InputError.

    `progress` is called now and then with the time of day and the number of trains that have finished.
    """
    # These bring in numba, which a command that does not simulate should not wait for.
    from optimizer.routing.search import compile_search
    from sim.engine.railway import Railway

    compile_search()
    began = time.perf_counter()
    scenario = validate(scenario)
    chosen = configure(Options, options, "A run").in_effect()
    solver = make_solver(chosen.solver, chosen.solver_options, chosen.seed)
    policy = chosen.policy(baseline=getattr(solver, "baseline", False))
    name = chosen.solver if isinstance(chosen.solver, str) else f"own:{type(chosen.solver).__name__}"
    scenario = draw(scenario, chosen.seed, chosen.replication)
    start = scenario.duties[0].entry if chosen.hindsight else None
    told = scenario.disrupted_by(as_told(d, chosen.estimate_factor, start) for d in definite(scenario))
    with in_use(solver):
        precedent = _without_hindsight(scenario, solver, policy) if chosen.hindsight else None
        railway = Railway(told, solver, policy, chosen.timing(), progress, precedent)
        stranded = railway.run()
        bound = chosen.hindsight and not stranded and _is_bound(told, railway, solver, policy)
    planner, logs = railway.planner, list(railway.logs.values())
    delay, unavoidable = weighted_delay(logs), unavoidable_delay(scenario, logs)
    delays = list(delay_rows(scenario, logs))
    gain = math.fsum(decision.cost_before - decision.cost_after for decision in planner.decisions)
    saved = math.fsum(decision.saved for decision in planner.decisions)
    summary = Summary(
        scenario=scenario.name,
        solver=name,
        seed=chosen.seed,
        trains=len(scenario.trains),
        finished=sum(log.finished() for log in logs),
        stranded=len(stranded),
        weighted_delay=round(delay, 6),
        unavoidable_delay=round(unavoidable, 6),
        additional_delay=round(delay - unavoidable, 6) + 0.0,
        primary_minutes=round(sum(row.seconds for row in delays if row.kind == "primary") / 60, 6),
        knock_on_minutes=round(sum(row.seconds for row in delays if row.kind == "knock-on") / 60, 6),
        proven_bound=bound,
        conflicts=planner.conflicts,
        solver_calls=len(planner.decisions),
        reroutes=len(planner.reroutes),
        reorders=len(planner.swaps),
        fallbacks=sum(decision.outcome is Outcome.FALLBACK for decision in planner.decisions),
        max_delay_lifted=planner.lifted,
        saved_by_solver=round(saved / 60, 6) + 0.0,
        saved_by_rerouting=round((gain - saved) / 60, 6) + 0.0,
        solver_seconds=round(sum(decision.seconds for decision in planner.decisions), 3),
        wall_seconds=round(time.perf_counter() - began, 3),
        solver_usage=solver.usage() if hasattr(solver, "usage") else {},
        stranded_trains=stranded,
        options=vars(replace(chosen, solver=name, reroute=policy.reroute)),
        version=VERSION,
    )
    return Run.of(scenario, summary, logs, planner, delays)


def _without_hindsight(scenario: Scenario, solver: Solver, policy: Policy) -> "Precedent | None":
    """What the same solver does at the defaults. Whoever knows all can do that, so hindsight starts from it.

    A rule would not keep to it, and a service would charge for it.
    """
    from sim.engine.railway import Railway

    if getattr(solver, "baseline", False) or hasattr(solver, "usage") or not scenario.disruptions:
        return None
    railway = Railway(scenario, solver, policy, Options().timing())
    railway.run()
    return {name: (log.route, log.times) for name, log in railway.logs.items()}


def _is_bound(scenario: Scenario, railway: "Railway", solver: Solver, policy: Policy) -> bool:
    """Whether no run with this way of rerouting can have less delay than the one in hindsight has."""
    delay = weighted_delay(railway.logs.values())
    if delay == 0:
        return True
    # Routes are chosen by a heuristic, and only a delay costs the same whenever the train gets there.
    exact = policy.reroute == "off" and policy.max_delay is None
    if not (exact and railway.planner.proven and all(isinstance(d, Delay) for d in scenario.disruptions)):
        return False
    if scenario.wait_at == "signals":
        return True
    # A train that is surprised on the line may wait there, which hindsight never plans.
    freer = type(railway)(replace(scenario, wait_at="signals"), solver, policy, Timing())
    freer.run()
    return freer.planner.proven and weighted_delay(freer.logs.values()) > delay - TOLERANCE
