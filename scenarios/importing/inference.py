"""Lay the tracks that a timetable needs, and put its trains on them."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median_low

from scenarios.clock import clock
from scenarios.files.faults import Faults
from scenarios.files.layout.parts import Layout, Station
from scenarios.files.layout.timing import share
from scenarios.files.layout.tracks import Hop, Tracks
from scenarios.importing.crossovers import PlainStations
from scenarios.importing.itineraries import Halt, Itinerary
from scenarios.importing.junctions import Pair, lines_of, systems_of
from scenarios.importing.line_tracks import Passage, fit_line
from scenarios.importing.overrides import Overrides
from scenarios.importing.platforms import Stay, fit_tracks, tracks_needed
from scenarios.importing.sidings import yard_blocks, yard_links, yard_of
from scenarios.network import Kind, Network
from scenarios.timetable import Step, Train


class Railway:
    """The stations and lines for these itineraries, whose halts get their tracks."""

    def __init__(self, itineraries: Sequence[Itinerary], overrides: Overrides, release: int) -> None:
        self._itineraries, self._systems = itineraries, systems_of(itineraries)
        passages = defaultdict(list)
        for itinerary in itineraries:
            for a, b in pairwise(itinerary.halts):
                passages[_pair(a, b)].append(Passage(a, b))
        self._usual = {
            pair: median_low(p.goal.enters - p.origin.leaves for p in own) for pair, own in passages.items()
        }
        self.lines = {
            pair: fit_line(
                line,
                passages[pair],
                release,
                overrides.tracks.get(line.between),
                overrides.blocks.get(line.between),
            )
            for pair, line in lines_of(itineraries).items()
        }
        self._widths: dict[tuple[str, Hashable], dict[str, int]] = defaultdict(lambda: {"A": 0, "B": 0})
        for pair, line in self.lines.items():
            for station, end in zip(line.between, line.ends, strict=True):
                widths = self._widths[station, self._systems[pair]]
                widths[end] = max(widths[end], len(line.tracks))
        self.stations: dict[str, Station] = {}
        self._owners: dict[str, Hashable] = {}  # The system of each track, where a station has several.
        plain = PlainStations(overrides.without_crossovers, itineraries, self.lines)
        for name, stays in self._stays().items():
            stated = overrides.stations.get(name)
            self.stations[name] = plain.lay(name, stated) or Station(
                name, self._station_tracks(name, stays, stated, release)
            )
        self.crossovers_kept = plain.refused

    def _stays(self) -> dict[str, dict[Hashable, list[Stay]]]:
        stays: dict[str, dict[Hashable, list[Stay]]] = defaultdict(lambda: defaultdict(list))
        onward = {itinerary.continues: itinerary.halts[0] for itinerary in self._itineraries}
        for itinerary in self._itineraries:
            halts = itinerary.halts
            for index in range(bool(itinerary.continues), len(halts)):
                halt, pair = halts[index], _pair(halts[index], halts[index - 1 if index else 1])
                line = self.lines[pair]
                end = line.ends[line.between.index(halt.station)]
                together = [halt, onward[itinerary]] if halt is halts[-1] and itinerary in onward else [halt]
                stays[halt.station][self._systems[pair]].append(
                    Stay(together, end == ("A" if index else "B"))
                )
        return stays

    def _station_tracks(
        self, name: str, stays: Mapping[Hashable, list[Stay]], stated: Sequence[str] | None, release: int
    ) -> dict[str, Kind]:
        if stated:
            return fit_tracks([stay for own in stays.values() for stay in own], stated, release)
        tracks: dict[str, Kind] = {}
        for system, own in stays.items():
            # Double track on both sides does not narrow to one track in the station.
            count = max(tracks_needed(own, release), min(2, *self._widths[name, system].values()))
            names = [str(len(tracks) + number + 1) for number in range(count)]
            tracks |= fit_tracks(own, names, release)
            if len(stays) > 1:
                self._owners.update({f"{name}/{track}": system for track in names})
        return tracks

    def blocks_run(self, itinerary: Itinerary) -> int:
        return sum(self.lines[_pair(a, b)].blocks for a, b in pairwise(itinerary.halts))

    def off_their_side(self) -> Iterator[str]:
        for itinerary in self._itineraries:
            for a, b in pairwise(itinerary.halts):
                line = self.lines[_pair(a, b)]
                if a.line_track != Hop(line, line.between[0] == a.station).tracks[0]:
                    yield f"{itinerary.service.name} from {a.station} to {b.station} at {clock(a.leaves)}"

    def is_shared(self, station: Station) -> bool:
        return any(f"{station.name}/{track}" in self._owners for track in station.tracks)

    def network(self) -> Network:
        faults, owners = Faults(), self._owners
        tracks = Tracks(Layout(list(self.stations.values()), list(self.lines.values()), ()), faults)
        faults.raise_if_any()
        systems = {
            block: self._systems[pair]
            for pair, line in self.lines.items()
            for track in line.tracks
            for block in Hop(line, True).blocks(track)
        }
        seconds = dict(self._detour_seconds())
        links = (
            replace(link, switches=(), seconds=seconds.get((link.source, link.target)))
            for link, _ in tracks.links()
            if all(
                owners.get(a, systems.get(b)) == systems.get(b)
                for a, b in ((link.source, link.target), (link.target, link.source))
            )
        )
        stabling = {itinerary.halts[0].station for itinerary in self._itineraries if itinerary.stabled}
        yards = [station for name, station in self.stations.items() if name in stabling]
        blocks = [*(block for block, _ in tracks.blocks()), *yard_blocks(yards)]
        return Network(
            {block.name: block for block in blocks},
            {(link.source, link.target): link for link in (*links, *yard_links(yards, self.lines.values()))},
        )

    def _detour_seconds(self) -> Iterator[tuple[tuple[str, str], int]]:
        """A line's usual time, for a train that is diverted over it.

        It goes on links that the line's own trains cannot leave, so that these keep their times on any route.
        """
        for pair, line in self.lines.items():
            for hop in (Hop(line, True), Hop(line, False)):
                if len(hop.tracks) == 1:
                    blocks, onward = hop.blocks(hop.tracks[0]), self.stations[hop.destination].tracks
                    blocks += [f"{hop.destination}/{track}" for track in onward if len(onward) == 1]
                    moves = list(pairwise(blocks))
                    yield from zip(
                        moves, share(self._usual[pair], [1] * len(moves)) if moves else (), strict=True
                    )

    def trains(self) -> dict[str, Train]:
        stabled = {itinerary.stabled for itinerary in self._itineraries}
        return {each.service.name: self._train(each, each in stabled) for each in self._itineraries}

    def _train(self, itinerary: Itinerary, to_siding: bool) -> Train:
        steps, first, last = list(self._steps(itinerary.halts)), itinerary.halts[0], itinerary.halts[-1]
        if itinerary.stabled:
            yard = yard_of(self.stations[first.station])
            steps.insert(0, Step(yard, itinerary.siding_seconds, departure=first.enters))
        if to_siding:
            steps.append(Step(yard_of(self.stations[last.station]), 0))
        return Train(
            itinerary.service.name,
            tuple(steps),
            itinerary.service.train_class,
            continues=_name(itinerary.continues or itinerary.stabled),
            divides_from=_name(itinerary.divides_from),
            joins=_name(itinerary.joins),
        )

    def _steps(self, halts: Sequence[Halt]) -> Iterator[Step]:
        for halt, onward in zip(halts, [*halts[1:], None], strict=True):
            block, call = f"{halt.station}/{halt.track}", halt.call
            if call:
                yield Step(
                    block, halt.seconds, "stop" if call.stops else "pass", call.arrival, call.departure, 1.0
                )
            else:
                yield Step(block, 0)
            if onward:
                line = self.lines[_pair(halt, onward)]
                seconds = (b - a for a, b in pairwise(Passage(halt, onward).marks(line.blocks)))
                yield from map(
                    Step, Hop(line, line.between[0] == halt.station).blocks(halt.line_track), seconds
                )


def _name(itinerary: Itinerary | None) -> str:
    return itinerary.service.name if itinerary else ""


def _pair(one: Halt, other: Halt) -> Pair:
    return frozenset((one.station, other.station))
