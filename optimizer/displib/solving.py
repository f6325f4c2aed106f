"""The solvers of DISPLIB problems by name, and the check of what they answer."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module

from optimizer.configure import configure
from optimizer.displib.checks import check_problem
from optimizer.displib.problem import Problem, Progress, Solution
from optimizer.displib.rules import verify
from optimizer.problem import Status
from scenarios.errors import Fault, InputError

SOLVERS = {"search": "Search", "cpsat": "CpSat"}  # Each is in the module of its name, imported when chosen.


def solve(
    problem: Problem,
    solver: str = "search",
    *,
    solver_options: Mapping[str, object] | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Solution:
    """Choose routes and orders, and verify the plan. On Ctrl-C it returns the best so far."""
    check_problem(problem)
    if not isinstance(solver, str) or solver not in SOLVERS:
        name = repr(solver) if isinstance(solver, str) else type(solver).__name__
        cause = f"There is no solver {name} for DISPLIB problems, in which routes are chosen too."
        raise InputError(Fault("", None, cause, f"Choose from: {', '.join(SOLVERS)}."))
    factory = getattr(import_module(f"optimizer.displib.{solver}"), SOLVERS[solver])
    made = configure(factory, {"seed": seed, **(solver_options or {})}, f"The solver {solver}")
    solution: Solution = made.solve(problem, progress)
    try:
        return _verified(problem, solution)
    except KeyboardInterrupt:  # It came too late to stop the search, and must not cost the plan.
        return _verified(problem, replace(solution, reason="interrupted"))


def _verified(problem: Problem, solution: Solution) -> Solution:
    if solution.events is not None and not (verdict := verify(problem, solution)):
        reason = f"the solver's plan breaks the rule '{verdict.rule}': {verdict.reason.removesuffix('.')}"
        return Solution(Status.NO_ANSWER, seconds=solution.seconds, reason=reason)
    return solution
