"""The blocks that a set of stock takes through a railway, to make its calls."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from scenarios.network import Link
from scenarios.scenario import Scenario

# A way is priced in blocks.
UNUSED, UNUSUAL = 2, 20  # More for a link that no train of the scenario takes, and for one that none should.
REVERSAL = 5
NO_PLATFORM = 1000
TAKEN = 15  # For each other train at the platform: less than the wrong line.

Place = tuple[str, str]  # A block, and the end by which it was entered, if any.
_Legs = dict[Place, tuple[float, tuple[str, ...]]]  # The price and the blocks of the way to each.


class Stay(NamedTuple):
    """At a station, between two planned times."""

    station: str
    start: int
    until: int


class _Way(NamedTuple):
    price: float
    blocks: tuple[tuple[str, ...], ...]  # For each stay, those after the last one's up to its own.


class Ways:
    """Trains keep to the tracks that the scenario's own use, and to platforms that are free."""

    def __init__(self, scenario: Scenario) -> None:
        self._network = scenario.network
        routes = ([step.block for step in train.steps] for train in scenario.trains.values())
        self._used = Counter(move for route in routes for move in pairwise(route))
        self._taken: dict[str, list[Stay]] = defaultdict(list)
        self._known: dict[tuple[Place, str], _Legs] = {}

    def clear(self) -> None:
        """Begin another day."""
        self._taken.clear()

    def book(self, stays: Sequence[Stay]) -> tuple[tuple[str, ...], ...] | None:
        """For each stay, the blocks that lead to it, and its own. None if there is no way."""
        tracks = self._network.station_blocks[stays[0].station]
        best = {(b.name, ""): _Way(self._price(b.name, stays[0]), ((b.name,),)) for b in tracks}
        for stay in stays[1:]:
            before, best = best, {}
            for place, way in before.items():
                for goal, (price, blocks) in self._legs(place, stay.station).items():
                    price += way.price + self._price(goal[0], stay)
                    if goal not in best or price < best[goal].price:
                        best[goal] = _Way(price, (*way.blocks, blocks))
        if not best:
            return None
        legs = min(best.values()).blocks
        for blocks, stay in zip(legs, stays, strict=True):
            self._taken[blocks[-1]].append(stay)
        return legs

    def _price(self, block: str, stay: Stay) -> float:
        others = sum(each.start <= stay.until and stay.start <= each.until for each in self._taken[block])
        return TAKEN * others + NO_PLATFORM * (self._network.blocks[block].kind != "platform")

    def _legs(self, start: Place, station: str) -> _Legs:
        if (start, station) not in self._known:
            self._known[start, station] = self._find_legs(start, station)
        return self._known[start, station]

    def _find_legs(self, start: Place, station: str) -> _Legs:
        """The cheapest way to each track of the station. A train reverses only where it stands."""
        blocks, found, seen = self._network.blocks, _Legs(), set[Place]()
        heap: list[tuple[float, Place, tuple[str, ...]]] = [(0, start, ())]
        limit = float("inf")
        while heap and heap[0][0] <= limit:
            price, place, way = heapq.heappop(heap)
            if place in seen:
                continue
            seen.add(place)
            if way and blocks[place[0]].station == station:
                found[place], limit = (price, way), min(limit, 2 * price + UNUSUAL)
            for link in self._network.links_from[place[0]]:
                if not (reverses := link.leaves_by == place[1]) or not way:
                    onward = price + self._link_price(link) + REVERSAL * reverses
                    heapq.heappush(heap, (onward, (link.target, link.enters_by), (*way, link.target)))
        return found

    def _link_price(self, link: Link) -> float:
        if used := self._used[link.source, link.target]:
            return 1 + 1 / (1 + used)
        return 1 + UNUSED + UNUSUAL * (not link.usual)
