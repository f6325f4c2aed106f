"""A part of the plan, put as a problem."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from optimizer import problem as p
from optimizer.forecast.course import PlannedMove, course
from optimizer.forecast.forecast import Forecast, Layout
from optimizer.forecast.journey import Journey
from optimizer.plan.arrays import TICK
from optimizer.plan.graphs import NEVER
from optimizer.shrink import UNLIMITED, affordable

ORIGIN = p.Event("", "origin", 0, 0)  # Event 0, which fixed times are counted from.
GENEROUS = 3600  # The least room, in seconds, for an event that the cost does not limit.
MOST_MOVES = 4000  # A problem looks no further ahead than this many moves.
# For a rule it looks no further than so many pairs of trains in one block. A rule goes in order of time, so
# it gains little from more, and its windows are too wide to rule any pair out.
MOST_PAIRS = 2500
NO_CUT = UNLIMITED - 1


class Occupation(NamedTuple):
    """A duty's claim on a resource, from one move until another and then for the release time."""

    name: str
    resource: int
    start: int
    end: int
    time: int  # Of its start, as planned.
    until: int  # Of its release, as planned.
    moments: p.Hold
    earliest: int  # Of its start, in the problem.
    latest: int  # Of its release.
    settled: bool  # Whether no other train may get ahead of it.


Clash = tuple[Occupation, Occupation]


class Excerpt:
    """The `free` journeys' orders are open. `fixed` ones are obstacles at their times; others are ignored.

    `max_delay` is the user's d_max. Without it the windows follow from the cost of the plan, unless the
    solver is a `baseline`, whose answer may be worse than that.
    """

    def __init__(
        self,
        forecast: Forecast,
        free: Iterable[str],
        fixed: Iterable[str] = (),
        *,
        max_delay: int | None = None,
        baseline: bool = False,
    ) -> None:
        self._forecast, self._release = forecast, forecast.traffic.scenario.release
        self._journeys = [forecast.journeys[name] for name in sorted(free)]
        obstacles = [forecast.journeys[name] for name in sorted(fixed)]
        self._names = {journey.name for journey in self._journeys + obstacles}
        self.cut = _cut(self._journeys, baseline)
        self._moments: dict[str, list[tuple[int, int]]] = {}  # For each move: its event, and how long after.
        self._bars: list[tuple[int, int, PlannedMove]] = []
        self._events, self.times = [ORIGIN], [0]
        self._precedences: list[p.Precedence] = []
        self._choices: list[p.Choice] = []
        self._start: list[bool] = []
        self.clashes: list[Clash | None] = []  # For each choice, two occupations that it orders.
        for journey in self._journeys:
            self._add_events(journey)
        self.cost = sum(e.weight * (t - e.earliest) for e, t in zip(self._events, self.times, strict=True))
        self._set_latest(max_delay, baseline)
        self._add_bars()
        self._occupations = [o for journey in self._journeys + obstacles for o in self._occupy(journey)]
        self._add_clashes()
        # Ignored journeys, each with an event that it waits for, and the latest time that does not delay it.
        self._followers: list[tuple[str, int, int]] = []
        self._add_ties()
        self.problem = p.Problem(
            tuple(self._events), p.strongest(self._precedences), tuple(self._choices), tuple(self._start)
        )

    def _add_events(self, journey: Journey) -> None:
        """One event for each stretch without waiting."""
        events, trains, offset = self._events, self._forecast.traffic.scenario.trains, 0
        moments = self._moments[journey.name] = []
        for move in course(self._forecast, journey.name, self.cut):
            if move.rigid:
                offset += move.seconds
                if move.weight:
                    events[-1] = events[-1]._replace(weight=events[-1].weight + move.weight)
            else:
                if moments:
                    self._precedences.append((len(events) - 1, len(events), offset + move.seconds))
                step, offset = journey.step_before(move.number), 0
                place, priority = step.block if move.number else "outside", trains[step.train].weight
                waiting = move.ready if not moments and move.ready < self._forecast.now else None
                events.append(
                    p.Event(step.train, place, move.alone, 0, move.weight, move.due, priority, waiting)
                )
                self.times.append(move.time)
            moments.append((len(events) - 1, offset))
            if move.bars:
                self._bars.append((len(events) - 1, offset, move))

    def _set_latest(self, max_delay: int | None, baseline: bool) -> None:
        events, times = self._events, self.times
        earliest = [event.earliest for event in events]
        if max_delay is not None:
            latest = [time + max_delay for time in earliest]
        elif baseline:
            lateness = max(time - (event.due or 0) for event, time in zip(events, times, strict=True))
            latest = [time + 2 * lateness + 2 * GENEROUS for time in times]
        else:
            latest = affordable(earliest, [event.weight for event in events], self._precedences, self.cost)
            bounded = [last < UNLIMITED // 2 for last in latest]
            room = max([GENEROUS, *(b - a for a, b, ok in zip(earliest, latest, bounded, strict=True) if ok)])
            latest = [
                last if ok else time + room for last, time, ok in zip(latest, times, bounded, strict=True)
            ]
            for a, b, gap in self._precedences:
                if not bounded[b]:
                    latest[b] = max(latest[b], latest[a] + gap)
        events[1:] = [e._replace(latest=last) for e, last in zip(events[1:], latest[1:], strict=True)]

    def _add_bars(self) -> None:
        for event, offset, move in self._bars:
            first, last = self._events[event].earliest + offset, self._events[event].latest + offset
            for start, until in move.bars:
                if first < until and start <= last:
                    start, until = max(start, -UNLIMITED), min(until, UNLIMITED)
                    entering, closed = (event, offset, event, offset + 1), (0, start, 0, until)
                    choice = p.Choice.of_clashes("closure", [(entering, closed)])
                    if start <= first or until == UNLIMITED:
                        self._precedences += choice.side(move.time < start)
                    else:
                        self._add_choice(choice, move.time < start, None)

    def _add_choice(self, choice: p.Choice, side: bool, clash: Clash | None) -> None:
        self._choices.append(choice)
        self._start.append(side)
        self.clashes.append(clash)

    def _occupy(self, journey: Journey) -> Iterator[Occupation]:
        """The journey's occupations that are not over, and begin by the cut."""
        name, route, entered, events = journey.name, journey.route, journey.entered, self._events
        resources, frozen = self._forecast.traffic.resources, self._forecast.frozen.get(name, 0)
        moments, times = self._moments.get(name, []), [*journey.past, *journey.times, NEVER]

        def moment(move: int) -> tuple[int, int]:
            if 0 <= move - entered < len(moments):
                return moments[move - entered]
            return 0, times[move] if times[move] <= self.cut else UNLIMITED

        first = entered - bool(entered)
        while first and route[first - 1].block == route[first].block:
            first -= 1
        for start in range(first, len(route)):
            if times[start] > self.cut:
                return
            block, leaves = route[start].block, start + 1
            while leaves < len(route) and route[leaves].block == block:
                leaves += 1
            a, x = moment(start)
            for place, (resource, _) in enumerate(resources.taken(route, start)):
                end = leaves if place < len(resources.held[block]) else start
                if end >= entered:
                    b, y = moment(end)
                    y, until, settled = (
                        y + self._release,
                        times[end] + self._release,
                        start < max(entered, frozen),
                    )
                    earliest, latest = events[a].earliest + x, events[b].latest + y
                    yield Occupation(
                        name,
                        resource,
                        start,
                        end,
                        times[start],
                        until,
                        (a, x, b, y),
                        earliest,
                        latest,
                        settled,
                    )

    def _add_clashes(self) -> None:
        orders: dict[int, list[Occupation]] = defaultdict(list)
        for occupation in self._occupations:
            orders[occupation.resource].append(occupation)
        for resource, name, free in self._forecast.releases():
            for occupation in orders.get(resource, ()):
                event, offset, _, _ = occupation.moments
                if occupation.earliest < free and event and occupation.name != name:
                    self._precedences.append((0, event, free - offset))
        pairs: dict[tuple[str, str], list[Clash]] = defaultdict(list)
        for users in orders.values():
            users.sort(key=lambda occupation: occupation.time)
            for index, one in enumerate(users):
                name, moves, earliest, latest = (
                    one.name,
                    one.moments[0] or one.moments[2],
                    one.earliest,
                    one.latest,
                )
                for other in users[index + 1 :]:
                    may_overlap = other.earliest < latest and earliest < other.latest
                    if may_overlap and other.name != name and (moves or other.moments[0]):
                        pairs[name, other.name].append((one, other))
        for clashes in pairs.values():
            for group in _touching(clashes):
                choice = p.Choice.of_clashes(
                    _kind(group), [(one.moments, other.moments) for one, other in group]
                )
                if any(one.settled or other.latest >= UNLIMITED for one, other in group):
                    self._precedences += choice.first
                else:
                    self._add_choice(choice, True, group[0])

    def _add_ties(self) -> None:
        journeys, feeders = self._forecast.journeys, self._forecast.tied_moves(feeds=True)

        def moment(name: str, move: int) -> tuple[int, int]:
            journey, moments = journeys[name], self._moments.get(name, [])
            if 0 <= move - journey.entered < len(moments):
                return moments[move - journey.entered]
            return 0, [*journey.past, *journey.times][move]

        for tie, (name, move) in self._forecast.tied_moves(feeds=False).items():
            if tie in feeders and move >= journeys[name].entered:
                (a, x), (b, y) = moment(*feeders[tie]), moment(name, move)
                if b or (a and name in self._names and y <= self.cut):
                    self._precedences.append((a, b, x + tie.seconds - y))
                elif a and y <= self.cut:
                    self._followers.append((name, a, y - x - tie.seconds))

    def run_into(self, times: Sequence[int]) -> list[str]:
        """The ignored journeys that are in the way of an answer."""
        claims = []
        for occupation in self._occupations:
            a, x, b, y = occupation.moments
            if (claim := (times[a] + x, times[b] + y)) != (occupation.time, occupation.until) and (a or b):
                claims.append((occupation.resource, *claim))
        met = [name for name in self._forecast.meeting(claims, self.cut) if name not in self._names]
        return list(
            dict.fromkeys(met + [name for name, event, last in self._followers if times[event] > last])
        )

    def layouts(self, times: Sequence[int]) -> dict[str, Layout]:
        """An answer, for the plan to take over. What was planned beyond the cut stays behind it."""
        moves = {name: [times[event] + x for event, x in moments] for name, moments in self._moments.items()}
        beyond = sorted({time for own in moves.values() for time in own if time > self.cut})
        squeezed = {time: self.cut * TICK + rank for rank, time in enumerate(beyond, 1)}
        layouts = {}
        for journey in self._journeys:
            own, planned = moves[journey.name], journey.times
            if beyond or own != planned[: len(own)]:
                moments = [squeezed.get(time, time * TICK) for time in own]
                moments += [time * TICK for time in planned[len(own) :]]
                layouts[journey.name] = Layout(journey.route, journey.stranded, moments)
        return layouts


def _cut(journeys: Sequence[Journey], baseline: bool) -> int:
    times = np.concatenate([journey.moves[journey.entered - journey.first :] for journey in journeys])
    soonest = times.argsort(kind="stable")[: MOST_MOVES + 1]
    count = min(len(times), MOST_MOVES)
    if baseline and count * count > 2 * MOST_PAIRS:
        blocks = np.concatenate([journey.blocks for journey in journeys])[soonest]
        by_block = blocks.argsort(kind="stable")
        earlier = np.empty_like(blocks)  # For each move, how many have entered its block before.
        earlier[by_block] = np.arange(len(blocks)) - np.searchsorted(blocks[by_block], blocks[by_block])
        count = min(count, int(np.searchsorted((earlier * (blocks >= 0)).cumsum(), MOST_PAIRS)))
    return int(times[soonest[count]]) if count < len(times) else NO_CUT


def _touching(clashes: list[Clash]) -> list[list[Clash]]:
    """Group two journeys' clashes. Those that share a move of each must go the same way."""
    if len(clashes) == 1:
        return [clashes]
    group_at: dict[tuple[int, int], list[Clash]] = {}
    groups: dict[int, list[Clash]] = {}
    crossings = []
    for clash in sorted(clashes, key=lambda clash: clash[0].start):
        one, other = clash
        if one.start == one.end and other.start == other.end:
            crossings.append(clash)
            continue
        cells = [(i, j) for i in (one.start, one.end) for j in (other.start, other.end)]
        group = next((group_at[cell] for cell in cells if cell in group_at), [])
        group.append(clash)
        groups[id(group)] = group
        group_at.update(dict.fromkeys(cells, group))
    for clash in crossings:
        # At a move where the two already clash, a crossing adds nothing.
        cell = (clash[0].start, clash[1].start)
        if cell not in group_at:
            group_at[cell] = group = [clash]
            groups[id(group)] = group
    return list(groups.values())


def _kind(group: Sequence[Clash]) -> str:
    first, last = group[0][1], group[-1][1]
    if len(group) == 1:
        return "switch" if first.start == first.end else "track"
    return "headway" if first.start < last.start else "single track"
