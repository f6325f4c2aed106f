"""The solvers by name. Each is imported only when it is chosen."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from importlib import import_module
from typing import Any, NamedTuple

from optimizer.configure import configure
from optimizer.problem import Solver
from optimizer.solvers.named import FORM, OWN, is_named
from optimizer.solvers.own import Maker, is_sampler, is_solver, sampling
from scenarios.errors import Fault, InputError
from scenarios.files.faults import suggestion


class _Entry(NamedTuple):
    module: str
    factory: str
    description: str


SOLVERS = {
    "search": _Entry("search", "Search", "Exact branch and bound made for this problem, and the fastest"),
    "ilp": _Entry("ilp", "Ilp", "The paper's integer linear program, on PuLP with HiGHS"),
    "cpsat": _Entry("cpsat", "CpSat", "OR-Tools' CP-SAT (needs the extra `cpsat`)"),
    "neal": _Entry("neal", "Neal", "The QUBO, by simulated annealing on this machine"),
    "qpu": _Entry("cloud", "Qpu", "The QUBO, on a D-Wave quantum annealer (needs a token)"),
    "leap": _Entry("cloud", "Leap", "The QUBO, on D-Wave's hybrid solver (needs a token)"),
    "leap-cqm": _Entry("cloud", "LeapCqm", "The ILP, on D-Wave's hybrid constrained solver (needs a token)"),
    "keep": _Entry("keep", "Keep", "The control: it returns the plan that it was given"),
    "fcfs": _Entry("rules", "FirstComeFirstServed", "Rule: the train that would enter first goes first"),
    "flfs": _Entry("rules", "FirstLeaveFirstServed", "Rule: the train that would leave first goes first"),
    "timetable": _Entry("rules", "TimetableOrder", "Rule: the train that is due first goes first"),
}
DEFAULT_SOLVER = "search"


def make_solver(name: str | Solver, options: Mapping[str, object] | None = None, seed: int = 0) -> Solver:
    """The solver of that name, the user's own, or one for a dimod sampler. Options may be text.

    A name such as `package.module:Name` imports that module.
    """
    if not isinstance(name, str | type) and is_sampler(name):
        return sampling(name, options or {}, seed)
    if not isinstance(name, str):
        if options or isinstance(name, type) or not is_solver(name):
            what = f"The class {name.__name__}" if isinstance(name, type) else type(name).__name__
            remedy = (
                "Give an instance of a dimod sampler, "
                "or one with solve(problem) or route(problem) and its options set."
            )
            raise InputError(Fault("", None, f"{what} cannot be used as the solver here.", remedy))
        return name
    if is_named(name):
        return Maker(name).make(options or {}, seed)
    defaults = {"seed": seed} if takes(name, "seed") else {}
    return configure(factory_of(name), {**defaults, **(options or {})}, f"The solver {name}")


@contextmanager
def in_use(solver: object) -> Iterator[None]:
    """Close a solver of ours that holds a connection, once the work is done."""
    try:
        yield
    finally:
        if type(solver).__module__.startswith(__name__) and hasattr(solver, "close"):
            solver.close()


def name_of(solver: object) -> str:
    """As records have it."""
    return solver if isinstance(solver, str) else f"{OWN}{type(solver).__name__}"


def is_paid(solver: object) -> bool:
    """Whether it is a service with a budget, of which it tells by `usage()`."""
    return callable(getattr(solver, "usage", None))


def takes(name: str, option: str) -> bool:
    if is_named(name):
        return option in Maker(name).options
    return any(field.name == option for field in fields(factory_of(name)))


def factory_of(name: str) -> Any:
    if name.startswith(OWN):
        cause = f"There is no solver {name!r}: records write `{OWN}` for an object, whose code they lack."
        raise InputError(
            Fault("", None, cause, "Give the object from Python, or name a module other than own.")
        )
    if name not in SOLVERS:
        remedy = FORM if "." in name else suggestion(name, SOLVERS)
        raise InputError(Fault("", None, f"There is no solver {name!r}.", remedy))
    return getattr(import_module(f"{__name__}.{SOLVERS[name].module}"), SOLVERS[name].factory)
