"""The blocks, links and switches that stations and lines stand for."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from sys import intern
from typing import NamedTuple

from scenarios.files.faults import Faults, Place
from scenarios.files.layout.parts import Layout, Line, Station
from scenarios.network import Block, End, Link

LineTrack = tuple[Line, str]


def unspaced(name: str) -> str:
    """A name fit for a switch, since spaces separate the switches of a link."""
    return "_".join(name.split())


class Hop(NamedTuple):
    """A line, run in one direction."""

    line: Line
    forward: bool

    @property
    def origin(self) -> str:
        return self.line.between[not self.forward]

    @property
    def destination(self) -> str:
        return self.line.between[self.forward]

    @property
    def leaves_by(self) -> End:
        return self.line.ends[not self.forward]

    @property
    def enters_by(self) -> End:
        return self.line.ends[self.forward]

    @property
    def tracks(self) -> list[str]:
        """Those that may be run this way, from this direction's own side of the line."""
        against = "backward" if self.forward else "forward"
        tracks = [track for track, direction in self.line.tracks.items() if direction != against]
        return tracks if self.forward else tracks[::-1]

    @property
    def usual_tracks(self) -> list[str]:
        """The one-way tracks or else the nearer half of the two-way ones. The first is the default."""
        tracks = self.tracks
        one_way = [track for track in tracks if self.line.tracks[track] != "both"]
        return one_way or tracks[: (len(tracks) + 1) // 2]

    def blocks(self, track: str) -> list[str]:
        names = [f"{self.line.name}/{track}/{number + 1}" for number in range(self.line.blocks)]
        return names if self.forward else names[::-1]


class Tracks:
    """A layout's sound stations and lines, with the ladder of switches at each end of each station."""

    def __init__(self, layout: Layout, faults: Faults) -> None:
        self.stations = _stations(layout, faults)
        self.lines = _lines(layout, self.stations, faults)
        self._line_tracks = line_tracks(self.lines)
        self._in_line = {
            name: self._straight(station, faults)
            for name, station in self.stations.items()
            if not station.crossovers
        }

    def _straight(self, station: Station, faults: Faults) -> dict[LineTrack, str]:
        name = station.name
        sides = self._line_tracks.get((name, "A"), []), self._line_tracks.get((name, "B"), [])
        if (most := max(map(len, sides))) > len(station.tracks):
            cause = (
                f"{name!r} has no crossovers, so it needs a track in line with each of {most} line tracks."
            )
            faults.add(station.place, cause, f"Give it `tracks: {most}`, or remove `crossovers: no`.")
        return in_line(name, list(station.tracks), *sides)

    def joined(self, station: str, line: Line, line_track: str) -> Iterable[str]:
        """The station's tracks that a line track leads to."""
        if track := self._in_line.get(station, {}).get((line, line_track)):
            return [track]
        return self.stations[station].tracks

    def hops(self) -> Iterator[Hop]:
        return (hop for line in self.lines for hop in (Hop(line, True), Hop(line, False)) if hop.tracks)

    def blocks(self) -> Iterator[tuple[Block, Place]]:
        for station in self.stations.values():
            for track, kind in station.tracks.items():
                yield Block(f"{station.name}/{track}", station.name, kind, station.crossovers), station.place
        for line in self.lines:
            for track in line.tracks:
                for name in Hop(line, True).blocks(track):
                    yield Block(name), line.place

    def links(self) -> Iterator[tuple[Link, Place]]:
        for hop in self.hops():
            for line_track in hop.tracks:
                for link in self._links(hop, line_track):
                    yield link, hop.line.place

    def _links(self, hop: Hop, line_track: str) -> Iterator[Link]:
        blocks, usual = hop.blocks(line_track), line_track in hop.usual_tracks
        near: End = "A" if hop.forward else "B"
        far: End = "B" if hop.forward else "A"
        for track in self.joined(hop.origin, hop.line, line_track):
            switches = self.switches(hop.origin, hop.leaves_by, track, hop.line, line_track)
            yield Link(f"{hop.origin}/{track}", hop.leaves_by, blocks[0], near, switches, usual)
        for source, target in pairwise(blocks):
            yield Link(source, far, target, near, (), usual)
        for track in self.joined(hop.destination, hop.line, line_track):
            switches = self.switches(hop.destination, hop.enters_by, track, hop.line, line_track)
            yield Link(blocks[-1], far, f"{hop.destination}/{track}", hop.enters_by, switches[::-1], usual)

    def switches(self, station: str, end: End, track: str, line: Line, line_track: str) -> tuple[str, ...]:
        """Those from a station track out to a line track. The fewer tracks are centred on the more."""
        if station in self._in_line:
            return ()
        inside, outside = list(self.stations[station].tracks), self._line_tracks[station, end]
        first = _positions(len(inside), len(outside))[inside.index(track)]
        last = _positions(len(outside), len(inside))[outside.index((line, line_track))]
        step, prefix = 1 if last >= first else -1, f"{unspaced(station)}#{end}"
        # Many links pass each switch, and share its name.
        return tuple(intern(f"{prefix}{position}") for position in range(first, last + step, step))

    def switch_counts(self) -> Iterator[tuple[Line, int]]:
        """For each end of each line track, how many switches its links pass in all."""
        for (station, _), outside in self._line_tracks.items():
            if station in self._in_line:
                continue
            inside = _positions(len(self.stations[station].tracks), len(outside))
            for (line, track), last in zip(outside, _positions(len(outside), len(inside)), strict=True):
                ways = 2 if line.tracks[track] == "both" else 1
                yield line, ways * sum(abs(last - first) + 1 for first in inside)


def line_tracks(lines: Iterable[Line]) -> dict[tuple[str, End], list[LineTrack]]:
    """Those at each end of each station, side by side."""
    found: dict[tuple[str, End], list[LineTrack]] = {}
    for line in lines:
        for station_end in zip(line.between, line.ends, strict=True):
            found.setdefault(station_end, []).extend((line, track) for track in line.tracks)
    return found


def in_line(
    station: str, tracks: Sequence[str], at_a: Sequence[LineTrack], at_b: Sequence[LineTrack]
) -> dict[LineTrack, str]:
    """The station track in line with each line track, as far as there are any."""

    def joined(side: Sequence[LineTrack]) -> dict[LineTrack, str]:
        return dict(zip(side, tracks[_positions(len(side), len(tracks)).start - 1 :], strict=False))

    def headings(side: Sequence[LineTrack], end: End) -> set[tuple[str, bool]]:
        """Each station track, with whether trains may run over it towards end B."""
        return {
            (track, (hop.origin == station) == (end == "B"))
            for (line, line_track), track in joined(side).items()
            for hop in (Hop(line, True), Hop(line, False))
            if line_track in hop.usual_tracks
        }

    # A line that is written from its other end lists its tracks from its other side.
    facing = max(at_b, at_b[::-1], key=lambda side: len(headings(side, "B") & headings(at_a, "A")))
    return joined(at_a) | joined(facing)


def _positions(count: int, opposite: int) -> range:
    """Where so many tracks join a ladder of switches that has `opposite` tracks on its other side."""
    first = max(opposite - count, 0) // 2 + 1
    return range(first, first + count)


def _stations(layout: Layout, faults: Faults) -> dict[str, Station]:
    prefixes: dict[str, Station] = {}
    for station in layout.stations:
        if (other := prefixes.setdefault(unspaced(station.name), station)) is not station:
            cause = f"Stations {other.name!r} and {station.name!r} cannot be told apart."
            faults.add(station.place, cause, "Rename one of them.")
    return {station.name: station for station in layout.stations}


def _lines(layout: Layout, stations: dict[str, Station], faults: Faults) -> list[Line]:
    lines: dict[str, Line] = {}
    for line in layout.lines:
        if unknown := [name for name in line.between if name not in stations]:
            for name in unknown:
                faults.unknown(line.place, "station", name, stations)
        elif line.between[0] == line.between[1]:
            cause = f"The line leads from {line.between[0]!r} to itself."
            faults.add(line.place, cause, "Put another station on the loop.")
        elif lines.setdefault(line.name, line) is not line:
            faults.add(
                line.place, f"Line {line.name!r} is defined twice.", "Give one line more tracks instead."
            )
    return list(lines.values())
