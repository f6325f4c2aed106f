"""Decisions: the rescheduling problem, its solvers, and the loop that reroutes trains."""

from collections.abc import Mapping

from optimizer.problem import Answer, Choice, Event, Problem, Solver, Status
from optimizer.problem_file import load_problem, save_problem
from optimizer.schedule import Solution, checked
from optimizer.solvers import DEFAULT_SOLVER, make_solver
from scenarios.errors import Fault, InputError

__all__ = [
    "Answer",
    "Choice",
    "Event",
    "Problem",
    "Solution",
    "Solver",
    "Status",
    "load_problem",
    "save_problem",
    "solve",
]


def solve(
    problem: Problem,
    solver: str | Solver = DEFAULT_SOLVER,
    *,
    solver_options: Mapping[str, object] | None = None,
    seed: int = 0,
) -> Solution:
    """Solve a problem, by a solver's name or with one of your own, and check the answer."""
    if not isinstance(problem, Problem):
        raise InputError(
            Fault("", None, f"{problem!r} is not a problem.", "Read its file with load_problem.")
        )
    return checked(problem, make_solver(solver, solver_options, seed))
