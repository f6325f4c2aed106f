"""Whose delay it is when a train waits for another, or takes a detour."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sim.engine.log import Cause, Log
from sim.record.delays.day import Avoided, Day
from sim.record.delays.ledger import TIMETABLE, Shares

MOST_NESTED = 20  # Detours that are traced back through one another.


class Blame(NamedTuple):
    shares: Shares
    passed_by: str = ""


class Inquiry:
    """`roots_at` gives a duty's lateness once it has made a move."""

    def __init__(self, day: Day, roots_at: Callable[[str, int], Shares]) -> None:
        self._day, self._roots_at, self._depth = day, roots_at, 0
        self._detours: dict[tuple[str, int], Blame | None] = {}

    def wait(
        self, log: Log, move: int, cause: Cause, ready: int, start: int, until: int
    ) -> Iterator[tuple[int, Blame]]:
        """Share out the time from `start` to `until`, of a wait for another duty that began at `ready`."""
        other = self._day.logs[cause.duty]
        rival, freeing = other.train_at(cause.freed), bisect_left(other.times, cause.freed)
        theirs, train = self._roots_at(cause.duty, freeing), log.route[max(0, move - 1)].train
        # The other's lateness explains the end of the wait, and no more of it than it amounts to.
        explained = min(until - start, max(0, until - (log.times[move] - sum(theirs.values()))))
        if rest := until - start - explained:
            own = self._roots_at(log.duty.name, move)  # So far, as this move is being booked.
            yield (
                rest,
                (
                    self._queue(cause, ready, rival)
                    or self._diverted(other, cause.resource, freeing, rival)
                    or self._diverted(log, cause.resource, move, train)
                    or self._measured(other, freeing, rival)
                    or self._measured(log, move, train)
                    or (Blame(own, train) if own else None)
                    or self._closed_ahead(log, move, ready, train)
                    or self._late_user(log, [Avoided(cause.resource, ready, cause.freed + 1)])
                    or Blame(theirs or {TIMETABLE: 1}, rival)
                ),
            )
        if explained:
            yield explained, Blame(theirs, rival)

    def _queue(self, cause: Cause, since: int, rival: str) -> Blame | None:
        """The closure at the head of the queue, if those ahead have waited for one meanwhile."""
        ahead, seen = [cause] * bool(self._day.closures), set[tuple[str, int]]()
        for each in ahead:
            if each.closure:
                return Blame({self._day.closure(each.closure): 1}, rival)
            log = self._day.logs[each.duty]
            for move in range(bisect_right(log.times, since), bisect_right(log.times, each.freed)):
                if (each.duty, move) not in seen:
                    seen.add((each.duty, move))
                    ahead += log.causes(move)
        return None

    def _closed_ahead(self, log: Log, move: int, since: int, train: str) -> Blame | None:
        """The closure that the train would have come up against, had it gone on."""
        day, route = self._day, log.route
        for index in range(move, len(route)) if day.closures else ():
            if route[index].train != train:
                break
            if closure := day.conditions.closure_at(day.resources(route, index), since):
                return Blame({day.closure(closure): 1}, train)
            since += route[index].seconds
        return None

    def connection(self, cause: Cause) -> Blame:
        """Why a train waits for another's passengers."""
        feeder = self._day.logs[cause.duty]
        roots = self._roots_at(cause.duty, bisect_right(feeder.times, cause.freed) - 1)
        return Blame(roots or {TIMETABLE: 1}, feeder.train_at(cause.freed))

    def _measured(self, log: Log, move: int, train: str) -> Blame | None:
        """Why a measure has the duty where it is round this move: at a train's end, or next to that."""
        route, planned = log.route, log.duty.route
        if log.duty.cuts and route:
            first, last = (route[min(max(at, 0), len(route) - 1)].leg for at in (move - 2, move))
            for at in range(max(0, first - 1), self._day.next_waypoint(planned, last) + 1):
                if planned[at].call == "end":
                    return Blame({self._day.behind_measure(log.duty, at): 1}, train)
        return None

    def detour(self, log: Log, index: int) -> Blame | None:
        """Why the duty is off its timetabled route round this step."""
        key = log.duty.name, index
        if key not in self._detours and log.times and self._depth < MOST_NESTED:
            self._detours[key] = None  # Two trains may each have made way for the other.
            self._depth += 1
            self._detours[key] = self._reason(log, index)
            self._depth -= 1
        return self._detours.get(key)

    def _reason(self, log: Log, index: int) -> Blame | None:
        if not (avoided := self._day.avoided(log, index)):
            return None
        if hindrance := self._day.hindrance(avoided):
            return Blame({self._day.roots[hindrance]: 1})
        own = self._roots_at(log.duty.name, index)
        train = log.route[index].train
        return self._late_user(log, avoided) or (
            Blame(own, train) if own else self._measured(log, index, train)
        )

    def _diverted(self, log: Log, resource: str, move: int, train: str) -> Blame | None:
        """Why the duty uses the resource, if that is not on its timetabled route."""
        day, route, timetable = self._day, log.route, log.duty.route
        steps = (
            []
            if route is timetable
            else [i for i in range(len(route)) if resource in day.resources(route, i)]
        )
        if not steps:
            return None
        index = min(steps, key=lambda index: abs(index - move))
        near = range(route[max(0, index - 1)].leg, day.next_waypoint(timetable, route[index].leg) + 1)
        if any(resource in day.resources(timetable, at) for at in near):
            return None
        blame = self.detour(log, index)
        return blame and Blame(blame.shares, blame.passed_by or train)

    def _late_user(self, log: Log, wanted: Sequence[Avoided]) -> Blame | None:
        """The first other train that used these resources then, and was late or off its route."""
        for resource, use in self._day.users(wanted):
            if (other := self._day.logs[use.duty]) is not log:
                train = other.route[max(0, use.move - 1)].train
                if roots := self._roots_at(use.duty, use.move):
                    return Blame(roots, train)
                if blame := self._diverted(other, resource, use.move, train) or self._measured(
                    other, use.move, train
                ):
                    return blame
        return None
