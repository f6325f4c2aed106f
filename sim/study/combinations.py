"""From what a study varies to its combinations, each checked as a run would check it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass, make_dataclass, replace
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple, get_type_hints

from optimizer.configure import configure
from optimizer.solvers import DEFAULT_SOLVER, factory_of, in_use, make_solver
from scenarios.errors import InputError
from scenarios.files.faults import NOWHERE, Faults, Place, suggestion
from scenarios.files.values import BadValue
from scenarios.validation import validate
from sim.options import Options
from sim.study import numbers

if TYPE_CHECKING:
    from sim.study.design import Study

Label = str | float | bool | None  # None where a column does not apply.
SOLVER = "solver."
OWN = "own:"
_OPTIONS = [field.name for field in fields(Options)]
_NOT_OPTIONS = {
    "seed": "Set `seed` at the top of the study. For the solver's alone, write `solver.seed`.",
    "replication": "Set `replications` at the top of the study.",
    "solver_options": "Name each option, as in `solver.reads`.",
}


class Combination(NamedTuple):
    labels: tuple[Label, ...]  # One for each varied column.
    options: dict[str, Any]  # Keywords of `simulate`.
    disruptions: tuple[numbers.AnyDisruption, ...]


class Level(NamedTuple):
    """One value of an option: as a run takes it, as the tables show it, and where it was written."""

    value: Any
    label: Label
    place: Place = NOWHERE


_ABSENT = Level(None, None)


class Grid:
    """The checked values of each fixed and varied option. Raises InputError with every fault."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._faults = Faults()
        self._numbers: dict[str, tuple[int, numbers.Number]] = {}
        self._made: set[str] = set()
        validate(study.scenario)
        self._disruptions = (*study.scenario.disruptions, *study.disruptions)
        validate(study.scenario.disrupted_by(self._disruptions))
        self.fixed: dict[str, list[Level]] = {}
        self.varied: dict[str, list[Level]] = {}
        for key, value in _flat(study.options).items():
            self._add(self.fixed, "options", key, [value])
        for key, given in _flat(study.vary).items():
            several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
            self._add(self.varied, "vary", key, list(given) if several else [given])
        self._levels = self.fixed | self.varied
        if study.hindsight and "hindsight" in self._levels:
            cause = "`hindsight` is given both for the study and as an option."
            self._faults.add(study.place_of("hindsight"), cause, "Keep one of them.")
        self._solvers = self._levels.get("solver", [Level(DEFAULT_SOLVER, DEFAULT_SOLVER)])
        if self._solvers:
            self._check_solver_options()
        self._faults.raise_if_any()
        self.columns = [*self.varied, *(["hindsight"] if study.hindsight else [])]

    def __len__(self) -> int:
        """The number of combinations, found without making them."""
        count = sum(
            math.prod(len(v) for k, v in self.varied.items() if k != "solver" and _applies(k, solver.value))
            for solver in self._solvers
        )
        yardsticks = math.prod(map(len, self._yardstick().values())) if self._study.hindsight else 0
        return min(count + yardsticks, 2**62)

    def combinations(self) -> list[Combination]:
        """In the order written, the last key changing fastest. The yardsticks come at the end."""
        found: dict[tuple[Label, ...], Combination] = {}
        for chosen in self._choices():
            labels = self._labels({"hindsight": Level(False, False)} | chosen)
            found[labels] = self._combination(labels, chosen)
        for chosen in _each(self._yardstick()) if self._study.hindsight else ():
            chosen["hindsight"] = Level(True, True)
            labels = self._labels(chosen)
            found[labels] = self._combination(labels, chosen)
        self._faults.raise_if_any()
        return list(found.values())

    def _choices(self) -> Iterator[dict[str, Level]]:
        """Each solver with its own options alone, since the product of all solvers' can be vast."""
        keys = [[key for key in self._levels if _applies(key, solver.value)] for solver in self._solvers]
        picks = []
        for number, own in enumerate(keys):
            indices = {key: range(len(v) if key in own else 1) for key, v in self._levels.items()}
            if "solver" in indices:
                indices["solver"] = range(number, number + 1)
            picks += [(pick, own) for pick in product(*indices.values())]
        for pick, own in sorted(picks):
            yield {key: self._levels[key][i] for key, i in zip(self._levels, pick, strict=True) if key in own}

    def _yardstick(self) -> dict[str, list[Level]]:
        """Hindsight keeps what happens and how far trains may be rerouted, and none of the handicaps."""
        limits = {k: v for k, v in self.fixed.items() if k.startswith("reroute_") or k == "effort"}
        return limits | {k: v for k, v in self._levels.items() if k == "reroute" or k in self._numbers}

    def _labels(self, chosen: Mapping[str, Level]) -> tuple[Label, ...]:
        return tuple(chosen.get(column, _ABSENT).label for column in self.columns)

    def _combination(self, labels: tuple[Label, ...], chosen: Mapping[str, Level]) -> Combination:
        options: dict[str, Any] = {"solver_options": {}}
        disruptions: list[Any] = list(self._disruptions)
        for key, level in chosen.items():
            if key in self._numbers:
                index, number = self._numbers[key]
                disruptions[index] = replace(disruptions[index], **{number.field: level.value})
            elif key.startswith(SOLVER):
                options["solver_options"][key.removeprefix(SOLVER)] = level.value
            else:
                options[key] = level.value
        # Values that are good alone may be wrong together.
        try:
            run = configure(Options, options, "A run")
            # Once for each, since making a solver may open a connection.
            if (solver := repr((run.solver, run.solver_options))) not in self._made:
                with in_use(make_solver(run.solver, run.solver_options)):
                    self._made.add(solver)
        except InputError as error:
            section = self._study.place_of("vary" if self.varied else "options")
            for fault in error.faults:
                named = (v.place for k, v in chosen.items() if f"`{k.removeprefix(SOLVER)}`" in fault.cause)
                self._faults.add(next(named, section), fault.cause, fault.remedy)
        if changed := [chosen[key] for key in self._numbers]:
            with self._at(changed[-1].place):
                validate(self._study.scenario.disrupted_by(disruptions))
        return Combination(labels, options, tuple(disruptions))

    def _add(self, into: dict[str, list[Level]], section: str, typed: str, given: list[Any]) -> None:
        with self._at(self._study.place_of(section, typed)):
            key = self._key(typed)
            if not given:
                raise NOWHERE.error(f"`{typed}` has no values.", "List some, as in [15, 30].")
            levels = into[key] = []
            seen: dict[Label, int] = {}
            for index, value in enumerate(given):
                with self._at(place := self._study.place_of(section, typed, index)):
                    value = self._value(key, value)
                    is_number = key in self._numbers and value is not None
                    label = _label(self._numbers[key][1].show(value) if is_number else value)
                    seen[label] = seen.get(label, 0) + 1
                    if seen[label] > 1:
                        if not str(label).startswith(OWN):
                            raise NOWHERE.error(f"`{typed}` lists {label} twice.", "Keep one of them.")
                        label = f"{label}#{seen[label]}"
                    levels.append(Level(value, label, place))

    def _key(self, typed: str) -> str:
        key = typed if typed.startswith(numbers.PREFIXES) else typed.replace("-", "_")
        if key in self.fixed or key in self.varied:
            raise NOWHERE.error(f"`{typed}` is given twice.", "Keep it once, in `vary` or in `options`.")
        if key in _NOT_OPTIONS:
            raise NOWHERE.error(f"`{typed}` cannot be set here.", _NOT_OPTIONS[key])
        if key.startswith(numbers.PREFIXES):
            index, number = numbers.locate(key, self._study.scenario.disruptions, self._study.disruptions)
            if (index, number) in self._numbers.values():
                raise NOWHERE.error(f"`{typed}` is given twice, by two paths.", "Keep one of them.")
            self._numbers[key] = index, number
        elif key not in _OPTIONS and not key.startswith(SOLVER):
            known = [name for name in _OPTIONS if name not in _NOT_OPTIONS]
            known += [f"{SOLVER}OPTION", "disruptions.1.KEY"]
            raise NOWHERE.error(f"A run has no option {typed!r}.", suggestion(typed, known))
        return key

    def _value(self, key: str, value: Any) -> Any:
        value = value.item() if hasattr(value, "dtype") and not value.shape else value  # From numpy.
        unset = str(value).lower() in ("none", "null")
        if key in self._numbers and not (unset and key.endswith((".known_at", ".estimate"))):
            try:
                return self._numbers[key][1].parse(str(value))
            except BadValue as remedy:
                raise NOWHERE.error(f"`{key}` cannot be {value!r}.", str(remedy)) from None
        if unset:
            value = None
        if key == "solver":
            _solver_options(value)
        if key.startswith("solver") or key in self._numbers:
            return value
        # The field's own type is asked, since `Options` may refuse it without the other options.
        return getattr(configure(_alone(key), {key: value}, "A run"), key)

    def _check_solver_options(self) -> None:
        known = [SOLVER + option for solver in self._solvers for option in _solver_options(solver.value)]
        for key, levels in self._levels.items():
            if key.startswith(SOLVER) and key not in known and levels:
                cause = f"No solver of this study has the option {key.removeprefix(SOLVER)!r}."
                self._faults.add(levels[0].place, cause, suggestion(key, dict.fromkeys(known)))

    @contextmanager
    def _at(self, place: Place) -> Iterator[None]:
        """Note the faults that are raised inside as being at this place, and go on."""
        try:
            yield
        except InputError as error:
            for fault in error.faults:
                self._faults.add(place, fault.cause, fault.remedy)


def _flat(options: Mapping[str, Any]) -> dict[str, Any]:
    """With `solver_options: {reads: 9}` as `solver.reads: 9`."""
    if not isinstance(options, Mapping):
        raise NOWHERE.error(f"{options!r} names no options.", "Give a dict, with the options as its keys.")
    flat: dict[str, Any] = {}
    for key, value in options.items():
        if str(key).replace("-", "_") == "solver_options" and isinstance(value, Mapping):
            flat |= {f"{SOLVER}{option}": setting for option, setting in value.items()}
        else:
            flat[str(key)] = value
    return flat


def _each(levels: Mapping[str, list[Level]]) -> Iterator[dict[str, Level]]:
    return (dict(zip(levels, chosen, strict=True)) for chosen in product(*levels.values()))


@cache
def _alone(option: str) -> type:
    return make_dataclass("Option", [(option, get_type_hints(Options, include_extras=True)[option])])


def _solver_options(solver: Any) -> list[str]:
    made = factory_of(solver) if isinstance(solver, str) else make_solver(solver)
    if made is solver or not is_dataclass(made):  # The user's own comes with its options set.
        return []
    return [field.name for field in fields(made) if field.init]


def _applies(key: str, solver: Any) -> bool:
    return not key.startswith(SOLVER) or key.removeprefix(SOLVER) in _solver_options(solver)


def _label(value: Any) -> Label:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping | list | tuple):
        return str(value)
    return "none" if value is None else OWN + type(value).__name__
