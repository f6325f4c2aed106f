"""Measures, which take legs out of the timetable: as people state them, and as cuts in trains' steps."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from scenarios.disruptions import Added

WHOLLY = -1


@dataclass(frozen=True)
class Measure:
    """A train is cancelled, ended short or turned."""

    train: str
    """The train's name."""
    at: str = ""
    """The station where it ends. If empty, it does not run at all."""
    into: str = ""
    """The train that its stock runs on from there, if any."""
    visit: int = 1
    """Which of the train's stops at `at`, counted from 1."""
    added: Added | None = None
    """When it came into a running simulation, if it did. `Simulation` sets this."""


class Cut(NamedTuple):
    """A train ends in one of its steps, and its stock may go on from the step `onto` of another.

    One that is cut WHOLLY does not get its own stock, though another's may take it over further on.
    """

    train: str
    step: int
    into: str = ""
    onto: int = 0


class Cuts:
    """A set of cuts, looked up by train."""

    def __init__(self, cuts: Iterable[Cut] = ()) -> None:
        self.all = frozenset(cuts)
        self.ends: dict[str, list[Cut]] = {}  # In the order of the train's steps.
        self.starts: dict[str, list[Cut]] = {}  # The turns into each train.
        for cut in sorted(self.all):
            self.ends.setdefault(cut.train, []).append(cut)
            if cut.into:
                self.starts.setdefault(cut.into, []).append(cut)

    def __iter__(self) -> Iterator[Cut]:
        return iter(sorted(self.all))

    def completed(self) -> "Cuts":
        """A turn cancels the second train before that station, unless it ends there or sooner anyway."""
        onto = {train: min(turn.onto for turn in turns) for train, turns in self.starts.items()}
        uncut = (name for name in onto if name not in self.ends or self.ends[name][0].step > onto[name])
        return Cuts(self.all | {Cut(name, WHOLLY) for name in uncut})

    def replaced(self, drop: Iterable[Cut], add: Iterable[Cut]) -> "Cuts":
        """Completed again, if these were. It looks only at the trains concerned: a search makes many."""
        new = Cuts()
        new.all, new.ends, new.starts = self.all.difference(drop).union(add), {**self.ends}, {**self.starts}
        changed = self.all ^ new.all
        for train in {name for cut in changed for name in (cut.train, cut.into) if name}:
            ends = sorted(changed.symmetric_difference(new.ends.pop(train, ())))
            starts = sorted(changed.symmetric_difference(new.starts.pop(train, ())))
            ends, starts = [c for c in ends if c.train == train], [c for c in starts if c.into == train]
            if starts and not (ends and ends[0].step <= min(turn.onto for turn in starts)):
                ends.insert(0, Cut(train, WHOLLY))
                new.all |= {ends[0]}
            new.ends.update({train: ends} if ends else {})
            new.starts.update({train: starts} if starts else {})
        return new

    def clashes(self, train: str) -> Iterator[tuple[Cut, Cut]]:
        """Pairs of cuts that end the train in one step, or that put two sets of stock on one of its legs."""
        ends, turns = self.ends.get(train, []), sorted(self.starts.get(train, ()), key=lambda cut: cut.onto)
        yield from ((one, other) for one, other in pairwise(ends) if one.step == other.step)
        for one, other in pairwise(turns):
            if not any(one.onto < end.step <= other.onto for end in ends):
                yield one, other
