"""Refusing a layout that asks for too much, by counting before anything is built."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from scenarios import limits
from scenarios.files.faults import Faults, Place
from scenarios.files.layout.parts import Layout, Service
from scenarios.files.layout.paths import Paths
from scenarios.files.layout.tracks import Tracks

_SMALLER = "Use fewer `tracks` or `blocks`, or take a part of the network."
_FEWER = "Run fewer trains, or use fewer `blocks`."


@dataclass
class Quota:
    """A running total. The fault is at the entry that takes it past the limit."""

    what: str
    most: int
    remedy: str
    used: int = 0

    def take(self, count: int, place: Place) -> None:
        self.used += count
        if self.used > self.most:
            cause = f"This brings the {self.what} to {self.used:,}, and the most is {self.most:,}."
            raise place.error(cause, self.remedy)


def block_quota() -> Quota:
    return Quota("blocks", limits.MOST_BLOCKS, _SMALLER)


def check_size(layout: Layout, repeats: Sequence[int]) -> None:
    """Raises InputError past a limit. `repeats` says how many trains each service stands for."""
    _check_names(layout)
    tracks = Tracks(layout, Faults())  # Its faults are reported when the layout is compiled.
    _check_network(tracks)
    trains = Quota("trains", limits.MOST_TRAINS, "Run fewer trains: check `count` and `until`.")
    for service, count in zip(layout.services, repeats, strict=True):
        trains.take(count, service.place)
    paths, steps = Paths(tracks.hops()), Quota("trains' steps", limits.MOST_STEPS, _FEWER)
    for service, count in zip(layout.services, repeats, strict=True):
        for length in _steps(service, paths):
            steps.take(count * length, service.place)


def _check_names(layout: Layout) -> None:
    """These are copied into the name of every block and every repeat."""
    named = [([station.name, *station.tracks], station.place) for station in layout.stations]
    named += [([*line.tracks], line.place) for line in layout.lines]
    named += [([service.name], service.place) for service in layout.services]
    for names, place in named:
        if (length := max(map(len, names), default=0)) > limits.MOST_NAME_LENGTH:
            cause = f"A name has {length:,} characters, and the most is {limits.MOST_NAME_LENGTH:,}."
            raise place.error(cause, "Shorten it.")


def _check_network(tracks: Tracks) -> None:
    blocks, links = block_quota(), Quota("links", limits.MOST_LINKS, _SMALLER)
    for station in tracks.stations.values():
        blocks.take(len(station.tracks), station.place)
    for line in tracks.lines:
        blocks.take(len(line.tracks) * line.blocks, line.place)
    for hop in tracks.hops():
        at_ends = sum(len(tracks.stations[name].tracks) for name in hop.line.between)
        links.take(len(hop.tracks) * (at_ends + hop.line.blocks - 1), hop.line.place)
    switches = Quota("switches along all links", limits.MOST_SWITCHES, "Join fewer tracks at one station.")
    for line, count in tracks.switch_counts():
        switches.take(count, line.place)


def _steps(service: Service, paths: Paths) -> Iterator[int]:
    """The number of steps that each call adds."""
    yield 1
    entered_by = None
    for before, call in pairwise(service.calls):
        leg = paths.shortest(before.at, entered_by, not before.passes, (*call.via, call.at))
        entered_by = leg[-1].enters_by if leg else None
        yield sum(hop.line.blocks + 1 for hop in leg) or 1
