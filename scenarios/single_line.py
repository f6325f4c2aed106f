"""Single-line working: the links that let trains run the wrong way over an open track, beside a closure."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from scenarios.disruptions import Closure
from scenarios.network import Link, Network
from scenarios.scenario import Scenario


def with_wrong_lines(scenario: Scenario) -> Scenario:
    """The scenario as it is run."""
    closures = [d for d in scenario.disruptions if isinstance(d, Closure) and d.single_line]
    return replace(scenario, network=opened(scenario.network, closures)) if closures else scenario


def opened(network: Network, closures: Iterable[Closure]) -> Network:
    """With the wrong-line links of these closures. Each that leads on to the wrong line passes a gate.

    A gate is like a switch, and is closed unless one of its closures is in force.
    """
    links, gates, lines = dict(network.links), {}, _Lines(network)
    for closure in (closure for closure in closures if closure.single_line):
        own = []
        for link, leads_on in lines.beside(closure.resources):
            move = link.target, link.source
            if move not in network.links:
                gate = [f"{link.source}#wrong-line"] * leads_on
                known = links[move].switches if move in links else link.switches[::-1]
                switches = tuple(dict.fromkeys((*known, *gate)))
                links[move] = Link(link.target, link.enters_by, link.source, link.leaves_by, switches, False)
                own += gate
        gates[closure.resources] = tuple(dict.fromkeys(own))
    if len(links) == len(network.links):
        return network
    return replace(network, links=links, wrong_line=frozenset(links.keys() - network.links), gates=gates)


def open_tracks(network: Network, closed: Sequence[str]) -> list[frozenset[str]]:
    """The blocks of each line track that is open, between two stations that a closed one joins."""
    return _Lines(network).open_tracks(closed)


class _Lines:
    def __init__(self, network: Network) -> None:
        self._network, self._blocks = network, network.blocks

    @cached_property
    def _links_to(self) -> dict[str, list[Link]]:
        links: dict[str, list[Link]] = {name: [] for name in self._blocks}
        for link in self._network.links.values():
            links[link.target].append(link)
        return links

    def _adjacent(self, block: str) -> list[str]:
        return [k.target for k in self._network.links_from[block]] + [k.source for k in self._links_to[block]]

    def _track(self, block: str) -> tuple[frozenset[str], frozenset[str]]:
        """The line blocks that hang together with this one, and the stations at their ends."""
        track, stations = [block], set()
        for each in track:
            for other in self._adjacent(each):
                if station := self._blocks[other].station:
                    stations.add(station)
                elif other not in track:
                    track.append(other)
        return frozenset(track), frozenset(stations)

    def open_tracks(self, closed: Sequence[str]) -> list[frozenset[str]]:
        found, shut = dict[frozenset[str], None](), set(closed)
        lines = {self._track(b)[1] for b in closed if b in self._blocks and not self._blocks[b].station}
        for stations in sorted(filter(None, lines), key=sorted):
            inside = (block.name for block in self._network.station_blocks[min(stations)])
            for block in dict.fromkeys(other for name in inside for other in self._adjacent(name)):
                if not self._blocks[block].station:
                    track, ends = self._track(block)
                    if ends == stations and shut.isdisjoint(track):
                        found[track] = None
        return list(found)

    def beside(self, closed: Sequence[str]) -> Iterator[tuple[Link, bool]]:
        """The links to mirror, each with whether its mirror image leads on to the wrong line."""
        onward, backward = self._network.links_from, self._links_to
        for track in self.open_tracks(closed):
            start = sorted(track)
            yield from self._follow(start, lambda name: onward[name], lambda name: backward[name])
            behind = self._follow(
                start, lambda n: map(_reversed, backward[n]), lambda n: map(_reversed, onward[n])
            )
            yield from ((_reversed(link), False) for link, _ in behind)

    def _follow(
        self, blocks: list[str], out: Callable[[str], Iterable[Link]], into: Callable[[str], Iterable[Link]]
    ) -> Iterator[tuple[Link, bool]]:
        """The links on from these blocks, up to and into a station that trains also enter from beyond."""
        ahead, seen = [link for block in blocks for link in out(block)], set(blocks)
        while ahead:
            station = self._blocks[ahead[0].target].station
            inside = [link for link in ahead if self._blocks[link.target].station == station]
            ahead, beyond = [link for link in ahead if link not in inside], list[Link]()
            for link in inside:
                if link.target not in seen:
                    seen.add(link.target)
                    for onward in (k for k in out(link.target) if k.leaves_by != link.enters_by):
                        (inside if self._blocks[onward.target].station == station else beyond).append(onward)
            crosses = any(k.enters_by != link.enters_by for link in inside for k in into(link.target))
            last = bool(station) and (crosses or not beyond)
            yield from ((link, last) for link in inside)
            ahead += [] if last else beyond


def _reversed(link: Link) -> Link:
    return Link(link.target, link.enters_by, link.source, link.leaves_by, link.switches[::-1])
