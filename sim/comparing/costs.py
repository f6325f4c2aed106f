"""What each train costs in a run, and which gain and lose between two."""

from collections import defaultdict
from typing import NamedTuple

from sim.options import Options
from sim.record.run import Run

LEAST = 0.05  # Weighted minutes. A smaller change would be shown as none.


class Cost(NamedTuple):
    """In weighted minutes. The trains' totals add up to the run's cost."""

    delay: float
    legs: int  # That were not run,
    charge: float  # and their price.

    @property
    def total(self) -> float:
        return self.delay + self.charge


class Change(NamedTuple):
    train: str
    before: Cost
    after: Cost

    @property
    def minutes(self) -> float:
        return self.after.total - self.before.total


def price(run: Run) -> float:
    return run.summary.options.get("missed_call", Options.missed_call)


def lost_legs(run: Run) -> dict[str, list[float]]:
    """For each train, the weight of each call that its measures leave no leg to."""
    reached = defaultdict(set)
    for part in (part for duty in run.duties for part in duty.parts):
        steps = run.scenario.trains[part.train].steps
        reached[part.train].update([n for n in range(part.first, part.last + 1) if steps[n].call][1:])
    return {
        name: [
            train.steps[n].weight
            for n in [n for n, step in enumerate(train.steps) if step.call][1:]
            if n not in reached[name]
        ]
        for name, train in run.scenario.trains.items()
    }


def train_costs(run: Run) -> dict[str, Cost]:
    """But for stranded trains: the calls that they miss cost nothing, so they would seem to gain."""
    lost = lost_legs(run)
    return {
        name: Cost(delay, len(lost[name]), price(run) * sum(lost[name]))
        for name, (_, delay) in run.lateness().items()
        if name not in run.summary.stranded_trains
    }


def changes(first: Run, other: Run) -> tuple[list[Change], list[Change]]:
    """The trains that gain and those that lose, each with the largest change first."""
    before, after = train_costs(first), train_costs(other)
    found = [Change(name, cost, after[name]) for name, cost in before.items() if name in after]
    found.sort(key=lambda change: -abs(change.minutes))
    return [c for c in found if c.minutes <= -LEAST], [c for c in found if c.minutes >= LEAST]
