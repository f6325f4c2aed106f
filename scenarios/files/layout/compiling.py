"""From calls at stations to steps through blocks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

from scenarios.files.checks import assemble
from scenarios.files.draft import Draft, DraftTrain
from scenarios.files.faults import Faults, Place
from scenarios.files.layout.crossovers import check_moves
from scenarios.files.layout.parts import Call, Layout, Service
from scenarios.files.layout.paths import Leg, Paths, lengths
from scenarios.files.layout.platforms import Run, default_track
from scenarios.files.layout.sizes import check_size
from scenarios.files.layout.timing import run_seconds, share, stop_seconds
from scenarios.files.layout.tracks import Tracks
from scenarios.network import Network
from scenarios.timetable import Step, Train


def compile_layout(layout: Layout) -> tuple[Network, dict[str, Train]]:
    """The network and trains of a Scenario. Raises InputError, which lists every fault found."""
    check_size(layout, [1] * len(layout.services))
    faults = Faults()
    railway = assemble(draft_layout(layout, faults), faults)
    faults.raise_if_any()
    return railway


def draft_layout(layout: Layout, faults: Faults) -> Draft:
    tracks = Tracks(layout, faults)
    compiler = _Compiler(tracks, len(tracks.lines) == len(layout.lines), faults)
    series: dict[str, list[str]] = {}
    for service in layout.services:
        if service.series:
            series.setdefault(service.series, []).append(service.name)
    trains = compiler.trains(layout.services)
    draft = Draft(layout.place, list(tracks.blocks()), list(tracks.links()), trains, series)
    check_moves(draft, faults)
    return draft


class _Compiler:
    def __init__(self, tracks: Tracks, has_all_lines: bool, faults: Faults) -> None:
        self._stations = tracks.stations
        self._paths = Paths(tracks.hops())
        self._default_track = cache(partial(default_track, tracks))
        self._has_all_lines = has_all_lines
        self._faults = faults

    def trains(self, services: Sequence[Service]) -> list[DraftTrain]:
        successors = {service.continues: service for service in services if service.continues}
        drafts = [self._train(service, successors.get(service.name)) for service in services]
        ends = {
            service.name: (service.calls[-1].at, draft.train.steps[-1].block)
            for service, draft in zip(services, drafts, strict=True)
            if draft.train.steps
        }
        return [_take_over(service, draft, ends) for service, draft in zip(services, drafts, strict=True)]

    def _train(self, service: Service, successor: Service | None) -> DraftTrain:
        stock = service.continues, service.divides_from, service.joins
        train = Train(service.name, (), service.train_class, service.weight, *stock)
        calls = list(service.calls)
        if len(calls) == 1:
            self._faults.add(
                service.place, "The train has only one call.", "List its first and last at least."
            )
        if len(calls) < 2 or not self._names_are_known(calls) or (legs := self._legs(calls)) is None:
            return DraftTrain(train, service.place)
        if successor and successor.calls and not calls[-1].track:
            shared = successor.calls[0]
            if shared.at == calls[-1].at and shared.track in self._stations[shared.at].tracks:
                calls[-1] = replace(calls[-1], track=shared.track)
        steps, places = zip(*self._steps(calls, legs, service.weight), strict=True)
        return DraftTrain(replace(train, steps=steps), service.place, places)

    def _names_are_known(self, calls: Sequence[Call]) -> bool:
        before = len(self._faults)
        for call in calls:
            for name in (*call.via, call.at):
                if name not in self._stations:
                    self._faults.unknown(call.place, "station", name, self._stations)
            station = self._stations.get(call.at)
            if station and call.track and call.track not in station.tracks:
                self._faults.unknown(call.place, "track", call.track, station.tracks, f" at {call.at!r}")
        return len(self._faults) == before

    def _legs(self, calls: Sequence[Call]) -> list[Leg] | None:
        legs: list[Leg] = []
        for before, call in pairwise(calls):
            entered_by = legs[-1][-1].enters_by if legs and legs[-1] else None
            legs.append(self._paths.shortest(before.at, entered_by, not before.passes, (*call.via, call.at)))
            # A faulty line has been reported already, and may well be the one that is missing here.
            if not legs[-1] and self._has_all_lines:
                through = f" through {', '.join(call.via)}" if call.via else ""
                cause = (
                    f"No line leads from {before.at!r} to {call.at!r}{through} without reversing on the way."
                )
                self._faults.add(
                    call.place, cause, "Check the lines' directions and `ends`, or add a stop to reverse at."
                )
        return legs if all(legs) else None

    def _runs(self, call: Call, leg: Leg) -> list[Run]:
        """`line_track` holds on each line of the leg where such a track runs this way."""
        if call.line_track and not any(call.line_track in hop.tracks for hop in leg):
            where = f" that runs from {leg[-1].origin!r} to {call.at!r}"
            self._faults.unknown(call.place, "line track", call.line_track, leg[-1].tracks, where)
        return [
            Run(hop, call.line_track if call.line_track in hop.tracks else hop.usual_tracks[0]) for hop in leg
        ]

    def _steps(
        self, calls: Sequence[Call], legs: Sequence[Leg], weight: float
    ) -> Iterator[tuple[Step, Place]]:
        ways = [self._runs(call, leg) for call, leg in zip(calls[1:], legs, strict=True)]
        seconds = run_seconds(calls, legs, self._faults)
        for index, call in enumerate(calls):
            arriving = ways[index - 1][-1] if index else None
            leaving = ways[index][0] if index < len(ways) else None
            if index:
                yield from ((step, call.place) for step in self._between(ways[index - 1], seconds[index - 1]))
            track = call.track or self._default_track(call.at, not call.passes, arriving, leaving)
            step = Step(
                f"{call.at}/{track}",
                stop_seconds(call),
                "pass" if call.passes else "stop",
                call.arrival,
                call.departure,
                weight if call.weight is None else call.weight,
            )
            yield step, call.place

    def _between(self, way: Sequence[Run], seconds: int) -> Iterator[Step]:
        """The steps between two calls. The line takes all the time, and a station passed takes none."""
        shares = share(seconds, lengths([run.hop for run in way]))
        for index, (run, part) in enumerate(zip(way, shares, strict=True)):
            if index:
                station = run.hop.origin
                yield Step(f"{station}/{self._default_track(station, False, way[index - 1], run)}", 0)
            blocks = run.hop.blocks(run.track)
            yield from map(Step, blocks, share(part, [1] * len(blocks)))


def _take_over(service: Service, draft: DraftTrain, ends: Mapping[str, tuple[str, str]]) -> DraftTrain:
    """Start a continuation that names no track on the one where its rolling stock arrives."""
    if not draft.train.steps or service.continues not in ends:
        return draft
    station, block = ends[service.continues]
    if service.calls[0].track or service.calls[0].at != station:
        return draft
    first, *rest = draft.train.steps
    return draft._replace(train=replace(draft.train, steps=(replace(first, block=block), *rest)))
