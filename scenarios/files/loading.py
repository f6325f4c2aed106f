"""From a scenario file, in either form, or a mapping like one, to a checked Scenario."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from scenarios import limits
from scenarios.files import values
from scenarios.files.catalogue import bundled_files
from scenarios.files.checks import assemble
from scenarios.files.connections import read_connections
from scenarios.files.disruptions import read_disruptions
from scenarios.files.document import Node, parse_document
from scenarios.files.draft import Draft
from scenarios.files.faults import NOWHERE, Faults, Place, nearest
from scenarios.files.given import node_of
from scenarios.files.layout import draft_layout
from scenarios.files.layout.crossovers import check_order
from scenarios.files.layout.reading import read_layout
from scenarios.files.measures import read_measures
from scenarios.files.positions import read_positions
from scenarios.files.section import Section, top_section
from scenarios.files.spreadsheets.frames import naming_rows
from scenarios.files.tables import read_frames, read_tables
from scenarios.files.text import encoding_name, read_text
from scenarios.plain import own_copy
from scenarios.scenario import Scenario

_Frames = Mapping[Any, Any] | None
_MAPPING = "scenario"  # What a mapping is called, in messages and for want of a `name`.
_LAYOUT_KEYS = ("stations", "lines", "trains")
_LISTS = ("disruptions", "measures", "connections")
_KEYS = (
    "name",
    "description",
    "release",
    "wait_at",
    "tables",
    "encoding",
    *_LAYOUT_KEYS,
    *_LISTS,
    "positions",
)
_wait_at: values.Parser[Literal["stations", "signals"]] = values.one_of("stations", "signals")


def load(name_or_path: str | os.PathLike[str] | Mapping[str, Any]) -> Scenario:
    """Read a scenario file, a folder's scenario.yaml, a bundled scenario, or a mapping.

    A mapping has the keys and units of a file: a bare duration is minutes, and a time of day is text such
    as "7:30". Its `tables` may map the four tables' names to pandas frames.

    Raises InputError, which lists every fault found.
    """
    if isinstance(name_or_path, Mapping):
        return _from_mapping(name_or_path)
    if not isinstance(name_or_path, str | os.PathLike):
        cause = f"A {type(name_or_path).__name__} cannot be loaded as a scenario."
        raise NOWHERE.error(cause, "Give a path, a bundled name, or a mapping with the keys of a file.")
    path = _locate(os.fspath(name_or_path))
    return _from_text(read_text(path, limits.MOST_DOCUMENT_BYTES), path, path.parent)


def loads(text: str, folder: str | os.PathLike[str] | None = None) -> Scenario:
    """Read a scenario from text. The files that it names are relative to `folder`."""
    return _from_text(text, Path("<scenario>"), Path(folder or "."))


def _locate(name: str) -> Path:
    bundled = bundled_files()
    # A folder of results is often named after its scenario, and must not hide it.
    if name in bundled and not os.path.isfile(name):
        return bundled[name]
    if os.path.isdir(name):
        return Path(name, "scenario.yaml")
    if os.path.exists(name):
        return Path(name)
    match = nearest(name, bundled)
    remedy = f"Did you mean {match!r}?" if match else f"Check the path, or choose from: {', '.join(bundled)}."
    raise Place(name).error("There is no such file or bundled scenario.", remedy)


def _from_text(text: str, path: Path, folder: Path) -> Scenario:
    faults = Faults()
    return _read(parse_document(text, str(path), faults), faults, path.stem.strip("<>"), folder)


def _from_mapping(mapping: Mapping[str, Any]) -> Scenario:
    faults, given = Faults(), {"format": values.FORMAT, **mapping}
    frames = given["tables"] if isinstance(given.get("tables"), Mapping) else None
    if frames is not None:
        given["tables"] = "frames"  # They are read as tables, which may be far larger than a document.
    document = node_of(given, _MAPPING, faults)
    faults.raise_if_any()  # What could not be taken would be reported again, as missing.
    with naming_rows(_MAPPING):
        return _read(document, faults, _MAPPING, Path(), frames)


def _read(document: Node, faults: Faults, name: str, folder: Path, frames: _Frames = None) -> Scenario:
    top = top_section(document, faults, "a scenario", _KEYS)
    name, description = top.text("name") or name, top.text("description")
    release = top.get("release", values.positive_duration, 30)
    wait_at = top.get("wait_at", _wait_at)
    encoding = top.get("encoding", encoding_name)
    scenario = None
    if draft := _railway(top, folder, encoding, frames):
        scenario = Scenario(name, *assemble(draft, faults), (), release, wait_at or "stations", description)
        if "stations" in top and not faults:
            check_order(scenario, draft, faults)
    sound = None if faults else scenario
    disruptions = read_disruptions(top.items("disruptions"), scenario, folder, faults)
    measures = read_measures(top.items("measures"), sound, faults)
    connections = read_connections(top.items("connections"), sound, draft.series if draft else {}, faults)
    stations = sound.network.station_blocks if sound else None
    positions = read_positions(top.node("positions"), stations, folder, encoding, faults)
    faults.raise_if_any()
    assert scenario
    scenario = replace(
        scenario, disruptions=disruptions, measures=measures, connections=connections, positions=positions
    )
    scenario.checked.append(own_copy(scenario))
    return scenario


def _railway(top: Section, folder: Path, encoding: str | None, frames: _Frames) -> Draft | None:
    if "tables" in top:
        for key in _LAYOUT_KEYS:
            if key in top:
                remedy = "Give the railway either as tables, or as stations, lines and trains."
                top.faults.add(top.place_of(key), f"`{key}` cannot be used with `tables`.", remedy)
        if frames is not None:
            return read_frames(frames, top.place_of("tables").file, top.faults)
        tables = top.text("tables")
        return read_tables(folder / tables, top.faults, encoding) if tables else None
    if "stations" in top:
        return draft_layout(read_layout(top), top.faults)
    top.faults.add(
        top.place, "The scenario has no railway.", "Give `stations`, `lines` and `trains`, or `tables`."
    )
    return None
