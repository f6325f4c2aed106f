"""What happened to the trains along a corridor, as marks in time and place."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from sim.analysis.coupling import for_stock
from sim.analysis.service import for_passengers
from sim.analysis.stretches import Stretch
from sim.figures.corridors import Corridor
from sim.figures.fates import Fates
from sim.figures.paths import Point, Stay, path, point_at
from sim.record.run import Run
from sim.record.tables import WaitRow

Stays = Mapping[str, Sequence[tuple[Stretch, list[Stay]]]]  # By train.


class Event(NamedTuple):
    kind: str
    points: list[Point]
    words: str = ""


Marks = Iterator[Event]


class Events:
    def __init__(self, run: Run, corridor: Corridor, stays: Stays, fates: Fates) -> None:
        self._run, self._corridor, self._stays = run, corridor, stays
        self._for_passengers, self._for_stock = for_passengers(run), for_stock(run)
        self._all_waits, self._blows = defaultdict(list), defaultdict(list)
        for wait in run.rows("waits"):
            self._all_waits[wait.train].append(wait)
        for row in fates.blows:
            self._blows[row.train].append(row)
        self.switches = {  # Each lies at the station end of a link over it.
            switch: min(ends, key=lambda span: span[1] - span[0])
            for link in run.scenario.network.links.values()
            if link.switches
            and (ends := [corridor.spans[b] for b in (link.source, link.target) if b in corridor.spans])
            for switch in link.switches
        }

    def of(self, train: str) -> Marks:
        for stretch, stays in self._stays[train]:
            if points := [point for line in path(stays, self._corridor) for point in line]:
                moves = {(row.block, row.left) for row in stretch.rows} | {("", stretch.rows[0].entered)}
                own = [wait for wait in self._all_waits[train] if (wait.block, wait.time) in moves]
                yield from self._waits(own, stays, points)
                yield from self._way(stretch, stays, points)
                yield from self._causes(stretch, points)

    def _causes(self, stretch: Stretch, points: Sequence[Point]) -> Marks:
        """Where a delay or a breakdown struck."""
        for row in self._blows[stretch.train]:
            if row in stretch.delays and (row.block or stretch.rows[0].block) in self._corridor.spans:
                start, minutes = row.time - row.seconds, max(1, round(row.seconds / 60))
                place = min(points, key=lambda point: abs(point[0] - row.time))[1]
                yield Event("Delay or breakdown", [(start, place)], f"{row.train} loses {minutes} min")

    def _waits(self, waits: Sequence[WaitRow], stays: Sequence[Stay], points: Sequence[Point]) -> Marks:
        spans, totals = self._corridor.spans, Counter[tuple[int, str]]()
        for wait in waits:
            totals[wait.time, wait.block] += wait.seconds
            # A conflict is marked where and when the train would have met the other.
            span = spans.get(wait.resource) or self.switches.get(wait.resource)
            for_track = not (self._for_passengers(wait) or self._for_stock(wait))
            if span and wait.waited_for in self._run.scenario.trains and for_track:
                reached = next(
                    (s.entered for s in stays if s.entered >= wait.time and s.block == wait.resource),
                    wait.time,
                )
                yield Event("Conflict", [(reached - wait.seconds, sum(span) / 2)])
        for (time, block), seconds in totals.items():
            if (block or stays[0].block) in spans:
                place = min(points, key=lambda point: abs(point[0] - time))[1]
                yield Event("Held", [(time - seconds, place), (time, place)])

    def _way(self, stretch: Stretch, stays: Sequence[Stay], points: Sequence[Point]) -> Marks:
        """Where it left its route, and how it ended."""
        spans, scenario, rows = self._corridor.spans, self._run.scenario, stretch.rows
        timetabled, off = {step.block for step in scenario.trains[stretch.train].steps}, False
        for index, stay in enumerate(stays):
            at_turn = (stretch.turned and not index) or (stretch.into and index == len(stays) - 1)
            was_off, off = off, stay.block in spans and stay.block not in timetabled and not at_turn
            if off and not was_off:
                yield Event("Rerouted", [point_at(points, stay.entered)])
        for first, last in stretch.wrong_line(scenario.network):
            if on_it := [stay for stay in stays[first + 1 : last] if stay.block in spans]:
                start, until = on_it[0].entered, on_it[-1].left
                inner = (point for point in points if start < point[0] < until)
                yield Event("Wrong line", [point_at(points, start), *inner, point_at(points, until)])
        if rows[-1].block in spans:
            if rows[-1].left is None:
                yield Event("Stranded", [points[-1]], f"{stretch.train} stranded")
            if stretch.cut:
                yield Event("Ends short", [points[-1]], "" if stretch.into else f"{stretch.train} ends")
            if stretch.into and rows[-1].left is not None:
                yield Event("Turns into", self._turn(stretch, points), f"turns into {stretch.into}")
        train = scenario.trains[stretch.train]
        if train.divides_from and rows[0].block in spans and not stretch.turned:
            yield Event("Divides or joins", [points[0]])
        if train.joins and rows[-1].block in spans and rows[-1].left is not None and not stretch.cut:
            yield Event("Divides or joins", [points[-1]])

    def _turn(self, stretch: Stretch, points: Sequence[Point]) -> list[Point]:
        """An arch from the arrival to the next train's departure, on the side that neither runs on."""
        end, (arrives, place) = stretch.rows[-1], points[-1]
        onward = (
            stays[0]
            for s, stays in self._stays.get(stretch.into, ())
            if s.rows[0][1:3] == (end.block, end.left)
        )
        leaves = next((stay.left for stay in onward), arrives)
        side = next((1 if other < place else -1 for _, other in reversed(points) if other != place), 1)
        places = sorted(self._corridor.places.values())
        height = side * min(places[-1] / 40, *(0.4 * (b - a) for a, b in pairwise(places)))
        return [
            (arrives + (leaves - arrives) * (1 - math.cos(angle)) / 2, place + height * math.sin(angle))
            for angle in (math.pi * step / 16 for step in range(17))
        ]
