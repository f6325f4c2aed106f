"""The tracks that a user knows, in the words of a scenario's `stations` and `lines`."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import yaml

from scenarios.files.document import Node, read_document
from scenarios.files.faults import Faults
from scenarios.files.layout.parts import Direction, Layout, Line, Station
from scenarios.files.layout.reading import read_layout
from scenarios.files.section import Section, top_section
from scenarios.files.values import FORMAT
from scenarios.importing.topology import Topology

_OPPOSITE: Mapping[Direction, Direction] = {"forward": "backward", "backward": "forward", "both": "both"}


@dataclass
class Overrides:
    """Lines are there in both directions, by the stations that they lead from and to."""

    stations: dict[str, list[str]] = field(default_factory=dict)
    tracks: dict[tuple[str, str], Mapping[str, Direction]] = field(default_factory=dict)
    blocks: dict[tuple[str, str], int] = field(default_factory=dict)


def read_overrides(path: Path, topology: Topology) -> Overrides:
    faults, found = Faults(), Overrides()
    top = top_section(read_document(path, faults), faults, "a file of overrides", ("stations", "lines"))
    stations = Section(top.node("stations"), faults, "the timetable's stations", topology.neighbours)
    for name in topology.neighbours:
        entry = Section(stations.node(name), faults, "a station", ("tracks",))
        if isinstance(entry.node("tracks").value, dict):
            faults.add(
                entry.place, "The kinds of a station's tracks are inferred.", "Give a number, or names."
            )
        elif "tracks" in entry:
            found.stations[name] = list(
                _alone("stations", Node({name: stations.node(name)}, entry.place), faults).stations[0].tracks
            )
    for node in top.items("lines"):
        before, entry = len(faults), Section(node, faults, "a line", ("between", "tracks", "blocks"))
        for line in _alone("lines", node, faults).lines if len(faults) == before else ():
            for a, b in pairwise(_way(line, topology, faults)):
                if "tracks" in entry:
                    found.tracks[a, b] = line.tracks
                    found.tracks[b, a] = {
                        name: _OPPOSITE[way] for name, way in reversed([*line.tracks.items()])
                    }
                if "blocks" in entry:
                    found.blocks[a, b] = found.blocks[b, a] = line.blocks
                for origin, goal, against in ((a, b, "backward"), (b, a, "forward")):
                    if (
                        "tracks" in entry
                        and set(line.tracks.values()) == {against}
                        and (origin, goal) in topology.run
                    ):
                        faults.add(
                            line.place, f"Trains run from {origin!r} to {goal!r}.", "Give them a track."
                        )
    faults.raise_if_any()
    return found


def _alone(key: str, node: Node, faults: Faults) -> Layout:
    return read_layout(Section(Node({key: node}, node.place), faults, "", ("stations", "lines", "trains")))


def _way(line: Line, topology: Topology, faults: Faults) -> list[str]:
    if line.between[1] in topology.neighbours.get(line.between[0], ()):
        return list(line.between)
    unknown = [name for name in line.between if name not in topology.neighbours]
    for name in unknown:
        faults.unknown(line.place, "station", name, topology.neighbours)
    way = [] if unknown else topology.quickest(*line.between, limit=math.inf)[1]
    if not unknown and len(way) < 2:
        faults.add(
            line.place, "No line joins {!r} and {!r}.".format(*line.between), "Name stations on one line."
        )
    return way


def as_overrides(stations: Iterable[Station], lines: Iterable[Line]) -> str:
    document = {
        "format": FORMAT,
        "stations": {station.name: _Flow(tracks=_count(list(station.tracks))) for station in stations},
        "lines": [
            _Flow(between=list(line.between), tracks=dict(line.tracks), blocks=line.blocks) for line in lines
        ],
    }
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=1000)


def _count(names: list[str]) -> int | list[str]:
    return len(names) if names == [str(number + 1) for number in range(len(names))] else names


class _Flow(dict):
    """A mapping that is written on one line."""


class _Dumper(yaml.SafeDumper):
    pass


_Dumper.add_representer(
    _Flow, lambda dumper, flow: dumper.represent_mapping("tag:yaml.org,2002:map", flow, True)
)
