"""One run, from a scenario to its record."""

import gc
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from optimizer.configure import configure
from optimizer.loop.policy import Policy
from optimizer.problem import Solver
from optimizer.schedule import TOLERANCE
from optimizer.solvers import in_use, make_solver
from scenarios import BreakdownAt, Delay, Scenario
from scenarios.clock import clock
from scenarios.draws import draw
from scenarios.single_line import with_wrong_lines
from scenarios.stated import stated_cuts
from scenarios.validation import validate
from sim.engine.news import as_told
from sim.engine.timing import Progress, Timing
from sim.notices import warn_before_a_run
from sim.options import Options
from sim.record import summing
from sim.record.delays import delay_rows
from sim.record.figures import weighted_delay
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
    warn_before_a_run(scenario)
    scenario = draw(scenario, chosen.seed, chosen.replication)
    with in_use(solver):
        start, precedent = None, None
        if chosen.hindsight:
            start, (scenario, precedent) = (
                scenario.duties[0].entry,
                _without_hindsight(scenario, solver, policy),
            )
        told = scenario.disrupted_by(as_told(d, chosen.estimate_factor, start) for d in scenario.disruptions)
        railway = Railway(with_wrong_lines(told), solver, policy, chosen.timing(), progress, precedent)
        stranded = railway.run()
        bound = chosen.hindsight and not stranded and _is_bound(told, railway, solver, policy)
    scenario, planner, logs = _as_struck(scenario, railway), railway.planner, list(railway.logs.values())
    delays = list(delay_rows(with_wrong_lines(scenario), logs))
    summary = Summary(
        scenario=scenario.name,
        solver=name,
        seed=chosen.seed,
        **summing.service(scenario, logs, stranded, chosen.missed_call),
        **summing.causes(delays),
        **summing.dispatching(planner.decisions),
        proven_bound=bound,
        conflicts=planner.conflicts,
        reroutes=len(planner.reroutes),
        reorders=len(planner.swaps),
        max_delay_lifted=planner.lifted,
        wall_seconds=round(time.perf_counter() - began, 3),
        solver_usage=solver.usage() if hasattr(solver, "usage") else {},
        options=vars(replace(chosen, solver=name, reroute=policy.reroute)),
        version=VERSION,
    )
    return Run.of(scenario, summary, logs, planner, delays)


def _without_hindsight(
    scenario: Scenario, solver: Solver, policy: Policy
) -> tuple[Scenario, "Precedent | None"]:
    """What the same solver does at the defaults. Whoever knows all can do that, so hindsight starts from it.

    A rule would not keep to it, and a service would charge for it. That run also tells which trains the
    breakdowns that are given by place strike.
    """
    from sim.engine.railway import Railway

    follows = scenario.disruptions and not (getattr(solver, "baseline", False) or hasattr(solver, "usage"))
    if not follows and not any(isinstance(d, BreakdownAt) for d in scenario.disruptions):
        return scenario, None
    railway = Railway(with_wrong_lines(scenario), solver, policy, Options().timing())
    railway.run()
    precedent = {name: (log.duty, log.route, log.times) for name, log in railway.logs.items()}
    return _as_struck(scenario, railway), precedent if follows else None


def _as_struck(scenario: Scenario, railway: "Railway") -> Scenario:
    """With each breakdown that was given by place as that of the train which it struck."""
    disruptions = []
    for number, disruption in enumerate(scenario.disruptions):
        if not isinstance(disruption, BreakdownAt):
            disruptions.append(disruption)
        elif struck := railway.breakdowns.struck.get(number):
            disruptions.append(replace(struck, estimate=disruption.estimate))
        else:
            where = f"{disruption.blocks[0]} from {clock(disruption.start)} on"
            warnings.warn(f"A breakdown strikes no train, as none is in {where}.", stacklevel=1)
    return scenario.disrupted_by(disruptions)


def _is_bound(scenario: Scenario, railway: "Railway", solver: Solver, policy: Policy) -> bool:
    """Whether no run with this way of rerouting can have less delay than the one in hindsight has."""
    delay = weighted_delay(railway.logs.values())
    if railway.planner.chosen.keys() - stated_cuts(scenario).all:
        return False
    if delay == 0:
        return True
    # Routes are chosen by a heuristic, and only a delay costs the same whenever the train gets there.
    exact = (
        policy.reroute == "off" and policy.max_delay is None and not (policy.cancel or scenario.connections)
    )
    if not (exact and railway.planner.proven and all(isinstance(d, Delay) for d in scenario.disruptions)):
        return False
    if scenario.wait_at == "signals":
        return True
    # A train that is surprised on the line may wait there, which hindsight never plans.
    freer = type(railway)(replace(scenario, wait_at="signals"), solver, policy, Timing())
    freer.run()
    return freer.planner.proven and weighted_delay(freer.logs.values()) > delay - TOLERANCE
