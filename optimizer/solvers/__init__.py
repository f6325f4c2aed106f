"""The solvers by name. Each is imported only when it is chosen."""

from collections.abc import Mapping
from dataclasses import fields
from importlib import import_module
from typing import Any, NamedTuple

from optimizer.configure import configure
from optimizer.problem import Solver
from scenarios.errors import Fault, InputError
from scenarios.files.faults import suggestion


class _Entry(NamedTuple):
    module: str
    factory: str
    description: str


SOLVERS = {
    "ilp": _Entry("ilp", "Ilp", "The paper's integer linear program, on PuLP with HiGHS"),
    "fcfs": _Entry("rules", "FirstComeFirstServed", "Rule: the train that would enter first goes first"),
    "flfs": _Entry("rules", "FirstLeaveFirstServed", "Rule: the train that would leave first goes first"),
    "timetable": _Entry("rules", "TimetableOrder", "Rule: the train that is due first goes first"),
}
DEFAULT_SOLVER = "ilp"


def make_solver(name: str | Solver, options: Mapping[str, object] | None = None, seed: int = 0) -> Solver:
    """The solver of that name, or the user's own. Options may be text, as they are on a command line."""
    if not isinstance(name, str):
        if options or isinstance(name, type) or not callable(getattr(name, "solve", None)):
            remedy = "Give an instance with a solve(problem) method, and set its options yourself."
            raise InputError(
                Fault("", None, f"{type(name).__name__} cannot be used as the solver here.", remedy)
            )
        return name
    defaults = {"seed": seed} if takes(name, "seed") else {}
    return configure(_factory(name), {**defaults, **(options or {})}, f"The solver {name}")


def takes(name: str, option: str) -> bool:
    return any(field.name == option for field in fields(_factory(name)))


def _factory(name: str) -> Any:
    if name not in SOLVERS:
        raise InputError(Fault("", None, f"There is no solver {name!r}.", suggestion(name, SOLVERS)))
    return getattr(import_module(f"{__name__}.{SOLVERS[name].module}"), SOLVERS[name].factory)
