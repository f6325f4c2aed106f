"""From stops, which may be platforms or one side of a street, to stations."""

from collections import defaultdict
from collections.abc import Collection
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from scenarios.importing.gtfs import values
from scenarios.importing.gtfs.feed import REPEATED_ID, Feed

Position = tuple[float, float]
_NEAR, _GRID, _EARTH = 600, 50, 6_371_000  # Metres.
_LEVELS = 3  # Boarding area, platform, station.


class _Stop(NamedTuple):
    name: str
    position: Position | None
    parent: str


class Stations(NamedTuple):
    of_stop: dict[str, str]  # For each stop that is used and exists, and for its topmost parent.
    parents: dict[str, str]
    positions: dict[str, Position]


def read_stations(feed: Feed, used: Collection[str]) -> Stations:
    stops = _stops(feed, used)
    top_of: dict[str, str] = {}
    tops: dict[str, _Stop] = {}
    for key in sorted(stops.keys() & used):
        top_of[key], top = _top(key, stops)
        tops.setdefault(top_of[key], top)
    namesakes = defaultdict(list)
    for key, top in tops.items():
        namesakes[top.name.casefold()].append(key)

    taken = {top.name for top in tops.values()}
    names, positions = {}, {}
    for keys in namesakes.values():
        groups = _groups({key: tops[key].position for key in keys})
        for group in groups:
            name = tops[group[0]].name
            if len(groups) > 1:
                taken.add(name := values.unused(f"{name} ({group[0]})", taken))
                feed.notes.add("Stations told apart by their ids, as they share a name but lie apart", name)
            names.update(dict.fromkeys(group, name))
            if known := [position for key in group if (position := tops[key].position)]:
                positions[name] = (fmean(north for north, _ in known), fmean(east for _, east in known))
    return Stations(names | {key: names[top] for key, top in top_of.items()}, top_of, positions)


def _stops(feed: Feed, used: Collection[str]) -> dict[str, _Stop]:
    """A pass for each level, so that a nation's bus stops are never held."""
    stops: dict[str, _Stop] = {}
    wanted = set(used) - {""}
    for _ in range(_LEVELS):
        rows = feed.rows("stops.txt", "stop_id", "stop_name stop_lat stop_lon parent_station", only=wanted)
        for line, (key, name, north, east, parent) in rows if wanted else ():
            stop = _Stop(values.words(name), values.position(north, east), parent)
            if stops.setdefault(key, stop) != stop:
                feed.note(REPEATED_ID, "stops.txt", line, key)
        wanted = {stop.parent for stop in stops.values()} - stops.keys() - wanted - {""}
    for key, stop in stops.items():
        if stop.parent and stop.parent not in stops:
            feed.notes.add("Stops taken as stations, as their parent station is not in the feed", key)
    return stops


def _top(key: str, stops: dict[str, _Stop]) -> tuple[str, _Stop]:
    """The stop's topmost parent, which takes from below any name or position that it lacks."""
    name, position, parent = stops[key]
    for _ in range(_LEVELS - 1):
        if parent in stops:
            key, above = parent, stops[parent]
            name, position, parent = above.name or name, above.position or position, above.parent
    return key, _Stop(name or values.words(key), position, "")


def _groups(positions: dict[str, Position | None]) -> list[list[str]]:
    """Stops that a chain of short steps joins. Those with no position go with the first group."""
    placed = {key: position for key, position in positions.items() if position}
    if len(set(placed.values())) < 2:
        return [list(positions)]
    north, east = np.radians(list(placed.values())).T
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    # Rounding to a grid bounds the number of pairs, however many stops crowd together.
    cells, cell_of = np.unique(np.round(points * _EARTH / _GRID), axis=0, return_inverse=True)
    pairs = KDTree(cells).query_pairs(_NEAR / _GRID, output_type="ndarray")
    near = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(cells), len(cells)))
    labels = connected_components(near, directed=False)[1][cell_of.ravel()]
    label_of = dict(zip(placed, labels, strict=True))
    groups = defaultdict(list)
    for key in positions:
        groups[label_of.get(key, labels[0])].append(key)
    return list(groups.values())
