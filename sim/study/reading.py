"""From a study file to a checked Study."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import scenarios
from scenarios.errors import InputError
from scenarios.files import values
from scenarios.files.catalogue import bundled_files
from scenarios.files.disruptions import read_disruptions
from scenarios.files.document import Node, read_document
from scenarios.files.faults import Faults, Place, nearest
from scenarios.files.section import Section, top_section
from sim.study.combinations import module_solvers, solver_keys
from sim.study.design import Study
from sim.study.folder import read_study
from sim.study.variants import MOST_SCENARIOS, SCENARIO, Variant

_KEYS = (
    "name",
    "description",
    "scenario",
    "disruptions",
    "options",
    "vary",
    "hindsight",
    "replications",
    "seed",
)
_Places = dict[tuple[str | int, ...], Place]


def bundled() -> dict[str, str]:
    """The name of each bundled study, with a line that describes it."""
    return {name: _top(path, Faults()).text("description") for name, path in _bundled_files().items()}


def load_study(name_or_path: str | os.PathLike[str], *, replications: int | None = None) -> Study:
    """Read a study file, a bundled study or a study's folder. Raises InputError, with every fault."""
    path, faults = _locate(os.fspath(name_or_path)), Faults()
    if path.is_dir():
        saved = read_study(path)
        saved = saved if replications is None else replace(saved, replications=replications)
        saved.combinations  # noqa: B018
        return saved
    top = _top(path, faults)
    places: _Places = {(): Place(str(path))} | {(key,): top.place_of(key) for key in _KEYS}
    given: dict[str, Any] = {
        "vary": _settings(top, "vary", places),
        "options": _settings(top, "options", places),
        "replications": top.get("replications", values.whole(1), 1),
        "seed": top.get("seed", values.whole(), 0),
        "hindsight": top.get("hindsight", values.yes_or_no, False),
        "name": top.text("name") or path.stem,
        "description": top.text("description"),
    }
    if replications is not None:
        given["replications"], places["replications",] = replications, Place()
    if base := _base(top, path.parent, given["vary"], places):
        given |= {"_sizes": base.sizes, "_places": places, "_folder": path.parent.absolute()}
        study = Study(base.scenario, disruptions=base.added, **given)
        try:
            _without_imports(study).combinations  # noqa: B018  Making them checks them.
        except InputError as error:
            faults.include(error)
    faults.raise_if_any()
    return study


def _without_imports(study: Study) -> Study:
    """Only running imports a user's module, so until then its solver is taken to have every option."""
    takes = dict.fromkeys(module_solvers(study.options, study.vary), solver_keys(study))
    return replace(study, _takes=takes) if takes else study


def _bundled_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted((Path(__file__).parent / "bundled").glob("*.yaml"))}


def _locate(name: str) -> Path:
    files = _bundled_files()
    # A folder of results is often named after its study, and must not hide it.
    if name in files and not os.path.isfile(name):
        return files[name]
    if os.path.exists(name):
        return Path(name)
    match = nearest(name, files)
    remedy = f"Did you mean {match!r}?" if match else f"Check the path, or choose from: {', '.join(files)}."
    raise Place(name).error("There is no such file or bundled study.", remedy)


def _top(path: Path, faults: Faults) -> Section:
    return top_section(read_document(path, faults), faults, "a study", _KEYS)


def _base(top: Section, folder: Path, vary: dict[str, Any], places: _Places) -> Variant | None:
    """The study's own scenario. Those that `vary` names are read, and take the place of their names."""
    if not (names := vary.get(SCENARIO)):
        name = top.need(SCENARIO, str, "")
        return _variant(top, name, folder, top.place_of(SCENARIO))
    if len(names) > MOST_SCENARIOS:
        cause = f"`{SCENARIO}` has {len(names):,} values."
        top.faults.add(places["vary", SCENARIO], cause, f"List from 1 to {MOST_SCENARIOS}.")
        return None
    varied = vary[SCENARIO] = [
        _variant(top, name, folder, places["vary", SCENARIO, index], named=True)
        for index, name in enumerate(names)
    ]
    if not varied[0] or None in varied:
        return None
    scenario: scenarios.Scenario | None = varied[0].scenario
    if name := top.text(SCENARIO):
        scenario = _scenario(name, folder, top.place_of(SCENARIO), top.faults)
    return Variant("", scenario) if scenario else None


def _variant(top: Section, name: str, folder: Path, place: Place, *, named: bool = False) -> Variant | None:
    """With `named`, a fault in the disruptions says which scenario they do not fit."""
    scenario = _scenario(name, folder, place, top.faults) if name else None
    items, faults = top.items("disruptions"), Faults()
    added = read_disruptions(items, scenario, folder, faults)
    try:
        faults.raise_if_any()
    except InputError as error:
        where = f"In {name}: " * (named and scenario is not None)
        top.faults.include(InputError(replace(f, cause=where + f.cause) for f in error.faults))
    if faults or not scenario:
        return None
    with warnings.catch_warnings(action="ignore"):  # They have been given.
        sizes = tuple(
            len(read_disruptions([item], scenario, folder, faults)) if _may_be_several(item) else 1
            for item in items
        )
    return Variant(name, scenario, added, sizes)


def _may_be_several(item: Node) -> bool:
    """A delay that names no train stands for a delay of each that it strikes."""
    return isinstance(item.value, dict) and "delay" in item.value and "train" not in item.value


def _scenario(name: str, folder: Path, place: Place, faults: Faults) -> scenarios.Scenario | None:
    files, path = bundled_files(), folder / name
    if name in files and not os.path.isfile(path):
        path = files[name]
    if not os.path.exists(path):
        match = nearest(name, files)
        remedy = f"Did you mean {match!r}?" if match else "Give a path from this file, or a bundled name."
        faults.add(place, f"There is no scenario {name!r}.", remedy)
        return None
    try:
        return scenarios.load(path.absolute() if str(path) in files else path)
    except InputError as error:
        faults.include(error)
        return None


def _settings(top: Section, section: str, places: _Places) -> dict[str, Any]:
    """The values as typed: a list for each key of `vary`, and one for each of `options`."""
    node = top.node(section)
    if not isinstance(node.value, dict):
        if node.value:
            top.faults.add(node.place, f"`{section}` names no options.", "Write `option: value` under it.")
        return {}
    nodes: dict[str, Node] = {}
    for key, child in node.value.items():
        if key.replace("-", "_") == "solver_options" and isinstance(child.value, dict):
            nodes |= {f"solver.{option}": value for option, value in child.value.items()}
        else:
            nodes[key] = child
    entries = Section(replace(node, value=nodes), top.faults, section, nodes)
    found: dict[str, Any] = {}
    for key, child in nodes.items():
        items = entries.items(key) if section == "vary" else [child]
        places[section, key] = child.place
        places.update({(section, key, index): item.place for index, item in enumerate(items)})
        if None not in (texts := [entries.value(key, item, str) for item in items]):
            found[key] = texts if section == "vary" else texts[0]
    return found
