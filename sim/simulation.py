"""One run, from a scenario to its record."""

import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from optimizer.configure import configure
from optimizer.loop.decision import Outcome
from optimizer.solvers import in_use, make_solver
from scenarios import Scenario
from scenarios.draws import draw
from scenarios.validation import validate
from sim.engine.railway import Progress, Railway
from sim.options import Options, seconds
from sim.record.figures import unavoidable_delay, weighted_delay
from sim.record.run import Run, Summary

VERSION = version("turnout")


def simulate(scenario: Scenario, *, progress: Progress | None = None, **options: Any) -> Run:
    """Run a scenario. The options are the fields of `Options`; a bad one raises InputError.

    `progress` is called now and then with the time of day and the number of trains that have finished.
    """
    began = time.perf_counter()
    validate(scenario)
    chosen = configure(Options, options, "A run")
    solver = make_solver(chosen.solver, chosen.solver_options, chosen.seed)
    policy = chosen.policy(baseline=getattr(solver, "baseline", False))
    name = chosen.solver if isinstance(chosen.solver, str) else f"own:{type(chosen.solver).__name__}"
    scenario = draw(scenario, chosen.seed, chosen.replication)
    railway = Railway(scenario, solver, policy, seconds(chosen.horizon), progress)
    with in_use(solver), _collecting_seldom():
        stranded = railway.run()
    planner, logs = railway.planner, list(railway.logs.values())
    delay, unavoidable = weighted_delay(logs), unavoidable_delay(scenario, logs)
    summary = Summary(
        scenario=scenario.name,
        solver=name,
        seed=chosen.seed,
        trains=len(scenario.trains),
        finished=len(scenario.trains) - len(stranded),
        stranded=len(stranded),
        weighted_delay=round(delay, 6),
        unavoidable_delay=round(unavoidable, 6),
        additional_delay=round(delay - unavoidable, 6) + 0.0,
        conflicts=planner.conflicts,
        solver_calls=len(planner.decisions),
        reroutes=len(planner.reroutes),
        fallbacks=sum(decision.outcome is Outcome.FALLBACK for decision in planner.decisions),
        max_delay_lifted=planner.lifted,
        solver_seconds=round(sum(decision.seconds for decision in planner.decisions), 3),
        wall_seconds=round(time.perf_counter() - began, 3),
        solver_usage=solver.usage() if hasattr(solver, "usage") else {},
        stranded_trains=stranded,
        options=vars(replace(chosen, solver=name, reroute=policy.reroute)),
        version=VERSION,
    )
    return Run.of(scenario, summary, logs, planner.decisions, planner.reroutes)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """A run makes millions of small objects, and Python's default spends a quarter of its time on them."""
    thresholds = gc.get_threshold()
    gc.set_threshold(50_000 if thresholds[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
