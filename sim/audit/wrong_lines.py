"""Where and when may a train run against the direction of a track, and did any do so elsewhere?"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from scenarios.clock import clock
from scenarios.disruptions import Closure
from scenarios.network import Link, Network
from scenarios.scenario import Scenario
from sim.audit.duties import Duties
from sim.audit.finding import Finding
from sim.audit.hindrances import in_force
from sim.audit.journeys import Journeys

Move = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Section:
    """The moves of a train that passes a closure on the wrong line, from one crossover to the next."""

    closure: Closure
    entries: set[Move]  # Those in and out of the station where it goes on to the wrong line.
    moves: set[Move]  # All of them.


class WrongLines:
    def __init__(self, scenario: Scenario) -> None:
        self._usual = self.network = usual = scenario.network
        self._sections: dict[Move, list[Section]] = defaultdict(list)
        self._closures = [d for d in scenario.disruptions if isinstance(d, Closure) and d.single_line]
        if not self._closures:
            return
        mirror = Network(usual.blocks, {move[::-1]: _mirrored(link) for move, link in usual.links.items()})
        for closure in self._closures:
            for track in _open_tracks(usual, mirror, closure):
                ahead, entries = _to_crossovers(track, usual, mirror)
                behind, _ = _to_crossovers(track, mirror, usual)
                section = Section(closure, {m[::-1] for m in entries}, {m[::-1] for m in ahead} | behind)
                for move in section.moves:
                    self._sections[move].append(section)
        added = {move: mirror.links[move] for move in sorted(self._sections)}
        self.network = Network(usual.blocks, {**added, **usual.links})

    def lasts(self, link: Link, *, running: bool) -> bool:
        """Whether a train can count on this link for good. Only one that is `running` is past the entry."""
        move = link.source, link.target
        return move in self._usual.links or any(
            section.closure.until is None and (running or move in section.entries)
            for section in self._sections[move]
        )

    def check(self, duties: Duties, journeys: Journeys) -> Iterator[Finding]:
        links = self._usual.links
        for duty in duties.by_stock if self._closures else ():
            within: list[Section] = []
            reported = False  # Once is enough for each time on the wrong line.
            for part in duty:
                for row, onward in pairwise(journeys.get(part, ())):
                    move = row.block, onward.block
                    sections = self._sections.get(move, [])
                    within = [
                        section
                        for section in sections
                        if (
                            in_force(section.closure, onward.entered)
                            if move in section.entries
                            else section in within
                        )
                    ]
                    wrong = not within and move not in links and move[::-1] in links
                    if wrong and not reported:
                        runs = f"runs the wrong way from {row.block} to {onward.block}"
                        message = f"{runs} at {clock(onward.entered)}, {_fault(move, sections)}."
                        yield Finding("wrong-line", part.train, message)
                    reported = wrong


def _fault(move: Move, sections: list[Section]) -> str:
    if not sections:
        return "where there is no single-line working"
    if any(move in section.entries for section in sections):
        return "while the closure is not in force"
    return "but did not cross over at the nearest station where it can"


def _mirrored(link: Link) -> Link:
    return Link(link.target, link.enters_by, link.source, link.leaves_by, link.switches)


def _open_tracks(usual: Network, mirror: Network, closure: Closure) -> Iterator[set[str]]:
    """The blocks of each track that the closure spares, on a line where it closes another."""
    tracks: dict[frozenset[str], list[set[str]]] = defaultdict(list)  # By the stations that they join.
    unseen = {block.name for block in usual.blocks.values() if not block.station}
    while unseen:
        track, stations, frontier = set(), set(), [unseen.pop()]
        while frontier:
            track.add(block := frontier.pop())
            for link in (*usual.links_from[block], *mirror.links_from[block]):
                stations.add(usual.blocks[link.target].station)
                if link.target in unseen:
                    unseen.remove(link.target)
                    frontier.append(link.target)
        tracks[frozenset(stations - {""})].append(track)
    for ends, line in tracks.items():
        spared = [track for track in line if track.isdisjoint(closure.resources)]
        if ends and len(spared) < len(line):
            yield from spared


def _to_crossovers(track: set[str], onward: Network, back: Network) -> tuple[set[Move], set[Move]]:
    """The moves on from a track as far as a station with crossovers, and those of them at that station.

    The links tell where that is: the track leads to a block that also serves the other direction.
    """
    moves, last = set[Move](), set[Move]()
    waiting = [link for block in sorted(track) for link in onward.links_from[block]]
    while waiting := [link for link in waiting if (link.source, link.target) not in moves]:
        station = onward.blocks[waiting[0].target].station
        inside, beyond = _through(station, waiting, onward)
        found = {(link.source, link.target) for link in inside}
        moves |= found
        two_way = any(k.leaves_by != link.enters_by for link in inside for k in back.links_from[link.target])
        if station and (two_way or not beyond):
            last |= found
        else:
            waiting += beyond
    return moves, last


def _through(station: str, links: Iterable[Link], network: Network) -> tuple[list[Link], list[Link]]:
    """Those links that enter a station with the ones that follow within it, and the ones out of it."""
    inside = {(k.source, k.target): k for k in links if network.blocks[k.target].station == station}
    frontier, beyond = list(inside.values()), []
    while frontier:
        link = frontier.pop()
        for onward in network.links_from[link.target]:
            if onward.leaves_by == link.enters_by or (onward.source, onward.target) in inside:
                continue
            if network.blocks[onward.target].station == station:
                inside[onward.source, onward.target] = onward
                frontier.append(onward)
            else:
                beyond.append(onward)
    return list(inside.values()), beyond
