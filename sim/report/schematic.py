"""Where to draw each block. Points are complex numbers, and a block is about 1 long."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from itertools import accumulate, permutations
from typing import NamedTuple

from scenarios.network import Network
from sim.report.graph import Graph, Pair
from sim.report.layout import lay_out
from sim.report.topology import ENDS, OTHER, Port, Topology

STATION = 1.2  # The length of its tracks.
SPACING = 0.36  # Between tracks.
JOINT = 0.05  # The gap at each end of a line block.
MOST_SHUFFLED = 4  # Tracks of a line, for which every order is tried.


class Label(NamedTuple):
    name: str
    centre: complex
    across: complex  # From the centre to the station's edge.
    tracks: int


class Schematic(NamedTuple):
    ends: dict[Port, complex]
    joins: list[tuple[Port, Port, bool]]  # Each with whether trains usually take it, or have no other.
    labels: list[Label]
    level: bool  # Whether every station lies from left to right.
    mapped: bool  # Whether north is at the top.


class _Bundle(NamedTuple):
    """Tracks side by side from one point to another, each a row of blocks."""

    start: complex
    end: complex
    tracks: list[list[Port]]
    ordered: bool = True  # Whether they are listed as they lie, as a station's are taken to be.


def schematic(network: Network, positions: Mapping[str, tuple[float, float]]) -> Schematic:
    topology = Topology(network)
    places, lines = topology.places, _lines(topology)
    throats = [0.25 + 0.12 * len(place.blocks) if place.blocks else 0 for place in places]
    graph = _graph(topology, lines, throats)
    layout = lay_out(
        graph, {n: positions[place.name] for n, place in enumerate(places) if place.name in positions}
    )
    centres = layout.centres.tolist()
    bundles, labels, mouths = [], [], {}
    for number, place in enumerate(places):
        centre, (axis, ports) = centres[number], _facing(topology, number, centres, layout.level)
        bundles.append(
            _Bundle(centre - axis * STATION / 2, centre + axis * STATION / 2, [[p] for p in ports])
        )
        if place.name:
            labels.append(Label(place.name, centre, 1j * axis * graph.widths[number] / 2, len(ports)))
        ways = {other: (centres[other] - centre) / axis for other in graph.sides[number]}
        tracks = {other: len(lines[min(number, other), max(number, other)]) for other in ways}
        for other, offset in _mouths(ways, tracks, STATION / 2 + throats[number]):
            mouths[number, other] = centre + axis * offset
    bundles += [_Bundle(mouths[a, b], mouths[b, a], own, False) for (a, b), own in lines.items() if own]
    joined = topology.joined
    joins = [
        (a, b, usual or len(near) == 1 or len(joined[b]) == 1)
        for a, near in joined.items()
        for b, usual in near.items()
        if a < b
    ]
    return Schematic(_lay(topology, bundles), joins, labels, layout.level, layout.mapped)


def _graph(topology: Topology, lines: Mapping[Pair, list[list[Port]]], throats: list[float]) -> Graph:
    lengths = {
        (a, b): STATION + throats[a] + throats[b] + max(map(len, tracks), default=0) ** 0.7
        for (a, b), tracks in lines.items()
    }
    sides = [topology.sides(place) for place in range(len(throats))]
    for a, b in lines:  # An open end has no blocks to tell.
        sides[a].setdefault(b, 1)
        sides[b].setdefault(a, -1)
    return Graph(lengths, [SPACING * len(place.blocks) for place in topology.places], sides)


def _mouths(
    ways: Mapping[int, complex], tracks: Mapping[int, int], reach: float
) -> Iterator[tuple[int, complex]]:
    """Where the line to each neighbour begins, for a level place at 0. Those at one end lie side by side."""
    for side in (-1, 1):
        slopes = {other: _unit(way).imag for other, way in ways.items() if (way.real > 0) == (side > 0)}
        if others := sorted(slopes, key=slopes.__getitem__):
            edges = accumulate(tracks[other] + 0.5 for other in others)
            lanes = {other: edge - tracks[other] / 2 for other, edge in zip(others, edges, strict=True)}
            straightest = lanes[min(others, key=lambda other: abs(slopes[other]))]
            yield from ((o, complex(side * reach, SPACING * (lanes[o] - straightest))) for o in others)


def _lines(topology: Topology) -> dict[tuple[int, int], list[list[Port]]]:
    """The tracks between each pair of neighbouring places. There are none where they touch."""
    lines = defaultdict(list)
    for track in topology.tracks:
        lines[track.start, track.end].append(track.ports)
    for (block, _), near in topology.joined.items():
        for other, _ in near:
            a, b = topology.place_of.get(block), topology.place_of.get(other)
            if a is not None and b is not None and a < b:
                lines.setdefault((a, b), [])
    return lines


def _facing(
    topology: Topology, place: int, centres: list[complex], level: bool
) -> tuple[complex, list[Port]]:
    """The direction of a place's tracks, and the end of each that comes first in it."""
    pulls = {}
    for block in topology.places[place].blocks:
        a, b = (
            _unit(sum(_unit(centres[other] - centres[place]) for other in topology.beyond((block, end))))
            for end in ENDS
        )
        pulls[block] = b - a
    # Squares make opposite directions agree, as blocks need not all face one way.
    axis = 1 if level else _unit(sum(pull**2 for pull in pulls.values())) ** 0.5 or 1
    return axis, [(block, "A" if _dot(pull, axis) >= 0 else "B") for block, pull in pulls.items()]


def _lay(topology: Topology, bundles: list[_Bundle]) -> dict[Port, complex]:
    """Each bundle after a neighbour, its tracks so ordered that its links are shortest and cross least."""
    owner = {b: i for i, bundle in enumerate(bundles) for track in bundle.tracks for b, _ in track}
    ends: dict[Port, complex] = {}

    def strain(points: dict[Port, complex]) -> float:
        return sum(
            abs(point - ends[other]) ** 2 * (1 if usual else 0.01)
            for port, point in points.items()
            for other, usual in topology.joined[port].items()
            if other in ends
        )

    done: set[int] = set()
    for first in range(len(bundles)):
        queue = deque([first])
        while queue:
            if (number := queue.popleft()) not in done:
                done.add(number)
                points = min(map(_points, _orders(bundles[number])), key=strain)
                ends |= points
                queue += (owner[block] for port in points for block, _ in topology.joined[port])
    return ends


def _orders(bundle: _Bundle) -> Iterator[_Bundle]:
    tracks = bundle.tracks
    shuffled = not bundle.ordered and len(tracks) <= MOST_SHUFFLED
    for order in permutations(tracks) if shuffled else (tracks, tracks[::-1]):
        yield bundle._replace(tracks=list(order))


def _points(bundle: _Bundle) -> dict[Port, complex]:
    points, along = {}, bundle.end - bundle.start
    joint = JOINT * _unit(along)
    for lane, track in enumerate(bundle.tracks):
        start = bundle.start + 1j * _unit(along) * SPACING * (lane - (len(bundle.tracks) - 1) / 2)
        for index, (block, end) in enumerate(track):
            points[block, end] = start + along * index / len(track) + joint
            points[block, OTHER[end]] = start + along * (index + 1) / len(track) - joint
    return points


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if abs(vector) > 1e-9 else 0


def _dot(a: complex, b: complex) -> float:
    return (a * b.conjugate()).real
