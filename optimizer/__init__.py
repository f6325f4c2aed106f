"""Decisions: the rescheduling problem, its solvers, and the loop that reroutes trains."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, overload

from optimizer import displib
from optimizer.configure import configure
from optimizer.displib.problem import RoutingProblem
from optimizer.problem import Answer, Choice, Event, Problem, Solver, Status
from optimizer.problem_file import load_problem, save_problem
from optimizer.schedule import Solution, checked
from optimizer.solvers import DEFAULT_SOLVER, in_use, make_solver
from scenarios.errors import Fault, InputError

if TYPE_CHECKING:
    import dimod

__all__ = [
    "Answer",
    "Choice",
    "Event",
    "Problem",
    "RoutingProblem",
    "Solution",
    "Solver",
    "Status",
    "displib",
    "encode",
    "load_problem",
    "save_problem",
    "solve",
]


@overload
def solve(
    problem: Problem,
    solver: str | Solver = ...,
    *,
    solver_options: Mapping[str, object] | None = ...,
    seed: int = ...,
) -> Solution: ...


@overload
def solve(
    problem: displib.Problem,
    solver: str = ...,
    *,
    solver_options: Mapping[str, object] | None = ...,
    seed: int = ...,
) -> displib.Solution: ...


def solve(
    problem: Problem | displib.Problem,
    solver: Any = DEFAULT_SOLVER,
    *,
    solver_options: Mapping[str, object] | None = None,
    seed: int = 0,
) -> Solution | displib.Solution:
    """Solve a problem, by a solver's name or with one of your own, and check the answer."""
    if isinstance(problem, displib.Problem):
        return displib.solve(problem, solver, solver_options=solver_options, seed=seed)
    _require(problem)
    made = make_solver(solver, solver_options, seed)
    if not hasattr(made, "solve"):
        cause = "This solver chooses routes, and the problem has only orders."
        raise InputError(Fault("", None, cause, "Give one with solve(problem)."))
    with in_use(made):
        return checked(problem, made)


def encode(
    problem: Problem | displib.Problem, /, encoding: str = "compact", **penalties: object
) -> "dimod.BinaryQuadraticModel":
    """The whole problem as a QUBO, with a bit for every tick and nothing shrunk."""
    from optimizer.qubo.annealing import Encoding
    from optimizer.qubo.grids import full_grid

    if isinstance(problem, displib.Problem):
        cause = "A DISPLIB problem has no QUBO, as the encodings do not choose routes."
        raise InputError(Fault("", None, cause, "Solve it with search or cpsat."))
    _require(problem)
    options = configure(Encoding, {"encoding": encoding, **penalties}, "The encoding")
    return options.encode(problem, full_grid(problem)).bqm


def _require(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            Fault("", None, f"{problem!r} is not a problem.", "Read its file with load_problem.")
        )
