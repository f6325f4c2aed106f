"""A problem's choices, decided one by one in order of time."""

import copy
from collections import deque
from dataclasses import replace
from typing import NamedTuple

from optimizer.problem import Choice, Precedence, Problem
from optimizer.schedule import keeps

Moment = tuple[int, int]  # An event and an offset.
Decision = tuple[int, bool]  # A choice and its side.


class Party(NamedTuple):
    """One train's part in a choice: the moments at which it takes and frees the shared stretch."""

    takes: list[Moment]
    frees: list[Moment]


class Orders:
    """The decisions so far and the earliest times under them.

    A decision that deadlocks yields the earlier ones to blame. If both sides of a choice do, the last of
    those is taken back, and their combination is remembered so that it is never tried again.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.times = [event.earliest for event in problem.events]
        self._after: list[list[tuple[int, int, Decision | None]]] = [[] for _ in problem.events]
        self._cause: list[tuple[int, Decision | None] | None] = [None] * len(self.times)
        self._trail: list[tuple[int, int, tuple[int, Decision | None] | None]] = []
        self._arcs: list[int] = []
        self._made: dict[Decision, tuple[int, int, int]] = {}  # Its level, and the two logs before it.
        self._fatal: dict[Decision, dict[frozenset[Decision], None]] = {}
        self._choices_of: list[list[int]] = [[] for _ in problem.events]
        for index, choice in enumerate(problem.choices):
            for event in {b for _, b, _ in choice.first + choice.second} | _tails(choice):
                self._choices_of[event].append(index)
        self._conflicts: dict[int, int] = {}  # The broken choices, and when each begins.
        self._stale = set(range(len(problem.choices)))
        self._moved: set[int] = set()
        self._promoted: set[int] = set()
        self._parties: dict[int, tuple[Party, Party]] = {}
        self._own: dict[int, list[tuple[int, int]]] = {}  # The precedences within each train, by their head.
        for a, b, gap in problem.precedences:
            if problem.events[a].train == problem.events[b].train:
                self._own.setdefault(b, []).append((a, gap))
        self.feasible = all(event.earliest <= event.latest for event in problem.events) and all(
            self._impose(precedence, None) is None for precedence in problem.precedences
        )

    def taking(self, *precedences: Precedence) -> "Orders":
        """A copy for the problem with these precedences too. No decision may have been made."""
        twin = copy.copy(self)
        twin.problem = replace(self.problem, precedences=self.problem.precedences + precedences)
        twin.times, twin._cause, twin._after = self.times[:], self._cause[:], [a[:] for a in self._after]
        twin._conflicts, twin._stale, twin._moved = {**self._conflicts}, {*self._stale}, {*self._moved}
        twin._trail, twin._arcs, twin._made, twin._fatal, twin._promoted = [], [], {}, {}, set()
        twin.feasible = self.feasible and all(twin._impose(each, None) is None for each in precedences)
        return twin

    def parties(self, index: int) -> tuple[Party, Party]:
        if index not in self._parties:
            self._parties[index] = _parties(self.problem.choices[index])
        return self._parties[index]

    def comes(self, party: Party) -> int:
        """When the train could first enter the stretch. Waiting there does not lose it its place."""
        index, offset = min(party.takes, key=lambda moment: self.times[moment[0]] + moment[1])
        event = self.problem.events[index]
        ready = event.earliest if event.ready is None else event.ready
        return max([ready, *(self.times[a] + gap for a, gap in self._own.get(index, ()))]) + offset

    def next_conflict(self) -> int | None:
        times, choices = self.times, self.problem.choices
        for event in self._moved:
            self._stale.update(self._choices_of[event])
        for index in self._stale:
            if keeps(times, choices[index].first) or keeps(times, choices[index].second):
                self._conflicts.pop(index, None)
            else:
                self._conflicts[index] = min(
                    times[e] + x for party in self.parties(index) for e, x in party.takes
                )
        self._moved, self._stale = set(), set()
        return min(self._conflicts, key=lambda index: (self._conflicts[index], index), default=None)

    def settle(self, index: int, side: bool) -> bool:
        """Decide the choice, or take back an earlier decision. False if no orders can work."""
        favoured, other = (index, side), (index, not side)
        culprits = self._decide(favoured)
        if culprits is None:
            return True
        last = max(culprits | {favoured}, key=self._begins)
        if last != favoured and index not in self._promoted:
            # This conflict begins before one that was met earlier, so that one gives way. Doing so only
            # once for each choice makes sure that the search ends.
            self._promoted.add(index)
            self._learn(culprits | {favoured})
            self._take_back(last)
            self._decide(favoured)
            return True
        others = self._decide(other)
        if others is None:
            return True
        if blamed := (culprits | others) - {favoured, other}:
            self._learn(blamed)
            self._take_back(max(blamed, key=self._made.__getitem__))
        return bool(blamed)

    def _begins(self, decision: Decision) -> tuple[int, int]:
        events, index = self.problem.events, decision[0]
        return min(events[e].earliest + x for party in self.parties(index) for e, x in party.takes), index

    def _learn(self, fatal: frozenset[Decision]) -> None:
        for decision in fatal:
            self._fatal.setdefault(decision, {})[fatal] = None

    def _decide(self, decision: Decision) -> frozenset[Decision] | None:
        for fatal in self._fatal.get(decision, ()):
            if all(other == decision or other in self._made for other in fatal):
                return fatal
        self._made[decision] = (len(self._made), len(self._trail), len(self._arcs))
        for precedence in self.problem.choices[decision[0]].side(decision[1]):
            if (culprits := self._impose(precedence, decision)) is not None:
                self._take_back(decision)
                return culprits
        return None

    def _take_back(self, decision: Decision) -> None:
        level, trail, arcs = self._made[decision]
        while len(self._made) > level:
            self._made.popitem()
        while len(self._arcs) > arcs:
            self._after[self._arcs.pop()].pop()
        while len(self._trail) > trail:
            event, self.times[event], self._cause[event] = self._trail.pop()
            self._moved.add(event)

    def _impose(self, precedence: Precedence, decision: Decision | None) -> frozenset[Decision] | None:
        """Add a precedence and raise the times. If that fails, the decisions to blame."""
        source, target, gap = precedence
        times, events = self.times, self.problem.events
        self._after[source].append((target, gap, decision))
        self._arcs.append(source)
        queue = deque([source])
        while queue:
            a = queue.popleft()
            for b, gap, why in self._after[a]:
                if times[a] + gap > times[b]:
                    if b == source or times[a] + gap > events[b].latest:
                        return self._blame(a, why, source if b == source else None)
                    self._trail.append((b, times[b], self._cause[b]))
                    times[b], self._cause[b] = times[a] + gap, (a, why)
                    self._moved.add(b)
                    queue.append(b)
        return None

    def _blame(self, event: int, why: Decision | None, stop: int | None) -> frozenset[Decision]:
        decisions, seen = {why}, {stop}
        while event not in seen and (cause := self._cause[event]):
            seen.add(event)
            event = cause[0]
            decisions.add(cause[1])
        return frozenset(decision for decision in decisions if decision)


def _tails(choice: Choice) -> set[int]:
    return {a for a, _, _ in choice.first + choice.second}


def _parties(choice: Choice) -> tuple[Party, Party]:
    """The train that goes first on the `first` side, and the other."""
    if choice.clashes:
        one, other = (
            Party([hold[:2] for hold in holds], [hold[2:] for hold in holds])
            for holds in zip(*choice.clashes, strict=True)
        )
        return one, other
    # Without holds, a train takes the stretch with the events that wait when it goes second.
    return (
        Party([(b, 0) for _, b, _ in choice.second], [(a, gap) for a, _, gap in choice.first]),
        Party([(b, 0) for _, b, _ in choice.first], [(a, gap) for a, _, gap in choice.second]),
    )
