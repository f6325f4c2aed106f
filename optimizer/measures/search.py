"""The search for a set of measures. What sets cost alone says which are worth trying on the plan."""

import heapq
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, count
from typing import NamedTuple

from optimizer.measures.sets import Change, MeasureSet, MeasureSets
from scenarios.measures import Cut


@dataclass(frozen=True)
class Limits:
    """For one decision, at an effort of 1."""

    changes: int = 16_000  # That are weighed by what they cost alone. It takes a second or so.
    patience: int = 12  # Sets whose changes are weighed, since the last that was the cheapest so far.
    steps: int = 12_000  # Of the duties that trials fit into the plan,
    for_trial: int = 120  # with so many more for each trial, for the routing search.
    # Most trials are of changes to a set that did well. One in so many is of the cheapest set alone.
    afresh: int = 3
    gain: float = 0.25  # Weighted seconds. A set must save this much, so that a tie changes nothing.


LIMITS = Limits()


class Trial(NamedTuple):
    """What a set costs on the plan."""

    cost: float
    # For each set of stock, what it and those that wait for it lose: what a change to it might save.
    excess: Mapping[str, float]
    steps: int


class _Lead(NamedTuple):
    """A set to try, by what it might cost. Or one that has had its trial, and whose changes are next."""

    guess: float
    number: int
    measures: MeasureSet
    trial: Trial | None


class MeasureSearch:
    """`attempt` tries a set on the plan, and keeps it if it costs less than the limit that it is given."""

    def __init__(
        self, sets: MeasureSets, attempt: Callable[[MeasureSet, float], Trial], effort: float
    ) -> None:
        self._sets, self._attempt = sets, attempt
        self._most_changes, self._steps = effort * LIMITS.changes, effort * LIMITS.steps
        self._known: dict[frozenset[Cut], MeasureSet] = {sets.present.cuts.all: sets.present}
        self._near: dict[MeasureSet, list[tuple[MeasureSet, Change]]] = {}
        self._number = count()  # Breaks ties, first come first served.
        self.tried = {sets.present}

    def run(self, present: Trial) -> list[MeasureSet]:
        """Each set that was better than all before it, the best first."""
        self._explore()
        cheapest = iter(sorted(self._known.values(), key=lambda each: each.bound))
        leads = [_Lead(present.cost, -1, self._sets.present, present)]
        limit, better = present.cost - LIMITS.gain, list[MeasureSet]()
        while self._steps > 0:
            sources = [self._by_promise(leads, limit), cheapest]
            ordered = chain(*sources[:: -1 if len(self.tried) % LIMITS.afresh == 1 else 1])
            chosen = next((each for each in ordered if each.bound < limit and each not in self.tried), None)
            if not chosen:
                break
            self.tried.add(chosen)
            trial = self._attempt(chosen, limit)
            self._steps -= trial.steps + LIMITS.for_trial
            if trial.cost < limit:
                limit, better = trial.cost - LIMITS.gain, [chosen, *better]
                # The changes to a better set come before all that is left of those to its forerunners.
                leads = sorted(lead._replace(guess=max(lead.guess, trial.cost + 1)) for lead in leads)
            if trial.excess:
                heapq.heappush(leads, _Lead(trial.cost, next(self._number), chosen, trial))
        return better

    def _by_promise(self, leads: list[_Lead], limit: float) -> Iterator[MeasureSet]:
        while leads:
            _, _, before, trial = heapq.heappop(leads)
            if trial is None:
                yield before
                continue
            for after, _ in self._neighbours(before, 2 * self._most_changes):
                if after.bound < limit:
                    hope = sum(trial.excess.get(name, 0) for name in after.differs(before))
                    guess = max(after.bound, trial.cost + after.bound - before.bound - hope / 2)
                    heapq.heappush(leads, _Lead(guess, next(self._number), after, None))

    def _explore(self) -> None:
        """Find sets that are cheap alone, going on each time from the cheapest that is left."""
        queue, least, idle = [(self._sets.present.bound, -1, self._sets.present)], self._sets.present.bound, 0
        while queue and idle < LIMITS.patience and self._sets.work < self._most_changes:
            before = furthest = heapq.heappop(queue)[2]
            if before in self._near:
                continue
            idle = 0 if before.bound < least else idle + 1
            least = min(least, before.bound)
            for after, change in self._neighbours(before, self._most_changes):
                heapq.heappush(queue, (after.bound, next(self._number), after))
                # Most changes that gain have nothing to do with each other, so they are made together.
                if after.bound < before.bound and (both := self._changed(furthest, change)):
                    furthest = both if both.bound < furthest.bound else furthest
            heapq.heappush(queue, (furthest.bound, next(self._number), furthest))

    def _neighbours(self, before: MeasureSet, most_work: float) -> list[tuple[MeasureSet, Change]]:
        """The cheapest first."""
        if before not in self._near and self._sets.work < most_work:
            changes = dict.fromkeys(self._sets.changes(before))
            found = [(after, change) for change in changes if (after := self._changed(before, change))]
            self._near[before] = sorted(found, key=lambda pair: pair[0].bound)
        return self._near.get(before, [])

    def _changed(self, before: MeasureSet, change: Change) -> MeasureSet | None:
        after = self._sets.changed(before, change)
        return after and self._known.setdefault(after.cuts.all, after)
