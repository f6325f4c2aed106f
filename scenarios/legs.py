"""One leg of a timetable, from a waypoint to the next: where else a train may run, and how long it takes."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

from scenarios.network import End, Link, Network
from scenarios.timetable import Duty, Route, RouteStep

# A detour that nothing forces may take this many times the leg's seconds, and this many seconds more.
DETOUR_FACTOR, DETOUR_SECONDS = 2, 300
# A forced one may pass this many more stations. On a national network, some way round always exists.
DETOUR_STATIONS = 25


@dataclass(frozen=True, eq=False)
class Leg:
    network: Network
    train_class: str
    steps: Route  # The opening waypoint, and the steps up to the next one.
    end: RouteStep | None  # The next waypoint. None where the duty ends.
    starts: tuple[str, ...]  # The blocks that can serve as the opening waypoint.
    ends: tuple[str, ...]
    reverses: frozenset[tuple[str, bool]]  # Blocks, and whether as the waypoint, where it may reverse.

    @cached_property
    def hands_over(self) -> bool:
        return self.end is not None and self.end.train != self.steps[0].train

    @cached_property
    def blocks(self) -> tuple[str, ...]:
        return tuple(step.block for step in (*self.steps, self.end) if step)

    @cached_property
    def moves(self) -> dict[tuple[str, str], int]:
        """The seconds of the timetable's own moves."""
        return {(step.block, to): step.seconds for step, to in zip(self.steps, self.blocks[1:], strict=False)}

    def given_seconds(self, link: Link) -> int | None:
        own = self.moves.get((link.source, link.target))
        return link.seconds_for(self.train_class) if own is None else own

    def rough_seconds(self, link: Link) -> int:
        """Good enough to tell how far a way leads."""
        given = self.given_seconds(link)
        return self._seconds // len(self.steps) if given is None else given

    def likely_seconds(self, link: Link, *, waypoint: bool) -> int:
        """Good enough to compare routes by: a link without seconds must not look like a short cut."""
        if (given := self.given_seconds(link)) is not None:
            return given
        if waypoint or len(self.steps) == 1:
            return self.steps[0].seconds
        if places := self._places.get(link.source):
            return self.steps[places[0]].seconds
        return (self._seconds - self.steps[0].seconds) // (len(self.steps) - 1)

    @cached_property
    def _seconds(self) -> int:
        return sum(step.seconds for step in self.steps)

    @cached_property
    def near(self) -> frozenset[str]:
        """The blocks on the ways to the next waypoint that are worth taking by choice."""
        return self._explore(far=False)[0]

    @cached_property
    def far(self) -> frozenset[str]:
        """The blocks on every way to the next waypoint that a closure could force."""
        return self._explore(far=True)[0]

    @cached_property
    def within_reach(self) -> frozenset[str]:
        """The nearby blocks that the train can get to, dead ends included."""
        return self._explore(far=False)[1]

    def barred(self, avoid: frozenset[str]) -> bool:
        """Whether the timetable's own way uses any of these blocks and switches."""
        links = self.network.links
        return bool(avoid) and any(links[move].uses(avoid) for move in self.moves if move in links)

    def passable(self, avoid: frozenset[str], *, far: bool = True) -> bool:
        """Whether any way at all gets round them, or else a near one."""
        if (avoid, far) not in self._passable:
            self._passable[avoid, far] = not (
                self.barred(avoid) and self._explore(far=far, avoid=avoid)[0].isdisjoint(self.starts)
            )
        return self._passable[avoid, far]

    @cached_property
    def _passable(self) -> dict[tuple[frozenset[str], bool], bool]:
        return {}

    def _explore(
        self, *, far: bool, avoid: frozenset[str] = frozenset()
    ) -> tuple[frozenset[str], frozenset[str]]:
        network = self.network
        stations = {"", *(network.blocks[block].station for block in self.blocks)}
        ways = [network.blocks[block].station for block in self.blocks]
        left = {station for station, onward in pairwise(ways) if onward != station}
        # A far search counts stations in place of seconds.
        visits = sum(station != onward != "" for station, onward in pairwise(ways))
        limit = visits + DETOUR_STATIONS if far else DETOUR_FACTOR * self._seconds + DETOUR_SECONDS
        sides: tuple[End, End] = ("A", "B")
        heap = sorted((0, block, end) for block in self.starts for end in sides)
        seen: set[tuple[str, End]] = set()
        sources: dict[tuple[str, End], list[tuple[str, End]]] = defaultdict(list)
        while heap:
            seconds, block, end = heapq.heappop(heap)
            if (block, end) in seen:
                continue
            seen.add((block, end))
            for link in network.links_from[block]:
                if link.uses(avoid) or (link.leaves_by == end and (block, False) not in self.reverses):
                    continue
                # Without seconds on the links, nothing says how long a way by other stations takes.
                here, there = network.blocks[block].station, network.blocks[link.target].station
                foreign = there not in stations or (here != there and here not in left)
                total = seconds + (here != there != "" if far else self.rough_seconds(link))
                if total <= limit and (far or not (foreign and self.given_seconds(link) is None)):
                    sources[link.target, link.enters_by].append((block, end))
                    heapq.heappush(heap, (total, link.target, link.enters_by))
        stack = [(block, end) for block in self.ends for end in sides]
        useful = set(stack)
        while stack:
            for source in sources.get(stack.pop(), ()):
                if source not in useful:
                    useful.add(source)
                    stack.append(source)
        return frozenset(block for block, _ in useful), frozenset(block for block, _ in seen)

    def run_over(self, blocks: Sequence[str], onto: str | None) -> Route:
        """The leg's steps for a train that uses these blocks, and then `onto` unless it goes no further."""
        if (*blocks, onto) == self.blocks:
            return self.steps
        first, links = self.steps[0], self.network.links
        given = [
            self.given_seconds(links[block, to]) if to and to != block else None
            for block, to in zip(blocks, (*blocks[1:], onto), strict=True)
        ]
        if first.call or given[0] is None:
            given[0] = max(first.seconds, given[0] or 0)
        seconds = self._spread(blocks[1:], given[1:])
        steps, passed = [first._replace(block=blocks[0], seconds=given[0] or 0)], 0
        for block, least in zip(blocks[1:], seconds, strict=True):
            if places := self._places.get(block):  # A leg may use a block twice, so they are taken in turn.
                passed = next((index for index in places if index > passed), places[-1])
                steps.append(self.steps[passed]._replace(seconds=least))
            else:
                steps.append(RouteStep(first.train, block, least, first.leg))
        return tuple(steps)

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places = defaultdict(list)
        for index, step in enumerate(self.steps[1:], 1):
            places[step.block].append(index)
        return places

    def _spread(self, blocks: Sequence[str], given: Sequence[int | None]) -> list[int]:
        """Share the timetable's time for each station, or between two, among the steps that have none."""
        seconds = [value or 0 for value in given]
        if None not in given:
            return seconds
        old = [self.network.blocks[step.block].station for step in self.steps[1:]]
        new = [self.network.blocks[block].station for block in blocks]
        common = _in_both(old, new)
        left: dict[tuple[int, bool], int] = defaultdict(int)
        for stretch, step in zip(_stretches(old, common), self.steps[1:], strict=True):
            left[stretch] += step.seconds
        unknown = defaultdict(list)
        for index, stretch in enumerate(_stretches(new, common)):
            left[stretch] -= seconds[index]
            if given[index] is None:
                unknown[stretch].append(index)
        for stretch, indices in unknown.items():
            share, extra = divmod(max(0, left[stretch]), len(indices))
            for rank, index in enumerate(indices):
                seconds[index] = share + (rank < extra)
        return seconds


def _in_both(old: Sequence[str], new: Sequence[str]) -> list[str]:
    """The stations that both ways visit in the same order."""
    visits, common, start = [station for station, _ in groupby(old) if station], [], 0
    for station, _ in groupby(new):
        if station in visits[start:]:
            start = visits.index(station, start) + 1
            common.append(station)
    return common


def _stretches(stations: Sequence[str], common: Sequence[str]) -> list[tuple[int, bool]]:
    """For each step, how many common stations it has reached, and whether it is in the last of them."""
    reached, stretches = 0, list[tuple[int, bool]]()
    for station, steps in groupby(stations):
        inside = station in common[reached : reached + 1]
        reached += inside
        stretches += [(reached, inside) for _ in steps]
    return stretches


def legs_of(network: Network, duty: Duty) -> dict[int, Leg]:
    """By the position of their opening waypoint in the duty's route."""
    route, classes = duty.published, {train.name: train.train_class for train in duty.trains}
    waypoints = [index for index, step in enumerate(route) if step.waypoint]
    options = {index: _waypoint_blocks(network, route[index]) for index in waypoints}
    for index in (*waypoints, *reversed(waypoints)):
        if index and route[index - 1].train != route[index].train:
            shared = tuple(block for block in options[index] if block in options[index - 1])
            options[index - 1] = options[index] = shared
    if network.wrong_line and waypoints:  # No train starts on the wrong line, beyond its gates.
        beyond = {a for a, b in network.wrong_line if not network.gated((a, b))} - {route[0].block}
        options[0] = tuple(block for block in options[0] if block not in beyond)
    turns = _reversals(network, duty.route)
    legs = {}
    for start, stop in zip(waypoints, [*waypoints[1:], len(route)], strict=True):
        reverses = {(route[index].block, False) for index in range(start + 1, stop) if index in turns}
        if start in turns:
            reverses |= {(block, True) for block in options[start]}
        end = route[stop] if stop < len(route) else None
        train_class, ends = classes[route[start].train], options.get(stop, ())
        legs[start] = Leg(
            network, train_class, route[start:stop], end, options[start], ends, frozenset(reverses)
        )
    return legs


def _waypoint_blocks(network: Network, step: RouteStep) -> tuple[str, ...]:
    station = network.blocks[step.block].station
    if not step.call or not station:
        return (step.block,)
    return tuple(
        block.name
        for block in network.station_blocks[station]
        if block.name == step.block or block.kind == "platform" or step.call == "pass"
    )


def _reversals(network: Network, route: Route) -> set[int]:
    """The steps that the train leaves by the end where it came in."""
    turns, entered_by = set(), None
    for index in range(len(route) - 1):
        if link := network.links.get((route[index].block, route[index + 1].block)):
            if link.leaves_by == entered_by:
                turns.add(index)
            entered_by = link.enters_by
    return turns
