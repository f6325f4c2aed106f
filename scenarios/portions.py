"""Trains that divide or join. A portion has a duty of its own, which is tied to another by a precedence."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from scenarios.network import Network
from scenarios.timetable import Duty, Route, Train

OUTSIDE = -1


class Tie(NamedTuple):
    """`train` leaves its step `leaves` at least `seconds` after `feeder` has entered its step `arrives`.

    A portion that divides leaves OUTSIDE: it enters the network.
    """

    feeder: str
    arrives: int
    train: str
    leaves: int
    seconds: int


class TieEnd(NamedTuple):
    """A duty's share in a tie: entering the waypoint that opens `leg`, or else leaving it."""

    tie: Tie
    feeds: bool
    leg: int
    leaving: bool

    def move(self, route: Route) -> int | None:
        """Which of the route's moves it is, if the route gets so far."""
        move = bisect_left(route, self.leg, key=lambda step: step.leg) + self.leaving
        return move if move < len(route) else None


class Ties:
    def __init__(self, ties: Iterable[Tie]) -> None:
        self.all = tuple(ties)
        self._by_train: dict[str, list[Tie]] = {}
        for tie in self.all:
            for train in tie.feeder, tie.train:
                self._by_train.setdefault(train, []).append(tie)

    def __deepcopy__(self, memo: object) -> "Ties":
        return self

    def ends(self, duty: Duty) -> list[TieEnd]:
        """Those that measures have left to this set of stock."""
        found = []
        for train in duty.trains if self.all else ():
            for tie in self._by_train.get(train.name, ()):
                feeds = tie.feeder == train.name
                leg = duty.in_route(train.name, tie.arrives if feeds else max(0, tie.leaves))
                leaving = not feeds and tie.leaves != OUTSIDE
                if leg is not None and (feeds or (duty.route[leg].call != "end" if leaving else not leg)):
                    found.append(TieEnd(tie, feeds, leg, leaving))
        return found

    def in_turn(self, duties: Sequence[Duty]) -> Iterator[tuple[int, Duty]]:
        """The duties, each with its entry. One that feeds an earlier comes before it, and at its time."""
        feeding = {end.tie: duty for duty in duties for end in self.ends(duty) if end.feeds}
        seen = set[Duty]()
        for first in duties:
            stack = [] if first in seen else [first]
            seen.add(first)
            while stack:
                feeders = (feeding.get(end.tie) for end in self.ends(stack[-1]))
                if feeder := next((duty for duty in feeders if duty and duty not in seen), None):
                    stack.append(feeder)
                    seen.add(feeder)
                else:
                    yield first.entry, stack.pop()


class Meetings:
    """Where the timetable has each portion meet its host."""

    def __init__(self, network: Network, duties: Sequence[Duty]) -> None:
        self._blocks, self._trains = network.blocks, {t.name: t for duty in duties for t in duty.trains}
        self._times: dict[str, list[tuple[int, int]]] = defaultdict(
            list
        )  # Of entering and leaving each step.
        for duty in duties:
            entered = duty.entry
            for step in duty.route:
                self._times[step.train].append((entered, entered := step.due or 0))

    def ties(self) -> Iterator[Tie]:
        for train in self._trains.values():
            yield from filter(None, (self.division(train), self.joining(train)))

    def division(self, portion: Train) -> Tie | None:
        """At the host's last call there that it reaches before the portion is due to leave."""
        host, leaves = portion.divides_from, self._times[portion.name][0][1]
        calls = [n for n in self.calls(host, portion.steps[0].block) if self._times[host][n][0] <= leaves]
        return Tie(host, calls[-1], portion.name, OUTSIDE, 0) if calls else None

    def joining(self, portion: Train) -> Tie | None:
        """At the host's first call there that it is due to leave once the portion has arrived."""
        host, last = portion.joins, len(portion.steps) - 1
        onward = (n for n in self.calls(host, portion.steps[last].block) if n < len(self._times[host]) - 1)
        calls = [n for n in onward if self._times[host][n][1] >= self._times[portion.name][last][0]]
        return Tie(portion.name, last, host, calls[0], portion.steps[last].seconds) if calls else None

    def calls(self, host: str, block: str) -> list[int]:
        """The host's steps that are calls in the station of this block."""
        steps, station = self._trains[host].steps if host else (), self._blocks[block].station
        return [n for n, s in enumerate(steps) if s.call and self._blocks[s.block].station == station != ""]
