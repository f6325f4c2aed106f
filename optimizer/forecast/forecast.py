"""The live plan: duties enter it, run through it and leave it, and its times follow the news."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from optimizer.forecast.journey import Journey
from optimizer.forecast.reading import Placed, Reader
from optimizer.plan.arrays import NONE, TICK
from optimizer.plan.plan import Manner, Plan
from optimizer.traffic.traffic import Traffic
from scenarios.disruptions import Breakdown, Delay, Disruption
from scenarios.portions import Tie
from scenarios.timetable import Duty, Route

Mark = Mapping[str, Journey]


class Layout(NamedTuple):
    """A route for a duty, and for each move still to make a moment that gives it its place in the orders."""

    route: Route
    stranded: int
    moments: Sequence[int]
    duty: Duty | None = None  # If a measure changes it.

    @property
    def parked(self) -> bool:
        return bool(self.stranded) or not self.route

    @classmethod
    def of(cls, journey: Journey) -> "Layout":
        return cls(journey.route, journey.stranded, [time * TICK for time in journey.times], journey.duty)


class Forecast:
    """Between two calls of its methods the plan is committed, and `journeys` tells what it has."""

    def __init__(self, traffic: Traffic, now: int, seed: int = 0) -> None:
        self.traffic, self.now = traffic, now
        self.plan = Plan(len(traffic.resources.names), now, seed)
        self.journeys: dict[str, Journey] = {}
        self.placed: dict[str, Placed] = {}
        self.frozen: Mapping[str, int] = {}  # For some duties, up to which move route and orders must stay.
        self._reader = Reader(traffic, self.plan)
        self._made: list[tuple[int, int]] = []  # The moves that the plan has not yet been told of.
        self._recent: deque[tuple[int, Journey, int]] = deque()  # Those whose release may not be over.
        self._passed: set[tuple[Tie, bool]] = set()  # Ties, and whether by their feeders.

    # What happens

    def moved(self, name: str, time: int) -> None:
        """The duty has made its next move."""
        journey = self.journeys[name]
        self._made.append((self.placed[name].train, time))
        self._recent.append((time, journey, journey.entered))
        for end in self.traffic.ties.ends(journey.duty):
            if end.move(journey.route) == journey.entered:
                self._passed.add((end.tie, end.feeds))
        journey.past.append(time)
        if journey.entered > len(journey.route):
            del self.journeys[name], self.placed[name]
            self.traffic.finish(name)

    def catch_up(self, now: int, overdue: Iterable[str], news: Sequence[Disruption]) -> None:
        """Move the clock, with the orders held. What is believed of the disruptions in `news` has changed."""
        self.now, plan = now, self.plan
        plan.advance(now, self._made)
        self._made = []
        while self._recent and self._recent[0][0] + self.traffic.scenario.release <= now:
            self._recent.popleft()
        for name in overdue:
            plan.review(self.placed[name].train, [])
        for placed in self.placed.values() if news else ():
            trains = {train.name for train in placed.graph.pricing.duty.trains}
            if own := [d for d in news if not isinstance(d, Delay | Breakdown) or d.train in trains]:
                self._describe(placed, placed.graph.reprice(partial(placed.graph.pricing.bears_on, own)))
        self._retime()

    def hold(self, names: Iterable[str]) -> None:
        """Follow a change in how long these duties are held for connections."""
        for placed in (self.placed[name] for name in names):
            self._describe(placed, placed.graph.reprice(lambda move: bool(move.step and move.step.call)))
        self._retime()

    def releases(self) -> Iterator[tuple[int, str, int]]:
        """Each resource that a duty has left and not yet released, with the duty and the time."""
        resources, release = self.traffic.resources, self.traffic.scenario.release
        for time, journey, move in self._recent:
            source = journey.step_before(move).block
            target = journey.route[move].block if move < len(journey.route) else ""
            if move and source != target:
                for resource, _ in resources.held[source] + resources.crossed.get((source, target), ()):
                    yield resource, journey.name, time + release

    def tied_moves(self, *, feeds: bool) -> dict[Tie, tuple[str, int]]:
        """For each tie, the duty and the move by which its feeder arrives, or else its train goes on."""
        journeys = self.journeys.values() if self.traffic.ties.all else ()
        ends = ((j, end) for j in journeys for end in self.traffic.ties.ends(j.duty) if end.feeds == feeds)
        return {end.tie: (j.name, move) for j, end in ends if (move := end.move(j.route)) is not None}

    def missing_host(self, name: str) -> str:
        """The train that this duty is to divide from, if the plan does not bring that there."""
        traffic = self.traffic
        for tie, feeds, _, leaving in traffic.ties.ends(traffic.duty(name)):
            if not (feeds or leaving or (tie, True) in self._passed or tie in self.tied_moves(feeds=True)):
                due = (
                    d
                    for n, d in traffic.duties.items()
                    if n not in self.journeys and n not in traffic.finished
                )
                if not any(end.tie == tie and end.feeds for duty in due for end in traffic.ties.ends(duty)):
                    return tie.feeder
        return ""

    def meeting(self, claims: Sequence[tuple[int, int, int]], horizon: int) -> list[str]:
        """The duties that hold a resource while it is claimed. A claim is a resource, a start and an end."""
        return [self._reader.duty_of(train) for train in self.plan.meet(claims, horizon)]

    # Trying things out

    def mark(self) -> Mark:
        return dict(self.journeys)

    def changed(self, mark: Mark) -> list[str]:
        """The duties whose routes or times are not as at the mark."""
        journeys = self.journeys.items()
        return [n for n, j in journeys if (old := mark.get(n)) is not j and not (old and j.same_as(old))]

    def gain(self, mark: Mark) -> float:
        """The weighted seconds that have been saved since: of delay, and for legs that are not run."""
        gain = 0.0
        for name, new in self.journeys.items():
            if (old := mark.get(name, new)) is not new:
                gain += old.cost - new.cost
                if old.duty is not new.duty:
                    gain += self.traffic.missed_call * (sum(new.duty.legs_run()) - sum(old.duty.legs_run()))
        return gain

    def strands(self, mark: Mark) -> int:
        """How many more trains are stranded than at the mark."""
        return sum(
            journey.stranded - mark.get(name, journey).stranded for name, journey in self.journeys.items()
        )

    def undo(self, mark: Mark) -> None:
        changed = {name: Layout.of(mark[name]) for name in self.changed(mark)}
        if changed and not self.lay(changed):
            raise RuntimeError("A plan that was valid could not be restored.")

    # Changes

    def lay(self, layouts: Mapping[str, Layout], *, wide: bool = False) -> bool:
        """Put these duties on their routes, each in its places. False, and no change, if that deadlocks."""
        plan, before = self.plan, {name: self.placed[name] for name in layouts}
        paths = {name: None if wide else self._path(name, layout) for name, layout in layouts.items()}
        for name, placed in before.items():
            plan.take_out(plan.present(placed.train) if paths[name] is not None else placed.first_step)
        for name, layout in layouts.items():
            route, moments = layout.route, layout.moments
            if (path := paths[name]) is None:
                path = self._place(name, layout, wide=wide)
            placed, entered = self.placed[name], self.journeys[name].entered
            if wide or route is not placed.route:
                self._describe(placed, placed.graph.settle(route, entered, path))
                self.placed[name] = placed._replace(route=route)
            # The switches on the way into a step are crossed at its moment.
            is_move = placed.graph.ends_move[path]
            plan.lay(
                np.array(path, np.int64) + placed.first_link,
                np.array(moments, np.int64)[is_move.cumsum() - is_move],
            )
        return self._conclude(before, plan.retime(lenient=True))

    def fit(self, name: str, route: Route, stranded: int, manners: Iterable[Manner]) -> bool:
        """Fit a duty in on this route, by the first manner that works. It may be in the plan already."""
        return self.fit_all({name: Layout(route, stranded, ())}, manners)

    def fit_all(self, layouts: Mapping[str, Layout], manners: Iterable[Manner]) -> bool:
        """The same for several, which are all taken out first. The layouts need no moments."""
        plan, before = self.plan, {name: self.placed[name] for name in layouts if name in self.placed}
        for manner in manners:
            for placed in before.values():
                plan.take_out(placed.first_step)
            for name, layout in layouts.items():
                self._place(name, layout, wide=False)
            with plan.freeing(trains := [self.placed[name].train for name in layouts]):
                fitted = all(plan.fit(train, manner) for train in trains) and plan.retime()
            if self._conclude(before, fitted, list(layouts.keys() - before.keys())):
                return True
        return False

    def widen(self, names: Iterable[str]) -> None:
        """Give these duties graphs with the ways near their routes."""
        journeys = (self.journeys[name] for name in names if not self.placed[name].graph.wide)
        if layouts := {journey.name: Layout.of(journey) for journey in journeys if journey.route}:
            self.lay(layouts, wide=True)

    def freeze(self, frozen: Mapping[str, int]) -> None:
        before, self.frozen = self.frozen, frozen
        for name in sorted((before.keys() | frozen.keys()) & self.placed.keys()):
            self._freeze(name)

    def read(self, mark: Mark) -> bool:
        """Take over what has been done to the plan itself, routes and all. If it cannot stand, undo it."""
        valid = True
        for name in self._reader.unread(self.placed):
            journey, placed = self.journeys[name], self.placed[name]
            route, first, path = self._reader.route(placed, journey)
            valid &= route is not None
            if route is not None and route is not placed.route:
                self._describe(placed, placed.graph.settle(route, first, path))
                self.placed[name] = placed._replace(route=route)
        if not valid:
            self.plan.retime(lenient=True)
            self.lay({name: Layout.of(mark[name]) for name in self._reader.unread(self.placed)})
            return False
        self._retime()
        if any(self.journeys[name].stuck for name in self.changed(mark)):
            self.undo(mark)
            return False
        return True

    # The plan's side of it

    def _path(self, name: str, layout: Layout) -> list[int] | None:
        placed, entered = self.placed[name], self.journeys[name].entered
        if layout.stranded != placed.stranded or layout.duty not in (None, placed.graph.pricing.duty):
            return None
        present = self.plan.present(placed.train) - placed.first_step
        return placed.graph.path(present, layout.route[entered:], leaves=not layout.parked)

    def _place(self, name: str, layout: Layout, *, wide: bool) -> list[int]:
        """Add a new graph for the duty, and bring it to where it is. Returns the route's path from there."""
        route, stranded = layout.route, layout.stranded
        self.traffic.duties[name] = layout.duty or self.traffic.duties[name]
        past = self.journeys[name].past if name in self.journeys else []
        first, release = len(past) - bool(past), self.traffic.scenario.release
        while first and past[first] + release > self.now:
            first -= 1
        graph = self.traffic.graph(name, route, first, begun=bool(past), parked=layout.parked, wide=wide)
        path = graph.path(0, route[graph.first :], leaves=not layout.parked)
        assert path is not None
        is_move = graph.ends_move[path]
        moves = graph.first + is_move.cumsum() - is_move
        made = int(np.searchsorted(moves, len(past)))
        train = self.plan.add(graph.steps(), free=False)
        for tie, feeds, _, _ in self.traffic.ties.ends(graph.pricing.duty):
            if (tie, False) not in self._passed:  # A train goes on alone while its portion is stranded.
                self.plan.fix_place(train, self.traffic.resources.ties[tie], first=feeds)
        self.placed[name] = placed = self._reader.note(name, train, graph, route, stranded)
        links = np.array(path, np.int64) + placed.first_link
        self.plan.begin(train, links[:made], [past[move] for move in moves[:made]], links[made:])
        return path[made:]

    def _conclude(self, before: Mapping[str, Placed], valid: bool, new: Sequence[str] = ()) -> bool:
        if not valid:
            self.plan.undo()
            for name in new:
                del self.placed[name]
            self.placed.update(before)
            for name, placed in before.items():
                journey = self.journeys[name]
                self.traffic.duties[name] = journey.duty
                self._describe(
                    placed, placed.graph.settle(placed.route, journey.entered, self._reader.path(placed))
                )
            self._retime()
            return False
        self.plan.commit()
        for name in (*before, *new):
            self.plan.arrays.trains["unread"][self.placed[name].train] = True
            if name in self.frozen:
                self._freeze(name)
        self._note_changes()
        return True

    def _describe(self, placed: Placed, links: list[int]) -> None:
        if links:
            numbers = [placed.first_link + link for link in links]
            self.plan.describe(numbers, [placed.graph.links[link] for link in links])
            self.plan.review(placed.train, numbers)

    def _freeze(self, name: str) -> None:
        placed = self.placed[name]
        steps = self.plan.visits(placed.train)["step"]
        is_move = placed.graph.is_move[steps - placed.first_step]
        moves = self.journeys[name].entered + is_move.cumsum() - is_move
        self.plan.arrays.steps["frozen"][steps] = moves < self.frozen.get(name, NONE)

    def _retime(self) -> None:
        if not self.plan.retime(lenient=True):
            raise RuntimeError("The plan's orders deadlock.")
        self.plan.commit()
        self._note_changes()

    def _note_changes(self) -> None:
        for name in self._reader.unread(self.placed):
            past = self.journeys[name].past if name in self.journeys else []
            self.journeys[name] = self._reader.journey(self.placed[name], past)
        self.plan.arrays.trains["unread"] = False
