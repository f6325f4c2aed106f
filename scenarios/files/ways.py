"""The lines between stations, and the ways over several of them, as the links give them."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from itertools import groupby, pairwise

from scenarios.network import Link
from scenarios.scenario import Scenario

Way = tuple[str, ...]  # Stations.
_DETOUR = 2  # A way with more than so many times the lines of the shortest is meant only if trains take it.


class Ways:
    def __init__(self, scenario: Scenario) -> None:
        self._network, self._trains = scenario.network, scenario.trains
        self._exits, self._onward = cache(self._find_exits), cache(self._find_onward)
        self._neighbours, self.plausible = cache(self._find_neighbours), cache(self._plausible)

    def line(self, one: str, other: str) -> list[str]:
        """The blocks between two neighbours, in either direction."""
        blocks = set[str]()
        for origin, goal in (one, other), (other, one):
            links = self._exits(origin)
            behind, into = [k for k in links if self._station(k.target) == goal], dict[str, list[Link]]()
            for link in links:
                into.setdefault(link.target, []).append(link)
            for link in behind:
                if not self._station(link.source):
                    blocks.add(link.source)
                    behind += into.pop(link.source, [])
        return sorted(blocks, key=self._order.__getitem__)

    def _plausible(self, one: str, other: str) -> list[Way]:
        """The line between neighbours. Else the shortest, those nearly as short, and those in use."""
        if other in self._neighbours(one) or one in self._neighbours(other):
            return [(one, other)]
        found = list(self._run(one, other))
        for reversing in False, True:
            ways = [
                *self._short(one, other, reversing),
                *(w[::-1] for w in self._short(other, one, reversing)),
            ]
            if ways:
                found += (way for way in ways if len(way) - 1 <= _DETOUR * (min(map(len, ways)) - 1))
                break
        return sorted(set(found), key=lambda way: (len(way), way))

    def _run(self, one: str, other: str) -> Iterator[Way]:
        for train in self._trains.values():
            along = (self._station(step.block) for step in train.steps)
            stations = [station for station, _ in groupby(filter(None, along))]
            for start, end in pairwise(n for n, station in enumerate(stations) if station in (one, other)):
                if len(set(way := tuple(stations[start : end + 1]))) == len(way):
                    yield way if way[0] == one else way[::-1]

    def _short(self, origin: str, goal: str, reversing: bool) -> Iterator[Way]:
        """The shortest way, and the shortest without each of its lines."""
        if shortest := self._shortest(origin, goal, reversing, ("", "")):
            yield shortest
            yield from filter(None, (self._shortest(origin, goal, reversing, k) for k in pairwise(shortest)))

    def _shortest(self, origin: str, goal: str, reversing: bool, without: tuple[str, str]) -> Way:
        queue, seen = deque[Way]([(origin,)]), {without}
        while queue:
            way = queue.popleft()
            if way[-1] == goal:
                return way
            for station in self._neighbours(way[-1]) if reversing or not way[1:] else self._onward(*way[-2:]):
                if (way[-1], station) not in seen and station not in way:
                    seen.add((way[-1], station))
                    queue.append((*way, station))
        return ()

    def _find_neighbours(self, station: str) -> list[str]:
        return self._reached(self._exits(station), station)

    def _find_exits(self, station: str) -> list[Link]:
        """The links from a station up to its neighbours."""
        links = (k for b in self._network.station_blocks[station] for k in self._network.links_from[b.name])
        return self._follow((k for k in links if self._station(k.target) != station), lambda at: not at)

    def _find_onward(self, before: str, station: str) -> list[str]:
        """The neighbours that a train from `before` can go on to without reversing."""
        entries = (link for link in self._exits(before) if self._station(link.target) == station)
        return self._reached(self._follow(entries, lambda at: at in ("", station)), station)

    def _follow(self, start: Iterable[Link], through: Callable[[str], bool]) -> list[Link]:
        links, seen = list(start), set()
        for link in links:
            if through(self._station(link.target)) and (link.target, link.enters_by) not in seen:
                seen.add((link.target, link.enters_by))
                links += (k for k in self._network.links_from[link.target] if k.leaves_by != link.enters_by)
        return links

    def _reached(self, links: Iterable[Link], origin: str) -> list[str]:
        return sorted({self._station(link.target) for link in links} - {"", origin})

    def _station(self, block: str) -> str:
        return self._network.blocks[block].station

    @cached_property
    def _order(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self._network.blocks)}
