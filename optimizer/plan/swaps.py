"""Which journeys have changed places since the plan was last committed."""

from bisect import bisect_right
from collections import defaultdict
from typing import NamedTuple

from optimizer.plan.journey import Hold
from optimizer.plan.plan import Plan


class Swap(NamedTuple):
    """`first` now goes before `second`, and the first resource where it does."""

    time: int
    first: str
    second: str
    resource: str


def swaps(plan: Plan, changed: set[str]) -> list[Swap]:
    """One for each pair of trains whose order is reversed anywhere."""
    journeys, times = plan.committed()
    was: dict[Hold, int | None] = {}
    for name in sorted(changed):
        old, starts = journeys.get(name, plan.journeys[name]), defaultdict(list)
        for hold in old.holds if old else ():
            starts[hold.resource].append(times.get(hold.start, hold.start.time))
        for hold in plan.journeys[name].holds:
            was[hold] = starts[hold.resource].pop(0) if starts[hold.resource] else None
    found: dict[tuple[str, str], tuple[int, int, bool, str]] = {}
    for resource in dict.fromkeys(hold.resource for hold, time in was.items() if time is not None):
        ahead: list[tuple[int, Hold]] = []
        for hold in plan.orders[resource]:
            if not hold.start.made and (time := was.get(hold, hold.start.time)) is not None:
                place = bisect_right(ahead, time, key=lambda entry: entry[0])
                for _, other in ahead[place:]:
                    pair = _train(other), _train(hold)
                    where = other.start.time, other.start.index, other.start is other.end, resource
                    found[pair] = min(found.get(pair, where), where)
                ahead.insert(place, (time, hold))
    return [Swap(plan.now, *pair, found[pair][-1]) for pair in sorted(found)]


def _train(hold: Hold) -> str:
    return hold.start.journey.steps[hold.start.index].train
