"""A part of the plan, put as a problem."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from optimizer import problem as p
from optimizer.forecast.journey import NEVER, Hold, Journey, Move
from optimizer.forecast.plan import Plan, start_time
from optimizer.shrink import affordable

ORIGIN = p.Event("", "origin", 0, 0)  # Event 0, which fixed times are counted from.
GENEROUS = 3600  # The least room, in seconds, for an event that the cost does not limit.
MOST_MOVES = 4000  # A problem looks no further ahead than this many moves.


class _Span(NamedTuple):
    hold: Hold
    moments: p.Hold
    earliest: int  # Of its start.
    latest: int  # Of its end.


class Excerpt:
    """The `free` journeys' orders are open. `fixed` ones are obstacles at their times; others are ignored.

    `max_delay` is the user's d_max. Without it the windows follow from the cost of the plan, unless the
    solver is a `baseline`, whose answer may be worse than that.
    """

    def __init__(
        self,
        plan: Plan,
        free: Iterable[str],
        fixed: Iterable[str] = (),
        *,
        max_delay: int | None = None,
        baseline: bool = False,
    ) -> None:
        self._plan = plan
        journeys = [plan.journeys[name] for name in sorted(free)]
        obstacles = [plan.journeys[name] for name in sorted(fixed)]
        self._names = {journey.name for journey in journeys + obstacles}
        self.cut = _cut(journeys)
        self._moments: dict[Move, tuple[int, int]] = {}
        self._events, self.times = [ORIGIN], [0]
        self._precedences: list[p.Precedence] = []
        self._choices: list[p.Choice] = []
        self._start: list[bool] = []
        self.holds: list[tuple[Hold, Hold] | None] = []  # For each choice, two holds that it orders.
        for journey in journeys:
            self._add_events(journey)
        self.cost = sum(e.weight * (t - e.earliest) for e, t in zip(self._events, self.times, strict=True))
        self._set_latest(max_delay, baseline)
        self._add_bars()
        self._add_clashes(journeys + obstacles)
        self.problem = p.Problem(
            tuple(self._events), p.strongest(self._precedences), tuple(self._choices), tuple(self._start)
        )

    def _add_events(self, journey: Journey) -> None:
        """One event for each stretch without waiting."""
        alone = journey.alone(self._plan.now)
        moves = [move for move in journey.moves if move.time <= self.cut]
        offset = 0
        for move in moves:
            if move.rigid:
                offset += move.seconds
                if move.weight:
                    self._events[-1] = self._events[-1]._replace(weight=self._events[-1].weight + move.weight)
            else:
                number = len(self._events)
                if move is not moves[0]:
                    self._precedences.append((number - 1, number, offset + move.seconds))
                step, offset = journey.step_before(move), 0
                place = step.place if move.index else "outside"
                ready = max(move.earliest, journey.since + move.seconds) if move.index else move.earliest
                waiting = ready if move is moves[0] and ready < self._plan.now else None
                self._events.append(
                    p.Event(step.train, place, alone[move], 0, move.weight, move.due, step.priority, waiting)
                )
                self.times.append(move.time)
            self._moments[move] = (len(self._events) - 1, offset)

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
            windows = [
                last - first for first, last in zip(earliest, latest, strict=True) if last < NEVER // 2
            ]
            room = max([GENEROUS, *windows])
            latest = [
                last if last < NEVER // 2 else time + room for last, time in zip(latest, times, strict=True)
            ]
            for a, b, gap in self._precedences:
                if latest[b] == times[b] + room:
                    latest[b] = max(latest[b], latest[a] + gap)
        self._events[1:] = [e._replace(latest=last) for e, last in zip(events[1:], latest[1:], strict=True)]

    def _add_bars(self) -> None:
        for move, (event, offset) in self._moments.items():
            for start, until, _ in move.bars:
                first, last = self._events[event].earliest + offset, self._events[event].latest + offset
                if until <= first or last < start:
                    continue
                entering, closed = (event, offset, event, offset + 1), (0, start, 0, until)
                choice = p.Choice.of_clashes("closure", [(entering, closed)])
                if start <= first or until == NEVER:
                    self._precedences += choice.side(move.time < start)
                else:
                    self._add_choice(choice, move.time < start, None)

    def _add_choice(self, choice: p.Choice, side: bool, holds: tuple[Hold, Hold] | None) -> None:
        self._choices.append(choice)
        self._start.append(side)
        self.holds.append(holds)

    def _add_clashes(self, journeys: Sequence[Journey]) -> None:
        spans: dict[str, list[_Span]] = defaultdict(list)
        for journey in journeys:
            for hold in journey.holds:
                if hold.start.time <= self.cut:
                    spans[hold.resource].append(self._span(hold))
        pairs: dict[tuple[str, str], list[tuple[_Span, _Span]]] = defaultdict(list)
        for resource, users in spans.items():
            users.sort(key=lambda span: span.hold.start.time)
            self._await_release(self._plan.orders[resource][0], users)
            for index, one in enumerate(users):
                name, moves = one.hold.name, one.moments[0] or one.moments[2]
                for other in users[index + 1 :]:
                    may_overlap = other.earliest < one.latest and one.earliest < other.latest
                    if may_overlap and other.hold.name != name and (moves or other.moments[0]):
                        pairs[name, other.hold.name].append((one, other))
        for clashes in pairs.values():
            for group in _touching(clashes):
                choice = p.Choice.of_clashes(
                    _kind(group), [(one.moments, other.moments) for one, other in group]
                )
                if any(self._settled(one.hold) or other.latest >= NEVER for one, other in group):
                    self._precedences += choice.first
                else:
                    self._add_choice(choice, True, (group[0][0].hold, group[0][1].hold))

    def _settled(self, hold: Hold) -> bool:
        return hold.start.made or (hold.name, hold.resource) in self._plan.frozen

    def _span(self, hold: Hold) -> _Span:
        a, x = self._moments.get(hold.start) or (0, hold.start.time)
        b, y = self._moments.get(hold.end) or (0, hold.end.time if hold.end.time <= self.cut else NEVER)
        y += self._plan.release
        return _Span(hold, (a, x, b, y), self._events[a].earliest + x, self._events[b].latest + y)

    def _await_release(self, last: Hold, users: Sequence[_Span]) -> None:
        if last.end.made:
            free = last.end.time + self._plan.release
            for span in users:
                if span.earliest < free and span.moments[0] and span.hold.name != last.name:
                    self._precedences.append((0, span.moments[0], free - span.moments[1]))

    def move_times(self, times: Sequence[int]) -> dict[Move, int]:
        return {move: times[event] + offset for move, (event, offset) in self._moments.items()}

    def run_into(self, times: dict[Move, int]) -> list[str]:
        """The ignored journeys that are in the way of these times."""
        plan, cut, names = self._plan, self.cut, dict[str, None]()

        def end(hold: Hold) -> int:
            return times.get(hold.end, hold.end.time if hold.end.time <= cut else NEVER) + plan.release

        for journey in dict.fromkeys(move.journey for move in times):
            for hold in journey.holds:
                start, until = times.get(hold.start, hold.start.time), end(hold)
                if hold.start.time > cut or (start, until) == (hold.start.time, hold.end.time + plan.release):
                    continue
                order = plan.orders[hold.resource]
                for other in order[max(0, bisect_right(order, min(start, cut), key=start_time) - 1) :]:
                    if other.start.time >= until or other.start.time > cut:
                        break
                    if other.name not in self._names and not other.end.made and end(other) > start:
                        names[other.name] = None
        return list(names)


def _cut(journeys: Sequence[Journey]) -> int:
    times = sorted(move.time for journey in journeys for move in journey.moves if move.time < NEVER)
    return times[MOST_MOVES] if len(times) > MOST_MOVES else NEVER - 1


def _touching(clashes: list[tuple[_Span, _Span]]) -> list[list[tuple[_Span, _Span]]]:
    """Group two journeys' clashes. Those that share a move of each must go the same way."""
    if len(clashes) == 1:
        return [clashes]
    group_at: dict[tuple[int, int], list[tuple[_Span, _Span]]] = {}
    groups: dict[int, list[tuple[_Span, _Span]]] = {}
    crossings = []
    for clash in sorted(clashes, key=lambda clash: clash[0].hold.start.index):
        one, other = clash[0].hold, clash[1].hold
        if one.start is one.end and other.start is other.end:
            crossings.append(clash)
            continue
        cells = [
            (i, j) for i in (one.start.index, one.end.index) for j in (other.start.index, other.end.index)
        ]
        group = next((group_at[cell] for cell in cells if cell in group_at), [])
        group.append(clash)
        groups[id(group)] = group
        group_at.update(dict.fromkeys(cells, group))
    for clash in crossings:
        # At a move where the two already clash, a crossing adds nothing.
        cell = (clash[0].hold.start.index, clash[1].hold.start.index)
        if cell not in group_at:
            group_at[cell] = group = [clash]
            groups[id(group)] = group
    return list(groups.values())


def _kind(group: Sequence[tuple[_Span, _Span]]) -> str:
    first, last = group[0][1].hold, group[-1][1].hold
    if len(group) == 1:
        return "switch" if first.start is first.end else "track"
    return "headway" if first.start.index < last.start.index else "single track"
