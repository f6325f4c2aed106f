"""From a study file to a checked Study."""

import os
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
from sim.study.design import Study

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
    """Read a study file or a bundled study. Raises InputError, which lists every fault found."""
    path, faults = _locate(os.fspath(name_or_path)), Faults()
    top = _top(path, faults)
    scenario = _scenario(top, path.parent)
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
    before = len(faults)
    disruptions = read_disruptions(top.items("disruptions"), scenario, path.parent, faults)
    if scenario and len(faults) == before:
        study = Study(scenario, disruptions=disruptions, _places=places, **given)
        try:
            study.combinations  # noqa: B018  Making them checks them.
        except InputError as error:
            faults.include(error)
    faults.raise_if_any()
    return study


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


def _scenario(top: Section, folder: Path) -> scenarios.Scenario | None:
    if not (name := top.need("scenario", str, "")):
        return None
    files, path = bundled_files(), folder / name
    if name in files and not os.path.isfile(path):
        path = files[name]
    if not os.path.exists(path):
        match = nearest(name, files)
        remedy = f"Did you mean {match!r}?" if match else "Give a path from this file, or a bundled name."
        top.faults.add(top.place_of("scenario"), f"There is no scenario {name!r}.", remedy)
        return None
    try:
        return scenarios.load(path.absolute() if str(path) in files else path)
    except InputError as error:
        top.faults.include(error)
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
