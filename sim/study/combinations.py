"""From what a study varies to its combinations, each checked as a run would check it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import fields, is_dataclass, make_dataclass, replace
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple, get_type_hints

from optimizer.configure import configure
from optimizer.solvers import DEFAULT_SOLVER, factory_of, in_use, make_solver
from optimizer.solvers.named import OWN, is_named, looking_in
from optimizer.solvers.own import Maker
from scenarios import Scenario
from scenarios.errors import InputError
from scenarios.files.faults import NOWHERE, Faults, Place, suggestion
from scenarios.files.values import BadValue
from scenarios.validation import validate
from sim.options import Options
from sim.study import numbers
from sim.study.variants import MOST_SCENARIOS, SCENARIO, Variant, as_variant, blanks

if TYPE_CHECKING:
    from sim.study.design import Study

Label = str | float | bool | None  # None where a column does not apply.
SOLVER = "solver."
_OPTIONS = [field.name for field in fields(Options)]
_NOT_OPTIONS = {
    "seed": "Set `seed` at the top of the study. For the solver's alone, write `solver.seed`.",
    "replication": "Set `replications` at the top of the study.",
    "solver_options": "Name each option, as in `solver.reads`.",
    SCENARIO: "Give one at the top of the study, or list several under `vary`.",
}
_OF_MEASURES = "cancel", "missed_call", "turnaround"


class Combination(NamedTuple):
    labels: tuple[Label, ...]  # One for each varied column.
    options: dict[str, Any]  # Keywords of `simulate`.
    disruptions: tuple[numbers.AnyDisruption, ...]
    scenario: Scenario  # Whose own disruptions are among those.

    def day(self) -> Scenario:
        return self.scenario.disrupted_by(self.disruptions)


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
        self._numbers: dict[str, numbers.Number] = {}
        self._changes: dict[tuple[str, str], range] = {}  # By key and scenario: the disruptions that it sets.
        self._made: set[str] = set()
        self._taken: dict[str, list[str]] = {}  # The options of each solver that is named by its module.
        validate(study.scenario)
        validate(study.base.whole)
        vary = {key: _listed(given) for key, given in _flat(study.vary).items()}
        scenarios = self._scenarios(vary[SCENARIO]) if SCENARIO in vary else []
        self._faults.raise_if_any()  # The paths of numbers are looked up in the scenarios.
        self._variants = [level.value.adding(study.disruptions) for level in scenarios] or [study.base]
        self.fixed: dict[str, list[Level]] = {}
        self.varied: dict[str, list[Level]] = {}
        for key, value in _flat(study.options).items():
            self._add(self.fixed, "options", key, [value])
        for key, given in vary.items():
            if key == SCENARIO:
                self.varied[key] = scenarios
            else:
                self._add(self.varied, "vary", key, given)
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
            math.prod(
                len(v) for k, v in self.varied.items() if k != "solver" and self._applies(k, solver.value)
            )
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
        keys = [[key for key in self._levels if self._applies(key, solver.value)] for solver in self._solvers]
        picks = []
        for number, own in enumerate(keys):
            indices = {key: range(len(v) if key in own else 1) for key, v in self._levels.items()}
            if "solver" in indices:
                indices["solver"] = range(number, number + 1)
            picks += [(pick, own) for pick in product(*indices.values())]
        for pick, own in sorted(picks):
            yield {key: self._levels[key][i] for key, i in zip(self._levels, pick, strict=True) if key in own}

    def _yardstick(self) -> dict[str, list[Level]]:
        """Hindsight keeps what happens and what the dispatcher may do about it, and none of the handicaps."""
        limits = {k: v for k, v in self.fixed.items() if k.startswith("reroute_") or k == "effort"}
        kept = SCENARIO, "reroute", *_OF_MEASURES, *self._numbers
        return limits | {k: v for k, v in self._levels.items() if k in kept}

    def _labels(self, chosen: Mapping[str, Level]) -> tuple[Label, ...]:
        return tuple(chosen.get(column, _ABSENT).label for column in self.columns)

    def _combination(self, labels: tuple[Label, ...], chosen: Mapping[str, Level]) -> Combination:
        options: dict[str, Any] = {"solver_options": {}}
        variant = next(
            v for v in self._variants if SCENARIO not in chosen or v.label == chosen[SCENARIO].label
        )
        disruptions: list[Any] = list(variant.whole.disruptions)
        for key, level in chosen.items():
            if key in self._numbers:
                for index in self._changes[key, variant.label]:
                    disruptions[index] = replace(
                        disruptions[index], **{self._numbers[key].field: level.value}
                    )
            elif key.startswith(SOLVER):
                options["solver_options"][key.removeprefix(SOLVER)] = level.value
            elif key != SCENARIO:
                options[key] = level.value
        # Values that are good alone may be wrong together.
        try:
            run = configure(Options, options, "A run")
            self._try_solver(run.solver, run.solver_options)
        except InputError as error:
            section = self._study.place_of("vary" if self.varied else "options")
            for fault in error.faults:
                named = (v.place for k, v in chosen.items() if f"`{k.removeprefix(SOLVER)}`" in fault.cause)
                self._faults.add(next(named, section), fault.cause, fault.remedy)
        if changed := [chosen[key] for key in self._numbers]:
            with self._at(changed[-1].place):
                validate(variant.scenario.disrupted_by(disruptions))
        own = len(variant.scenario.disruptions)
        disruptions[own:own] = blanks(variant, self._variants)
        return Combination(labels, options, tuple(disruptions), variant.scenario)

    def _scenarios(self, given: list[Any]) -> list[Level]:
        study, levels = self._study, dict[str, Level]()
        if not 0 < len(given) <= MOST_SCENARIOS:
            cause = f"`{SCENARIO}` has {len(given):,} values."
            raise study.place_of("vary", SCENARIO).error(cause, f"List from 1 to {MOST_SCENARIOS}.")
        for index, value in enumerate(given):
            with self._at(place := study.place_of("vary", SCENARIO, index)):
                variant = as_variant(value)
                with _naming(variant):
                    validate(variant.adding(study.disruptions).whole)
                label, count = variant.label, 1
                if label in levels and not isinstance(value, Scenario):
                    raise NOWHERE.error(f"`{SCENARIO}` lists {label} twice.", "Keep one of them.")
                while label in levels:  # One that was made from another has its name.
                    label = f"{variant.label}#{(count := count + 1)}"
                levels[label] = Level(replace(variant, label=label), label, place)
        if not self._faults and all(level.value.scenario != study.scenario for level in levels.values()):
            cause = "The study's scenario would not be run, as those of `vary` take its place."
            self._faults.add(study.place_of(SCENARIO), cause, "List it under `vary` too.")
        return list(levels.values())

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
                    label = _label(self._numbers[key].show(value) if is_number else value)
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
            self._locate(key)
        elif key not in _OPTIONS and not key.startswith(SOLVER):
            known = [name for name in _OPTIONS if name not in _NOT_OPTIONS]
            known += [SCENARIO, f"{SOLVER}OPTION", "disruptions.1.KEY"]
            raise NOWHERE.error(f"A run has no option {typed!r}.", suggestion(typed, known))
        return key

    def _locate(self, key: str) -> None:
        for variant in self._variants:
            with _naming(variant) if len(self._variants) > 1 else nullcontext():
                entry, number = numbers.locate(key, variant)
            if any((self._changes[k, variant.label], n) == (entry, number) for k, n in self._numbers.items()):
                raise NOWHERE.error(f"`{key}` is given twice, by two paths.", "Keep one of them.")
            self._changes[key, variant.label] = entry
        self._numbers[key] = number

    def _value(self, key: str, value: Any) -> Any:
        value = value.item() if hasattr(value, "dtype") and not value.shape else value  # From numpy.
        unset = str(value).lower() in ("none", "null")
        if key in self._numbers and not (unset and key.endswith((".known_at", ".estimate"))):
            try:
                return self._numbers[key].parse(str(value))
            except BadValue as remedy:
                raise NOWHERE.error(f"`{key}` cannot be {value!r}.", str(remedy)) from None
        if unset:
            value = None
        if key == "solver":
            self._solver_options(value)
        if key.startswith("solver") or key in self._numbers:
            return value
        return option_value(key, value)

    def _check_solver_options(self) -> None:
        known = [SOLVER + option for solver in self._solvers for option in self._solver_options(solver.value)]
        for key, levels in self._levels.items():
            if levels and not any(self._applies(key, solver.value) for solver in self._solvers):
                cause = f"No solver of this study has the option {key.removeprefix(SOLVER)!r}."
                self._faults.add(levels[0].place, cause, suggestion(key, dict.fromkeys(known)))

    def named_solvers(self) -> dict[str, list[str]]:
        """Each solver that is named by its module, with those options of the study that it takes."""
        keys = sorted(key for key in self._levels if key.startswith(SOLVER))
        return {
            solver.value: [key.removeprefix(SOLVER) for key in keys if self._applies(key, solver.value)]
            for solver in self._solvers
            if is_named(solver.value)
        }

    def _try_solver(self, solver: Any, options: Mapping[str, Any]) -> None:
        """Once for each, since making a solver may open a connection."""
        if (key := repr((solver, options))) in self._made or (
            is_named(solver) and solver in self._study._takes
        ):
            return
        with looking_in(self._study._folder), in_use(make_solver(solver, options)):
            self._made.add(key)

    def _solver_options(self, solver: Any) -> list[str]:
        if not is_named(solver):
            return _bundled_options(solver)
        if solver in self._study._takes:
            return list(self._study._takes[solver])
        if solver not in self._taken:
            with looking_in(self._study._folder):
                maker = Maker(solver)
            # Only names are kept, as the grid goes to the workers.
            self._taken[solver] = [*maker.options, *filter(maker.takes, solver_keys(self._study))]
        return self._taken[solver]

    def _applies(self, key: str, solver: Any) -> bool:
        return not key.startswith(SOLVER) or key.removeprefix(SOLVER) in self._solver_options(solver)

    @contextmanager
    def _at(self, place: Place) -> Iterator[None]:
        """Note the faults that are raised inside as being at this place, and go on."""
        try:
            yield
        except InputError as error:
            for fault in error.faults:
                self._faults.add(place, fault.cause, fault.remedy)


def module_solvers(options: Mapping[str, Any], vary: Mapping[str, Any]) -> list[str]:
    """Those that a study names by their module."""
    return [
        solver for solver in (options.get("solver", ""), *_listed(vary.get("solver"))) if is_named(solver)
    ]


def solver_keys(study: Study) -> list[str]:
    """The solvers' options that a study sets."""
    keys = (key.replace("-", "_") for key in (*_flat(study.options), *_flat(study.vary)))
    return [key.removeprefix(SOLVER) for key in keys if key.startswith(SOLVER)]


def option_value(key: str, value: Any) -> Any:
    """The field's own type is asked, since `Options` may refuse a value without the other options."""
    return getattr(configure(_alone(key), {key: value}, "A run"), key)


@contextmanager
def _naming(variant: Variant) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(replace(f, cause=f"In {variant.label}: {f.cause}") for f in error.faults) from None


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]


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


def _bundled_options(solver: Any) -> list[str]:
    made = factory_of(solver) if isinstance(solver, str) else make_solver(solver)
    if made is solver or not is_dataclass(made):  # The user's own comes with its options set.
        return []
    return [field.name for field in fields(made) if field.init]


def _label(value: Any) -> Label:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping | list | tuple):
        return str(value)
    return "none" if value is None else OWN + type(value).__name__
