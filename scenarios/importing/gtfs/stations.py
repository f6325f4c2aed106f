"""From stops, which may be platforms or one side of a street, to stations."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from scenarios.importing.gtfs import values
from scenarios.importing.gtfs.feed import REPEATED_ID, Feed
from scenarios.importing.gtfs.namesakes import Whereabouts
from scenarios.importing.platform_names import JOINED, without_label, without_platform
from scenarios.importing.published import Visit

Position = tuple[float, float]
_NEAR, _BESIDE, _EARTH = 600, 120, 6_371_000  # Metres.
_CELLS = 12  # Of the grid, to the longest step.
_LEVELS = 3  # Boarding area, platform, station.


class _Stop(NamedTuple):
    name: str
    position: Position | None
    parent: str


class Stations(NamedTuple):
    of_stop: dict[str, str]  # For each stop that is used and exists, and for its topmost parent.
    parents: dict[str, str]
    positions: dict[str, Position]


def read_stations(feed: Feed, trips: Sequence[Sequence[Visit]]) -> Stations:
    """`trips` have the ids of stops in place of stations."""
    used = {visit.station for visits in trips for visit in visits}
    stops = _stops(feed, used)
    top_of: dict[str, str] = {}
    tops: dict[str, _Stop] = {}
    for key in sorted(stops.keys() & used):
        top_of[key], top = _top(key, stops)
        tops.setdefault(top_of[key], top)
    parents = {top for key, top in top_of.items() if key != top}
    trips = [[Visit(top_of[v.station], *v[1:]) for v in visits if v.station in top_of] for visits in trips]
    stems = _stems(tops, parents, trips)

    found = defaultdict(list)
    for group in _places(feed, tops, stems, trips):
        given = list({tops[key].name.casefold(): tops[key].name for key in group[::-1]}.values())[::-1]
        name = stems[group[0]] if len(given) > 1 else given[0]
        if len(given) > 1:
            feed.notes.add(JOINED, f"{name}: {', '.join(sorted(given))}")
        found[name.casefold()].append((name, group))
    taken = {name for groups in found.values() for name, _ in groups}
    names, positions = {}, {}
    for groups in found.values():
        for name, group in groups:
            if len(groups) > 1:
                taken.add(name := values.unused(f"{name} ({group[0]})", taken))
                feed.notes.add("Stations told apart by their ids, as they share a name but lie apart", name)
            names.update(dict.fromkeys(group, name))
            if known := [position for key in group if (position := tops[key].position)]:
                positions[name] = (fmean(north for north, _ in known), fmean(east for _, east in known))
    return Stations(names | {key: names[top] for key, top in top_of.items()}, top_of, positions)


def _stems(
    tops: Mapping[str, _Stop], parents: Collection[str], trips: Sequence[Sequence[Visit]]
) -> dict[str, str]:
    """Each name without its platform.

    A bare number or letter is one only among stops that lie side by side, if no train runs between them.
    """
    stems = {key: without_platform(top.name) for key, top in tops.items()}
    alike: dict[str, dict[str, Position]] = defaultdict(dict)
    for key, top in tops.items():
        if top.position:
            alike[without_label(stems[key]).casefold()][key] = top.position
    onward = defaultdict(set)
    for a, b in (pair for visits in trips for pair in pairwise(visits)):
        if stems[a.station] != stems[b.station]:
            onward[a.station].add(b.station)
    for group in (set(group) for own in alike.values() for group in _groups(own, _BESIDE)):
        stations = {stems[key] for key in group if key in parents}
        apart = len(stations) > 1 or any(onward[key] & group for key in group)
        if len({stems[key].casefold() for key in group}) > 1 and not apart:
            stems |= {key: without_label(stems[key]) for key in group}
    return stems


def _places(
    feed: Feed, tops: Mapping[str, _Stop], stems: Mapping[str, str], trips: Sequence[Sequence[Visit]]
) -> list[list[str]]:
    """The stops of each station: namesakes that lie together or, without a position, could do so."""
    folded = {key: stem.casefold() for key, stem in stems.items()}
    positions = {key: top.position for key, top in tops.items() if top.position}
    namesakes = defaultdict(list)
    for key, name in folded.items():
        namesakes[name].append(key)
    in_doubt = any(len(namesakes[folded[key]]) > 1 for key in tops.keys() - positions.keys())
    whereabouts = Whereabouts(trips if in_doubt else (), positions, folded)
    places = []
    for keys in namesakes.values():
        groups = _groups({key: positions[key] for key in keys if key in positions}, _NEAR)
        for key in (key for key in keys if key not in positions):
            misfit, index = min(
                ((whereabouts.misfit(key, group), index) for index, group in enumerate(groups)),
                default=(2, 0),
            )
            if misfit <= 1:
                groups[index].append(key)
                finding = "Stops with no position taken as the station of the same name"
                feed.notes.add(finding, f"{key} ({tops[key].name})")
            else:
                groups.append([key])
        places += groups
    return places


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


def _groups(placed: dict[str, Position], metres: int) -> list[list[str]]:
    """Stops that a chain of steps of at most that length joins."""
    if len(set(placed.values())) < 2:
        return [list(placed)] if placed else []
    north, east = np.radians(list(placed.values())).T
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    # Rounding to a grid bounds the number of pairs, however many stops crowd together.
    cells, cell_of = np.unique(np.round(points * _EARTH * _CELLS / metres), axis=0, return_inverse=True)
    pairs = KDTree(cells).query_pairs(_CELLS, output_type="ndarray")
    near = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(cells), len(cells)))
    labels = connected_components(near, directed=False)[1][cell_of.ravel()]
    groups = defaultdict(list)
    for key, label in zip(placed, labels, strict=True):
        groups[label].append(key)
    return list(groups.values())
