"""Is every train that did not finish reported, and did it really have no way to its end?"""

from collections import deque
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from scenarios.disruptions import Closure
from scenarios.network import End, Network
from sim.audit.duties import Duties, Part, Routes
from sim.audit.finding import Finding
from sim.audit.folder import Run
from sim.audit.journeys import Journeys, finished, stranded_trains
from sim.audit.portions import arrival
from sim.audit.ties import Tie
from sim.audit.timetable import Stage, ends_entered, waypoints
from sim.audit.wrong_lines import WrongLines

Place = tuple[str, End | None]  # A block, and the end that the train may not leave by.
MORE_STATIONS = 25  # That a way round may pass between two calls.


def check_stranding(
    run: Run, duties: Duties, journeys: Journeys, routes: Routes, wrong_lines: WrongLines, ties: Sequence[Tie]
) -> Iterator[Finding]:
    yield from _check_report(run, stranded_trains(duties, journeys))
    closed = {
        resource
        for closure in run.scenario.disruptions
        if isinstance(closure, Closure) and closure.until is None
        for resource in closure.resources
    }
    ways = _Ways(wrong_lines, journeys, routes, closed)
    # A train that is stranded on its way answers for the portion that it was to bring.
    unbrought = {tie.waiter for tie in ties if tie.divides and arrival(tie, journeys) is None}
    for duty in duties.by_stock:
        # The first train of a duty to be stranded answers for those that continue it.
        part = next((part for part in duty if not finished(part, journeys)), None)
        if part is None or part in unbrought or (part in journeys and part not in routes):
            continue
        if not closed:
            yield Finding("stranded", part.train, "does not finish, though no closure lasts.")
        elif ways.lead_to_end(duty, part):
            yield Finding("stranded", part.train, "does not finish, though it has a free way to its end.")


def _check_report(run: Run, stranded: set[str]) -> Iterator[Finding]:
    reasons = run.summary["stranded_trains"]
    for train in run.scenario.trains:
        if train in stranded and not reasons.get(train):
            yield Finding("stranded", train, "does not finish, and the summary does not say why.")
    for train in reasons:
        if train not in run.scenario.trains:
            yield Finding("unknown", train, "is reported as stranded, but is not in the scenario.")
        elif train not in stranded:
            yield Finding("stranded", train, "is reported as stranded, but has nothing left to run.")


class _Ways:
    """Searches the permitted routes that avoid lasting closures and stranded trains."""

    def __init__(self, wrong_lines: WrongLines, journeys: Journeys, routes: Routes, closed: set[str]) -> None:
        self.wrong_lines, self.journeys, self.routes, self.closed = wrong_lines, journeys, routes, closed
        self.network: Network = wrong_lines.network
        standing = {rows[-1].block for rows in journeys.values() if rows[-1].left is None}
        self.taken = {block for block in standing if self.network.blocks[block].kind != "yard"}
        # One closure may strand hundreds of trains, most of them with the same legs.
        self.arrivals = cache(self._arrivals)

    def lead_to_end(self, duty: Sequence[Part], stranded: Part) -> bool:
        """Whether the stock could run the rest of its duty. If not, it may be kept from starting on it."""
        route = self.routes.get(stranded, ())
        blocks = [row.block for part in duty for row in self.journeys.get(part, ())]
        own = blocks[-1] if blocks else ""
        places: set[Place]
        if blocks:
            may_turn = len(route) > 1 and route[-1].reverses
            places = {(own, None if may_turn else ends_entered(blocks, self.network)[-1])}
        else:
            first = stranded.route[0]
            nearby = [block.name for block in self.network.station_blocks.get(first.station, ())]
            places = {(block, None) for block in nearby or [first.block] if self._is_free(block, own)}

        reached, under_way = len(waypoints(route)) if len(route) > 1 else 0, bool(route)
        for part in duty[duty.index(stranded) :]:
            planned = part.route
            if not reached:
                places, reached = self._start(places, part), 1
            for start, end in pairwise(waypoints(planned)[reached - 1 :]):
                goal = planned[end]._replace(
                    due=None, arrival=0
                )  # So that trains at other times share the search.
                turns = frozenset(stage.block for stage in planned[start + 1 : end] if stage.reverses)
                stations = [stage.station for stage in planned[start : end + 1]]
                visits = 0 if under_way else sum(a != b != "" for a, b in pairwise(stations))
                places = self.arrivals(frozenset(places), goal, turns, own, visits + MORE_STATIONS)
                under_way = False
            reached = 0
        return bool(places)

    def _arrivals(
        self, starts: frozenset[Place], goal: Stage, turns: frozenset[str], own: str, stations: int
    ) -> set[Place]:
        """Where a train can have the waypoint `goal` within so many stations, reversing only in `turns`."""
        seen: set[Place] = set()
        blocks, frontier = self.network.blocks, deque((place, 0) for place in starts)
        while frontier:
            (block, barred), passed = frontier.popleft()
            for link in self.network.links_from[block]:
                place = link.target, link.enters_by
                enters = blocks[block].station != blocks[link.target].station != ""
                if place in seen or link.leaves_by == barred or passed + enters > stations:
                    continue
                if not self.wrong_lines.lasts(link, running=barred is not None):
                    continue
                if self._is_free(link.target, own) and self.closed.isdisjoint(link.switches):
                    seen.add(place)
                    onward = (link.target, None) if link.target in turns else place
                    (frontier.append if enters else frontier.appendleft)((onward, passed + enters))
        return self._settle(seen, goal)

    def _start(self, places: set[Place], part: Part) -> set[Place]:
        """Stock that is turned short must go back the way that it came."""
        if not part.turned_by:
            return self._settle(places, part.route[0])
        blocks = self.network.blocks
        return {
            (block, "B" if barred == "A" else "A")
            for block, barred in places
            if blocks[block].crossovers and part.route[0].admits(blocks[block])
        }

    def _settle(self, places: set[Place], waypoint: Stage) -> set[Place]:
        """The places that will do for a waypoint, with both ends open if the train may turn there."""
        return {
            (block, None if waypoint.reverses else barred)
            for block, barred in places
            if waypoint.admits(self.network.blocks[block])
        }

    def _is_free(self, block: str, own: str) -> bool:
        return block not in self.closed and (block == own or block not in self.taken)
