"""The plan as the trains know it: their routes, the time of each move, and whose turn it is."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from optimizer.forecast.journey import Journey, Wait
from optimizer.forecast.swaps import Swap, Turn, reversed_pairs, undue_pairs
from optimizer.traffic.pricing import Hold, Holds, hold_at
from optimizer.traffic.resources import Resources, Uses
from scenarios.portions import Tie, TieEnd, Ties
from scenarios.timetable import Duty, Route


class Schedule(NamedTuple):
    """Move n is entering step n of the route, and the last one is leaving. A parked duty has no last."""

    duty: Duty
    route: Route
    times: list[int]  # Of each move, made or not.
    waits: dict[int, Wait]  # By move.

    @property
    def parked(self) -> bool:
        return len(self.times) <= len(self.route)


_Move = tuple[Turn, Uses]  # With the resources that it takes.
_Moved = dict[int, dict[Turn, int | None]]  # By resource: the time that each turn had before.


class Published:
    """The engine reads `schedules`, `hold`, `awaited` and `feeders`. All else is the planner's."""

    def __init__(self, resources: Resources, holds: Holds, ties: Ties) -> None:
        self.schedules: dict[str, Schedule] = {}
        self._resources, self._holds = resources, holds
        self._orders: dict[int, list[Turn]] = defaultdict(list)  # Those who have yet to take each resource.
        self._moves: dict[str, dict[int, _Move]] = {}  # That each duty has yet to make.
        self._ties = ties
        self._tied: dict[str, dict[TieEnd, int | None]] = {}  # Each duty's moves in ties.
        self._feeders: dict[Tie, tuple[str, TieEnd]] = {}

    def hold(self, name: str, move: int) -> Hold | None:
        """For a connection."""
        duty, route, _, _ = self.schedules[name]
        return hold_at(self._holds, duty, route[move - 1]) if move else None

    def awaited(self, name: str, move: int) -> tuple[str, str] | None:
        """A resource of the move that is another duty's to take first, and that duty."""
        for resource, _ in self._moves[name][move][1] if move in self._moves[name] else ():
            if (first := self._orders[resource][0].name) != name:
                return self._resources.names[resource], first
        return None

    def feeders(self, name: str, move: int) -> Iterator[tuple[str, int, int]]:
        """Each duty that brings stock for the move, the move by which it does, and the seconds after that."""
        for end, own in self._tied.get(name, {}).items():
            if own == move and not end.feeds and end.tie in self._feeders:
                feeder, its_end = self._feeders[end.tie]
                if (arrives := self._tied[feeder].get(its_end)) is not None:
                    yield feeder, arrives, end.tie.seconds

    def made(self, name: str, move: int) -> None:
        if move in self._moves[name]:
            for resource, _ in self._moves[name].pop(move)[1]:
                del self._orders[resource][0]
        elif move == len(self.schedules[name].route):
            del self.schedules[name], self._moves[name]

    def update(self, now: int, journeys: Iterable[tuple[Journey, int]]) -> list[Swap]:
        """Take over journeys, each with its due entry. Returns each pair of trains whose order is reversed.

        A journey that is new had the timetable's order.
        """
        moved: _Moved = defaultdict(dict)
        new: list[_Move] = []
        for journey, entry in journeys:
            old = self.schedules.get(journey.name)
            schedule = Schedule(
                journey.duty, journey.route, journey.past + journey.times, {w.move: w for w in journey.waits}
            )
            self.schedules[journey.name] = schedule
            if (ends := self._ties.ends(journey.duty)) or journey.name in self._tied:
                self._tied[journey.name] = {end: end.move(journey.route) for end in ends}
                self._feeders.update({end.tie: (journey.name, end) for end in ends if end.feeds})
            self._rebook(journey, old, schedule, entry, moved)
            new += () if old else self._moves[journey.name].values()
        pairs = [
            (*pair, resource)
            for resource, was in moved.items()
            for pair in reversed_pairs(self._orders[resource], was)
        ]
        pairs += [
            (*pair, r) for turn, uses in new for r, _ in uses for pair in undue_pairs(self._orders[r], turn)
        ]
        found: dict[tuple[str, str], int] = {}
        for first, second, resource in sorted(pairs):
            if first.name != second.name:
                found.setdefault((first.train, second.train), resource)
        return [Swap(now, *pair, self._resources.names[resource]) for pair, resource in sorted(found.items())]

    def _rebook(
        self, journey: Journey, old: Schedule | None, new: Schedule, entry: int, moved: _Moved
    ) -> None:
        """Put the moves that have changed in their new places."""
        name, route, moves = journey.name, journey.route, self._moves.setdefault(journey.name, {})
        ahead = range(journey.entered, len(route))
        if old and len(old.route) == len(route):
            was, times = old.route, old.times
            gone = come = [
                n
                for n in ahead
                if times[n] != new.times[n] or was[n] is not route[n] or was[n - 1] is not route[n - 1]
            ]
        else:
            gone, come = list(moves), list(ahead)
        before: dict[tuple[int, int], int] = {}
        for turn, uses in map(moves.pop, gone):
            for resource, _ in uses:
                order = self._orders[resource]
                del order[bisect_left(order, turn)]
                before.setdefault((resource, turn.leg), turn.time)
        for move in come:
            time, step = new.times[move], route[move - 1]
            due = entry if not move else time if step.due is None else step.due
            turn = Turn(time, name, step.leg if move else -1, route[move].train, due)
            moves[move] = turn, (uses := self._resources.taken(route, move))
            for resource, _ in uses:
                insort(self._orders[resource], turn)
                if (earlier := before.pop((resource, turn.leg), None)) != time:
                    moved[resource][turn] = earlier
