"""The order on each resource, and the earliest times under those orders.

Every change touches only the moves that it affects, and can be undone until it is committed.
"""

import math
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from functools import partial

from optimizer.forecast.journey import NEVER, Hold, Journey, Move

Mark = tuple[int, float, int]


class Deadlock(Exception):
    """The orders make journeys wait for each other in a circle."""


def start_time(hold: Hold) -> int:
    return hold.start.time


class Plan:
    def __init__(self, release: int, now: int) -> None:
        self.release, self.now = release, now
        self.journeys: dict[str, Journey] = {}
        # Each order begins with the last hold that is over, which may not have been released yet.
        self.orders: dict[str, list[Hold]] = defaultdict(list)
        self.cost = 0.0  # Weighted seconds. Only its changes mean anything.
        self.stranded = 0
        self.work = 0  # Steps put in, and changes taken back.
        # For the holds that may not lose their place, by journey and resource: the journeys ahead of them.
        self.frozen: dict[tuple[str, str], set[str]] = {}
        self._trail: list[tuple[Move, int] | tuple[None, Callable[[], object]]] = []
        self._replaced: dict[str, Journey | None] = {}  # The journeys as they were at the last commit.
        self._slipped: list[Move] = []

    # Trying things out

    def mark(self) -> Mark:
        return len(self._trail), self.cost, self.stranded

    def undo(self, mark: Mark) -> None:
        length, self.cost, self.stranded = mark
        trail = self._trail
        self.work += len(trail) - length
        for _ in range(len(trail) - length):
            entry = trail.pop()
            if entry[0] is None:
                entry[1]()
            else:
                entry[0].time = entry[1]

    def changed(self, since: Mark = (0, 0.0, 0)) -> set[str]:
        """The journeys with other times than at the mark, or replaced since the last commit."""
        first = {move: time for move, time in reversed(self._trail[since[0] :]) if move}
        names = {move.journey.name for move, time in first.items() if move.time != time}
        names.update(name for name, old in self._replaced.items() if self.journeys.get(name) is not old)
        return names & self.journeys.keys()

    def committed(self) -> tuple[Mapping[str, Journey | None], Mapping[Move, int]]:
        """The journeys and the times as of the last commit, where they have changed since."""
        return self._replaced, {move: time for move, time in reversed(self._trail) if move}  # type: ignore[misc]

    def commit(self) -> None:
        self._trail.clear()
        self._replaced.clear()

    # Journeys

    def put(self, journey: Journey) -> None:
        """Count the journey in. Its holds have no place in the orders until `link` gives them one."""
        self._replaced.setdefault(journey.name, None)
        self.journeys[journey.name] = journey
        self._trail.append((None, partial(self.journeys.pop, journey.name)))
        self.cost += journey.cost
        self.work += len(journey.steps)
        self.stranded += journey.stranded

    def take(self, name: str) -> list[Move]:
        """Take a journey out. Returns the moves that waited for it, to be retimed."""
        journey = self.journeys.pop(name)
        self._replaced.setdefault(name, journey)
        self._trail.append((None, partial(self.journeys.__setitem__, name, journey)))
        self.cost -= journey.cost
        self.stranded -= journey.stranded
        return self.unlink(journey.holds)

    def link(self, holds: Iterable[Hold], key: Callable[[Hold], float] = start_time) -> None:
        for hold in holds:
            order = self.orders[hold.resource]
            last = not order or key(order[-1]) <= key(hold)
            self._attach(hold, len(order) if last else bisect_right(order, key(hold), key=key))
            self._trail.append((None, partial(self._detach, hold)))

    def unlink(self, holds: list[Hold]) -> list[Move]:
        """Take holds out of their orders. Returns the other journeys' moves that came next."""
        followers = []
        for hold in holds:
            if hold.after and hold.after.name != hold.name:
                followers.append(hold.after.start)
            self._trail.append((None, partial(self._attach, hold, self._detach(hold))))
        return followers

    def _attach(self, hold: Hold, index: int) -> None:
        order = self.orders[hold.resource]
        hold.before = before = order[index - 1] if index else None
        hold.after = after = order[index] if index < len(order) else None
        order.insert(index, hold)
        if before:
            before.after = hold
        if after:
            after.before = hold

    def _detach(self, hold: Hold) -> int:
        order = self.orders[hold.resource]
        index = order.index(hold)
        del order[index]
        if hold.before:
            hold.before.after = hold.after
        if hold.after:
            hold.after.before = hold.before
        hold.before = hold.after = None
        return index

    def reorder(self, times: Mapping[Move, float], cut: int = NEVER) -> None:
        """Order the holds that these moves open by these times. Holds planned after `cut` stay behind."""

        def key(hold: Hold) -> float:
            start = hold.start
            return times.get(start, start.time if start.time <= cut else start.time + NEVER)

        holds = [hold for move in times for hold in move.opens]
        followers = self.unlink(holds)
        self.link(holds, key)
        self.retime([*times, *followers, *(h.after.start for h in holds if h.after)], key=times)

    def ahead_of(self, name: str, resource: str) -> set[str] | None:
        """The journeys that use the resource before this one does. None if it is not going to."""
        ahead: set[str] = set()
        for hold in self.orders[resource]:
            if hold.name == name and not hold.start.made:
                return ahead
            ahead.add(hold.name)
        return None

    def keeps_frozen(self) -> bool:
        for (name, resource), allowed in self.frozen.items():
            ahead = self.ahead_of(name, resource)
            if name in self.journeys and (ahead is None or not ahead <= allowed):
                return False
        return True

    # What happens

    def advance(self, journey: Journey, now: int) -> None:
        """The journey has made its next move."""
        move = journey.next
        assert move is not None
        if move.time != now:
            self._slipped += (successor for successor, _ in self._successors(move))
            move.time = now
        move.made = True
        journey.entered += 1
        journey.loosen()
        for hold in move.closes:
            while hold.before:
                self._detach(hold.before)
        if move.next is None:
            del self.journeys[journey.name]

    def catch_up(self, now: int, overdue: Iterable[Journey]) -> list[Move]:
        """Move the clock. Returns the moves to retime because journeys ran later than planned."""
        self.now = now
        moves, self._slipped = self._slipped, []
        return moves + [journey.next for journey in overdue if journey.next]

    # Times

    def retime(self, moves: Iterable[Move], key: Mapping[Move, float] | None = None) -> None:
        """Bring the times up to date after the terms or the orders of these moves changed.

        If the orders leave no time to cross a stretch without waiting, waiting is allowed in it.
        `key` has times that are likely to be near the result.
        """
        loose = self._resting_on(moves)
        loose.sort(key=lambda move: key.get(move, move.time) if key else move.time)
        while True:
            mark = self.mark()
            for move in loose:
                self.set(move, -NEVER if not move.weight else move.due)
            for move in loose:
                self.set(move, move.unbarred(self._least(move)))
            cycle = self._spread(deque(loose))
            if not cycle:
                return
            self.undo(mark)
            pairs = zip(cycle, cycle[1:] + cycle[:1], strict=True)
            rigid = next((later for move, later in pairs if later.rigid and later.previous is move), None)
            if rigid is None:
                raise Deadlock
            rigid.rigid = False
            self._trail.append((None, partial(setattr, rigid, "rigid", True)))

    def set(self, move: Move, time: int) -> None:
        self._trail.append((move, move.time))
        self.cost += move.weight * (time - move.time)
        move.time = time

    def _resting_on(self, moves: Iterable[Move]) -> list[Move]:
        """These moves, and all that might come earlier if they do."""
        found: dict[Move, None] = {}
        stack = list(moves)
        while stack:
            move = stack.pop()
            if move in found or move.made or self.journeys.get(move.journey.name) is not move.journey:
                continue
            found[move] = None
            time = move.time
            if time > move.earliest and time > self.now:
                stack += [s for s, gap in self._successors(move) if s.time <= time + gap or s.bars]
        return list(found)

    def _least(self, move: Move) -> int:
        time = move.earliest if move.earliest > self.now else self.now
        if move.previous and move.previous.time + move.seconds > time:
            time = move.previous.time + move.seconds
        following = move.next
        if following and following.rigid and following.time - following.seconds > time:
            time = following.time - following.seconds
        for hold in move.opens:
            before = hold.before
            if before and before.end.time + self.release > time and before.name != hold.name:
                time = before.end.time + self.release
        return time

    def _successors(self, move: Move) -> list[tuple[Move, int]]:
        successors = [(move.next, move.next.seconds)] if move.next else []
        if move.rigid and move.previous:
            successors.append((move.previous, -move.seconds))
        for hold in move.closes:
            if hold.after and hold.after.name != hold.name:
                successors.append((hold.after.start, self.release))
        for other in move.arcs:
            successors.append((other, self.release))
        return successors

    def _spread(self, queue: deque[Move]) -> list[Move]:
        """Raise the times that follow from these moves. Returns a cycle, each move before its cause."""
        cause: dict[Move, Move | None] = {}
        raised: dict[Move, int] = defaultdict(int)
        while queue:
            move = queue.popleft()
            for successor, gap in self._successors(move):
                time = move.time + gap
                if time > successor.time < NEVER and not successor.made:
                    self.set(successor, successor.unbarred(time))
                    cause[successor] = move if successor.time == time else None
                    queue.append(successor)
                    raised[successor] += 1
                    if raised[successor] % 8 == 0 and (cycle := _cycle(successor, cause)):
                        return cycle
        return []

    def push(self, source: Move, target: Move, limit: float = math.inf) -> bool:
        """Let `target` wait until what `source` frees is released, and raise the times that follow.

        False, with the times half raised, if that deadlocks, strands a move or costs `limit` or more.
        The arc stays on `source` either way.
        """
        source.arcs += (target,)
        trail, queue = self._trail, deque([source])
        while queue:
            move = queue.popleft()
            for successor, gap in self._successors(move):
                time = move.time + gap
                if time > successor.time:
                    if successor.bars:
                        time = successor.unbarred(time)
                    if successor is source or successor.made or time > NEVER // 2:
                        return False
                    trail.append((successor, successor.time))
                    if successor.weight:
                        self.cost += successor.weight * (time - successor.time)
                    successor.time = time
                    if self.cost >= limit:
                        return False
                    queue.append(successor)
        return True


def _cycle(move: Move | None, cause: Mapping[Move, Move | None]) -> list[Move]:
    path: dict[Move, int] = {}
    while move and move not in path:
        path[move] = len(path)
        move = cause.get(move)
    return list(path)[path[move] :] if move else []
