"""Where to draw each block, from the links alone. Points are complex numbers, and a block is about 1 long."""

from collections import defaultdict, deque
from typing import NamedTuple

from scenarios.network import Network
from sim.report.embedding import embed
from sim.report.topology import ENDS, OTHER, Port, Topology

STATION = 1.2  # The length of its tracks.
SPACING = 0.36  # Between tracks.
JOINT = 0.05  # The gap at each end of a line block.


class Label(NamedTuple):
    name: str
    centre: complex
    across: complex  # From the centre to the station's edge.
    tracks: int


class Schematic(NamedTuple):
    ends: dict[Port, complex]
    joins: list[tuple[Port, Port, bool]]  # Each with whether trains usually take it.
    labels: list[Label]


class _Bundle(NamedTuple):
    """Tracks side by side from one point to another, each a row of blocks."""

    start: complex
    end: complex
    tracks: list[list[Port]]


def schematic(network: Network) -> Schematic:
    topology = Topology(network)
    lines = _lines(topology)
    throats = [0.25 + 0.12 * len(place.blocks) if place.blocks else 0 for place in topology.places]
    lengths = {
        (a, b): STATION + throats[a] + throats[b] + max(map(len, tracks), default=0) ** 0.7
        for (a, b), tracks in lines.items()
    }
    centres = embed(len(topology.places), lengths).tolist()
    bundles, labels, axes = [], [], []
    for number, place in enumerate(topology.places):
        centre, (axis, ports) = centres[number], _facing(topology, number, centres)
        axes.append(axis)
        bundles.append(
            _Bundle(centre - axis * STATION / 2, centre + axis * STATION / 2, [[p] for p in ports])
        )
        if place.name:
            labels.append(Label(place.name, centre, 1j * axis * SPACING * len(ports) / 2, len(ports)))

    def mouth(place: int, towards: int) -> complex:
        way = _unit(centres[towards] - centres[place])
        side = axes[place] if _dot(axes[place], way) > 0 else -axes[place]
        return centres[place] + side * STATION / 2 + way * throats[place]

    bundles += [_Bundle(mouth(a, b), mouth(b, a), tracks) for (a, b), tracks in lines.items() if tracks]
    joins = [(a, b, usual) for a, near in topology.joined.items() for b, usual in near.items() if a < b]
    return Schematic(_lay(topology, bundles), joins, labels)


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


def _facing(topology: Topology, place: int, centres: list[complex]) -> tuple[complex, list[Port]]:
    """The direction of a place's tracks, and the end of each that comes first in it."""
    pulls = {}
    for block in topology.places[place].blocks:
        a, b = (
            _unit(sum(_unit(centres[other] - centres[place]) for other in topology.beyond((block, end))))
            for end in ENDS
        )
        pulls[block] = b - a
    # Squares make opposite directions agree, as blocks need not all face one way.
    axis = _unit(sum(pull**2 for pull in pulls.values())) ** 0.5 or 1
    return axis, [(block, "A" if _dot(pull, axis) >= 0 else "B") for block, pull in pulls.items()]


def _lay(topology: Topology, bundles: list[_Bundle]) -> dict[Port, complex]:
    """Each bundle after a neighbour, and mirrored if its usual links are then shorter and so cross less."""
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
                points = min((_points(bundles[number], side) for side in (1, -1)), key=strain)
                ends |= points
                queue += (owner[block] for port in points for block, _ in topology.joined[port])
    return ends


def _points(bundle: _Bundle, side: int) -> dict[Port, complex]:
    points, along = {}, bundle.end - bundle.start
    joint = JOINT * _unit(along)
    for lane, track in enumerate(bundle.tracks):
        start = bundle.start + side * 1j * _unit(along) * SPACING * (lane - (len(bundle.tracks) - 1) / 2)
        for index, (block, end) in enumerate(track):
            points[block, end] = start + along * index / len(track) + joint
            points[block, OTHER[end]] = start + along * (index + 1) / len(track) - joint
    return points


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if abs(vector) > 1e-9 else 0


def _dot(a: complex, b: complex) -> float:
    return (a * b.conjugate()).real
