"""Laying a station without crossovers, if its trains allow it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from scenarios.files.layout.parts import Line, Station
from scenarios.files.layout.tracks import LineTrack, in_line, line_tracks
from scenarios.importing.itineraries import Halt, Itinerary
from scenarios.importing.junctions import Pair
from scenarios.network import Kind


class _Stay(NamedTuple):
    """One halt, or two that share their rolling stock, with the line tracks in and out."""

    train: str
    halts: list[Halt]
    tracks: list[LineTrack]


class PlainStations:
    """`refused` says why, for each of these stations that has to keep its crossovers."""

    def __init__(
        self, names: Collection[str], itineraries: Sequence[Itinerary], lines: Mapping[Pair, Line]
    ) -> None:
        self._lines, self._outside = lines, line_tracks(lines.values())
        self._stays: dict[str, list[_Stay]] = defaultdict(list)
        self.refused: list[str] = []
        onward = {itinerary.continues: itinerary for itinerary in itineraries}
        for itinerary in itineraries if names else ():
            for stay in self._stays_of(itinerary, onward.get(itinerary)):
                if (station := stay.halts[0].station) in names:
                    self._stays[station].append(stay)

    def lay(self, name: str, stated: Sequence[str] | None) -> Station | None:
        """The station, whose halts get their tracks. None if it is to have crossovers."""
        if name not in self._stays:
            return None
        sides = self._outside.get((name, "A"), []), self._outside.get((name, "B"), [])
        names = stated or [str(number + 1) for number in range(max(map(len, sides)))]
        joined = in_line(name, names, *sides)
        if reason := next(self._reasons(name, joined, sum(map(len, sides))), ""):
            self.refused.append(f"{name}: {reason}")
            return None
        passed, stopped = set[str](), set[str]()
        for stay in self._stays[name]:
            for halt in stay.halts:
                halt.track = joined[stay.tracks[0]]
                (stopped if halt.call and halt.call.stops else passed).add(halt.track)
        kinds: dict[str, Kind] = {
            track: "track" if track in passed - stopped else "platform" for track in names
        }
        return Station(name, kinds, crossovers=False)

    def _reasons(self, name: str, joined: Mapping[LineTrack, str], outside: int) -> Iterator[str]:
        if len(joined) < outside:
            yield "it has fewer tracks than its lines"
        for train, _, tracks in self._stays[name]:
            if len({line.ends[line.between.index(name)] for line, _ in tracks}) < len(tracks):
                yield f"{train} reverses there"
            elif len({joined[track] for track in tracks}) > 1:
                yield f"{train} goes from " + " to ".join(f"{line.name}/{track}" for line, track in tracks)

    def _stays_of(self, itinerary: Itinerary, onward: Itinerary | None) -> Iterator[_Stay]:
        halts, last = itinerary.halts, len(itinerary.halts) - 1
        for index in range(bool(itinerary.continues), len(halts)):
            own, runs = [halts[index]], [halts[n : n + 2] for n in (index - 1, index) if 0 <= n < last]
            if onward and index == last:
                own, runs = [*own, onward.halts[0]], [*runs, onward.halts[:2]]
            tracks = [(self._lines[frozenset((a.station, b.station))], a.line_track) for a, b in runs]
            yield _Stay(itinerary.service.name, own, tracks)
