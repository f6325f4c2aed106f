"""A user's solver or sampler, from the class, the function or the instance that its name stands for."""

import inspect
import sys
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import fields
from types import SimpleNamespace
from typing import Any, get_type_hints

from optimizer.configure import configure, converted
from optimizer.problem import Solver
from optimizer.solvers.named import account, find
from scenarios.errors import Fault, InputError
from scenarios.files.faults import NOWHERE, suggestion

_Parameter = inspect.Parameter
_KINDS = "a class or an object with solve(problem) or route(problem), a function that makes one, or a sampler"
# `bias=0` does not mean that 0.5 is wrong.
_LIKE_DEFAULT: dict[type, Any] = {bool: bool, int: int | float, float: float, str: str}


def is_solver(given: object) -> bool:
    return any(callable(getattr(given, method, None)) for method in ("solve", "route"))


def is_sampler(given: object) -> bool:
    return hasattr(given, "sample") and not is_solver(given)


def sampling(sampler: object, options: Mapping[str, object], seed: int) -> Solver:
    from optimizer.qubo.annealing import Sampling

    return configure(Sampling, {"seed": seed, **options, "sampler": sampler}, "A sampler")


class Maker:
    """Imports the solver's module. Raises InputError, here and in `make`."""

    def __init__(self, name: str) -> None:
        self._owner, self._found = f"The solver {name}", find(name)
        found = self._found
        self._is_made = not isinstance(found, type) and (is_solver(found) or is_sampler(found))
        if not (is_solver(found) or is_sampler(found) or (callable(found) and not isinstance(found, type))):
            what = "a class with neither method" if isinstance(found, type) else f"a {type(found).__name__}"
            raise NOWHERE.error(f"{self._owner} is {what}.", f"Name {_KINDS}.")
        parameters = [] if self._is_made else _parameters(found)
        self._named = {p.name: p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
        self._takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters)
        self._of_sampling = _sampling_options() if is_sampler(found) else []
        self.options = list(dict.fromkeys([*self._named, *self._of_sampling]))

    def takes(self, option: str) -> bool:
        return option in self.options or self._takes_any

    def make(self, options: Mapping[str, object], seed: int) -> Solver:
        given = {key.replace("-", "_"): value for key, value in options.items()}
        if unknown := [key for key in given if not self.takes(key)]:
            raise InputError(
                Fault("", None, f"{self._owner} has no option {key!r}.", suggestion(key, self.options))
                for key in unknown
            )
        around = {key: given.pop(key) for key in self._of_sampling if key in given and key not in self._named}
        made = self._build(self._arguments({"seed": seed, **given} if "seed" in self._named else given))
        if isinstance(made, type) or not (is_solver(made) or is_sampler(made)):
            raise NOWHERE.error(f"{self._owner} returns a {type(made).__name__}.", f"Name {_KINDS}.")
        return made if is_solver(made) else sampling(made, around, seed)

    def _arguments(self, given: Mapping[str, object]) -> dict[str, object]:
        if missing := [key for key, p in self._named.items() if p.default is p.empty and key not in given]:
            remedy = "Give it with `-o`, or as `solver.{}` in a study, or give it a default."
            raise InputError(
                Fault("", None, f"{self._owner} needs the option {key!r}.", remedy.format(key))
                for key in missing
            )
        types = {key: _type_of(self._named[key], self._found) for key in given if key in self._named}
        return {**given, **converted({key: given[key] for key in types}, types, self._owner)}

    def _build(self, arguments: dict[str, object]) -> Any:
        if self._is_made and is_sampler(self._found):  # It may hold a connection.
            return self._found
        placed = [p for p in self._named.values() if p.kind is p.POSITIONAL_ONLY]
        first = [arguments.pop(p.name, p.default) for p in placed]
        try:
            # An instance may keep state, which must not pass from one run to the next.
            return deepcopy(self._found) if self._is_made else self._found(*first, **arguments)
        except (Exception, SystemExit) as error:
            verb = "copied" if self._is_made else "made"
            remedy = "Name a function that makes it." if self._is_made else "Correct it, or its options."
            raise NOWHERE.error(f"{self._owner} cannot be {verb}: {account(error)}.", remedy) from error


def _parameters(factory: Any) -> list[_Parameter]:
    try:
        return list(inspect.signature(factory).parameters.values())
    except (TypeError, ValueError):  # Compiled code may not tell.
        return [_Parameter("options", _Parameter.VAR_KEYWORD)]


def _sampling_options() -> list[str]:
    from optimizer.qubo.annealing import Sampling

    return [field.name for field in fields(Sampling) if field.name != "sampler"]


def _type_of(parameter: _Parameter, factory: Any) -> Any:
    """Each is resolved alone, as another may name a type that is imported only for checkers."""
    if parameter.annotation is not parameter.empty:
        module = sys.modules.get(getattr(factory, "__module__", ""))
        holder = SimpleNamespace(__annotations__={"it": parameter.annotation})
        try:
            return get_type_hints(holder, vars(module) if module else {}, include_extras=True)["it"]
        except Exception:  # An annotation may be any expression.
            pass
    return _LIKE_DEFAULT.get(type(parameter.default), Any)
