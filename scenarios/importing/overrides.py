"""The tracks that a user knows, in the words of a scenario's `stations` and `lines`."""

import math
from collections.abc import Iterable, Mapping
from itertools import groupby, pairwise
from pathlib import Path

import yaml

from scenarios.files.document import Node, read_document
from scenarios.files.faults import NOWHERE, Faults, Place
from scenarios.files.layout.parts import Direction, Layout, Line, Station
from scenarios.files.layout.reading import read_layout
from scenarios.files.section import Section, top_section
from scenarios.files.values import FORMAT, yes_or_no
from scenarios.importing.published import Published
from scenarios.importing.stated_turnarounds import StatedTurnarounds
from scenarios.importing.topology import Topology

_KEYS = ("stations", "lines", "neighbours", "turnarounds")
DOUBLE: Mapping[str, Direction] = {"1": "forward", "2": "backward"}
_OPPOSITE: Mapping[Direction, Direction] = {"forward": "backward", "backward": "forward", "both": "both"}


class Overrides:
    """Lines are there in both directions, by the stations that they lead from and to."""

    def __init__(self, path: Path | None, published: Published) -> None:
        self._published, self._faults = published, Faults()
        self._known = dict.fromkeys(visit.station for trip in published.trips for visit in trip.visits)
        document = (
            read_document(path, self._faults) if path else Node({"format": Node("1", NOWHERE)}, NOWHERE)
        )
        self._top = top = top_section(document, self._faults, "a file of overrides", _KEYS)
        self.stations: dict[str, list[str]] = {}
        self.with_crossovers, self.without_crossovers = set[str](), set[str]()
        self.tracks: dict[tuple[str, str], Mapping[str, Direction]] = {}
        self.blocks: dict[tuple[str, str], int] = {}
        self.rows = [self._row(item) for item in top.items("neighbours")]
        self.turnarounds = StatedTurnarounds(top.items("turnarounds"), published, self._faults)
        given = top.node("stations").value
        stations = Section(
            top.node("stations"), self._faults, "stations", given if isinstance(given, dict) else ()
        )
        for name in given if isinstance(given, dict) else ():
            self._station(name, stations.node(name))

    def _is_known(self, name: str, place: Place) -> bool:
        if name not in self._known and self._published.filtered:
            self._published.notes.add("Overrides ignored, as no train that was taken calls there", name)
        elif name not in self._known:
            self._faults.unknown(place, "station", name, self._known)
        return name in self._known

    def _row(self, item: Node) -> list[str]:
        if not isinstance(item.value, list):
            self._faults.add(item.place, "This is no row of stations.", "Write `neighbours: [[A, B, C]]`.")
            return []
        names = (self._top.value("neighbours", name, str) for name in item.value)
        return [
            name for name, _ in groupby(name for name in names if name and self._is_known(name, item.place))
        ]

    def _station(self, name: str, node: Node) -> None:
        entry = Section(node, self._faults, "a station", ("tracks", "crossovers"))
        if (crossovers := entry.get("crossovers", yes_or_no)) is not None:
            (self.with_crossovers if crossovers else self.without_crossovers).add(name)
        if isinstance(entry.node("tracks").value, dict):
            self._faults.add(entry.place, "The kinds of its tracks are inferred.", "Give a number, or names.")
        elif self._is_known(name, node.place) and "tracks" in entry:
            layout = self._alone("stations", Node({name: node}, node.place))
            self.stations[name] = [track for station in layout.stations for track in station.tracks]

    def read_lines(self, topology: Topology) -> None:
        """A line may skip stations, so this needs the neighbours. Raises InputError with every fault."""
        for node in self._top.items("lines"):
            before, entry = (
                len(self._faults),
                Section(node, self._faults, "a line", ("between", "tracks", "blocks")),
            )
            for line in self._alone("lines", node).lines if len(self._faults) == before else ():
                for a, b in pairwise(self._way(line, topology)):
                    if "blocks" in entry:
                        self.blocks[a, b] = self.blocks[b, a] = line.blocks
                    if "tracks" in entry:
                        back = {name: _OPPOSITE[way] for name, way in reversed([*line.tracks.items()])}
                        for hop, tracks in (((a, b), line.tracks), ((b, a), back)):
                            self.tracks[hop] = tracks
                            if hop in topology.run and set(tracks.values()) == {"backward"}:
                                cause = "Trains run from {!r} to {!r}.".format(*hop)
                                self._faults.add(line.place, cause, "Give them a track.")
        self._faults.raise_if_any()
        self._take_shown(topology)

    def _take_shown(self, topology: Topology) -> None:
        """Where the user has not said otherwise."""
        for (a, b), count in self._published.tracks.items():
            if b in topology.neighbours.get(a, ()) and (a, b) not in self.tracks:
                self.tracks[a, b] = self.tracks[b, a] = DOUBLE if count > 1 else {"1": "both"}
                finding = "Double track, certain, as trains have met there"
                if count == 1:
                    finding = "Single track, likely, as not even late trains have met there"
                self._published.notes.add(finding, f"{a}-{b}")

    def _alone(self, key: str, node: Node) -> Layout:
        top = Section(Node({key: node}, node.place), self._faults, "", ("stations", "lines", "trains"))
        return read_layout(top)

    def _way(self, line: Line, topology: Topology) -> list[str]:
        origin, goal = line.between
        if not all([self._is_known(name, line.place) for name in line.between]):  # noqa: C419 - to report both
            return []
        if goal in topology.neighbours.get(origin, ()):
            return [origin, goal]
        way = topology.quickest(origin, goal, limit=math.inf)[1]
        if len(way) < 2:
            self._faults.add(
                line.place, f"No line joins {origin!r} and {goal!r}.", "Name stations on one line."
            )
        else:
            self._published.notes.add("Overrides applied to every line on the way", " - ".join(way))
        return way


def as_overrides(stations: Iterable[Station], lines: Iterable[Line]) -> str:
    document = {
        "format": FORMAT,
        "stations": {station.name: _station(station) for station in stations},
        "lines": [
            _Flow(between=list(line.between), tracks=dict(line.tracks), blocks=line.blocks) for line in lines
        ],
    }
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=1000)


def _station(station: Station) -> "_Flow":
    return _Flow(tracks=_count(list(station.tracks)), **({} if station.crossovers else {"crossovers": False}))


def _count(names: list[str]) -> int | list[str]:
    return len(names) if names == [str(number + 1) for number in range(len(names))] else names


class _Flow(dict[str, object]):
    """A mapping that is written on one line."""


class _Dumper(yaml.SafeDumper):
    pass


_Dumper.add_representer(
    _Flow, lambda dumper, flow: dumper.represent_mapping("tag:yaml.org,2002:map", flow, True)
)
