"""The plan as the trains know it: their routes, the time of each move, and whose turn it is."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from optimizer.forecast.journey import Journey, Wait
from optimizer.forecast.swaps import Swap, Turn, reversed_pairs, undue_pairs
from optimizer.traffic.resources import Resources
from scenarios.timetable import Route


class Schedule(NamedTuple):
    """Move n is entering step n of the route, and the last one is leaving. A parked duty has no last."""

    route: Route
    times: list[int]  # Of each move, made or not.
    waits: dict[int, Wait]  # By move.

    @property
    def parked(self) -> bool:
        return len(self.times) <= len(self.route)


_Move = tuple[Turn, tuple[int, ...]]  # With the resources that it takes.
_Moved = dict[int, dict[Turn, int | None]]  # By resource: the time that each turn had before.


class Published:
    """The engine reads `schedules` and `awaited`. All else is the planner's."""

    def __init__(self, resources: Resources) -> None:
        self.schedules: dict[str, Schedule] = {}
        self._resources = resources
        self._orders: dict[int, list[Turn]] = defaultdict(list)  # Those who have yet to take each resource.
        self._moves: dict[str, dict[int, _Move]] = {}  # That each duty has yet to make.

    def awaited(self, name: str, move: int) -> tuple[str, str] | None:
        """A resource of the move that is another duty's to take first, and that duty."""
        for resource in self._moves[name][move][1] if move in self._moves[name] else ():
            if (first := self._orders[resource][0].name) != name:
                return self._resources.names[resource], first
        return None

    def made(self, name: str, move: int) -> None:
        if move in self._moves[name]:
            for resource in self._moves[name].pop(move)[1]:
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
            schedule = Schedule(journey.route, journey.past + journey.times, {w.move: w for w in journey.waits})
            self.schedules[journey.name] = schedule
            if old and old.route is journey.route:
                self._retime(journey, old, schedule, moved)
            else:
                self._replace(journey, schedule, entry, moved)
                new += () if old else self._moves[journey.name].values()
        pairs = [(*pair, resource) for resource, was in moved.items() for pair in reversed_pairs(self._orders[resource], was)]
        pairs += [(*pair, r) for turn, resources in new for r in resources for pair in undue_pairs(self._orders[r], turn)]
        found: dict[tuple[str, str], int] = {}
        for first, second, resource in sorted(pairs):
            if first.name != second.name:
                found.setdefault((first.train, second.train), resource)
        return [Swap(now, *pair, self._resources.names[resource]) for pair, resource in sorted(found.items())]

    def _retime(self, journey: Journey, old: Schedule, new: Schedule, moved: _Moved) -> None:
        moves = self._moves[journey.name]
        for move in range(journey.entered, len(journey.route)):
            if old.times[move] != new.times[move]:
                was, resources = moves[move]
                turn = Turn(new.times[move], *was[1:])
                moves[move] = turn, resources
                for resource in resources:
                    order = self._orders[resource]
                    del order[bisect_left(order, was)]
                    insort(order, turn)
                    moved[resource][turn] = was.time

    def _replace(self, journey: Journey, new: Schedule, due: int, moved: _Moved) -> None:
        name, route, was = journey.name, journey.route, dict[tuple[int, int], int]()
        for turn, resources in self._moves.pop(name, {}).values():
            for resource in resources:
                order = self._orders[resource]
                del order[bisect_left(order, turn)]
                was.setdefault((resource, turn.leg), turn.time)
        moves = self._moves[name] = {}
        for move, step in enumerate(route):
            if move >= journey.entered:
                turn = Turn(new.times[move], name, route[move - 1].leg if move else -1, step.train, due)
                moves[move] = turn, tuple(resource for resource, _ in self._resources.taken(route, move))
                for resource in moves[move][1]:
                    insort(self._orders[resource], turn)
                    if (before := was.pop((resource, turn.leg), None)) != turn.time:
                        moved[resource][turn] = before
            due = due + step.seconds if step.due is None else step.due
