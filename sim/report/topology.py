"""A network as places, and the tracks that run between them."""

from collections import defaultdict
from typing import NamedTuple

from scenarios.network import End, Network

Port = tuple[str, End]  # One end of a block.
ENDS: tuple[End, End] = ("A", "B")
OTHER: dict[End, End] = {"A": "B", "B": "A"}


class Place(NamedTuple):
    """A station, a junction on the line, or an open end, which has no blocks."""

    name: str
    blocks: list[str]


class Track(NamedTuple):
    """Line blocks in a row between two places, each with the end that faces `start`."""

    start: int
    end: int
    ports: list[Port]


class Topology:
    def __init__(self, network: Network) -> None:
        self.joined: dict[Port, dict[Port, bool]] = {(b, end): {} for b in network.blocks for end in ENDS}
        for link in network.links.values():
            pair = (link.source, link.leaves_by), (link.target, link.enters_by)
            for one, other in pair, pair[::-1]:
                self.joined[one][other] = link.usual or self.joined[one].get(other, False)
        self.places: list[Place] = []
        self.place_of: dict[str, int] = {}
        for station, blocks in network.station_blocks.items():
            self._add(station, [block.name for block in sorted(blocks, key=lambda b: b.kind == "yard")])
        self._add_junctions([name for name in network.blocks if name not in self.place_of])
        self.tracks: list[Track] = []
        self._open_ends: dict[tuple[int, End], int] = {}
        laid: set[str] = set()
        for name in network.blocks:
            if name not in self.place_of and name not in laid:
                ports = self._row(name)
                laid.update(block for block, _ in ports)
                self._add_track(ports)
        self._track_of = {block: track for track in self.tracks for block, _ in track.ports}

    def beyond(self, port: Port) -> list[int]:
        """The other places that this end of a place's block leads to."""
        found: set[int] = set()
        for block, _ in self.joined[port]:
            found.update(self._track_of[block][:2] if block in self._track_of else [self.place_of[block]])
        return sorted(found - {self.place_of[port[0]]})

    def sides(self, place: int) -> dict[int, int]:
        """The end of a place, -1 or 1, that leads to each neighbour. Its blocks need not all face one way."""
        found: dict[int, int] = {}
        ways = [
            {
                other: side
                for end, side in zip(ENDS, (-1, 1), strict=True)
                for other in self.beyond((block, end))
            }
            for block in self.places[place].blocks
        ]
        for own in sorted(ways, key=len, reverse=True):
            agrees = sum(side * found.get(other, 0) for other, side in own.items()) >= 0
            found = {other: side if agrees else -side for other, side in own.items()} | found
        return found

    def _add(self, name: str, blocks: list[str]) -> int:
        self.place_of |= dict.fromkeys(blocks, len(self.places))
        self.places.append(Place(name, blocks))
        return len(self.places) - 1

    def _add_junctions(self, line: list[str]) -> None:
        """A line block that forks is a place, together with the forking blocks beside it."""
        forks = dict.fromkeys(
            name
            for name in line
            for end in ENDS
            if len({self.place_of.get(port[0], port) for port in self.joined[name, end]}) > 1
        )
        for name in forks:
            if name not in self.place_of:
                ahead = [port for end in ENDS for port in self.joined[name, end]]
                beside = dict.fromkeys(block for port in ahead for block, _ in self.joined[port])
                self._add("", [block for block in beside if block in forks and block not in self.place_of])

    def _row(self, name: str) -> list[Port]:
        seen, sides = {name}, defaultdict(list)
        for side in ENDS:
            port = name, side
            while onward := [p for p in self.joined[port] if p[0] not in self.place_of and p[0] not in seen]:
                block, end = onward[0]
                seen.add(block)
                port = block, OTHER[end]
                sides[side].append(port if side == "A" else onward[0])
        return [*reversed(sides["A"]), (name, "A"), *sides["B"]]

    def _add_track(self, ports: list[Port]) -> None:
        first, last = self.joined[ports[0]], self.joined[ports[-1][0], OTHER[ports[-1][1]]]
        start, end = (next((self.place_of.get(b) for b, _ in near), None) for near in (first, last))
        if start == end:  # A loop is no straight line, so each of its blocks finds its own place.
            for block, _ in ports:
                self._add("", [block])
            return
        if start is None:
            start = self._open_end(next(iter(last)))
        if end is None:
            end = self._open_end(next(iter(first)))
        if start > end:
            start, end, ports = end, start, [(block, OTHER[side]) for block, side in reversed(ports)]
        self.tracks.append(Track(start, end, ports))

    def _open_end(self, port: Port) -> int:
        """Tracks that lead nowhere from one side of a place run side by side."""
        side = self.place_of[port[0]], port[1]
        if side not in self._open_ends:
            self._open_ends[side] = self._add("", [])
        return self._open_ends[side]
