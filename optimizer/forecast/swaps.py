"""Which journeys have changed places since the plan was last committed."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from optimizer.forecast.journey import Hold
from optimizer.forecast.plan import Plan


class Swap(NamedTuple):
    """`first` now goes before `second`, and the first resource where it does."""

    time: int
    first: str
    second: str
    resource: str


def swaps(plan: Plan, changed: set[str]) -> list[Swap]:
    """One for each pair of trains whose order is reversed anywhere. A new journey had the timetable's."""
    journeys, times = plan.committed()
    was: dict[Hold, int | None] = {}
    new: dict[Hold, None] = {}
    for name in sorted(changed):
        old, starts = journeys.get(name, plan.journeys[name]), defaultdict(list)
        for hold in old.holds if old else ():
            starts[hold.resource].append(times.get(hold.start, hold.start.time))
        for hold in plan.journeys[name].holds:
            was[hold] = starts[hold.resource].pop(0) if starts[hold.resource] else None
            if old is None:
                new[hold] = None
    pairs: list[tuple[Hold, Hold]] = []
    for resource in dict.fromkeys(hold.resource for hold, time in was.items() if time is not None):
        pairs += _reversed(plan.orders[resource], lambda hold: was.get(hold, hold.start.time))
    for resource in dict.fromkeys(hold.resource for hold in new):
        pairs += (
            p for p in _reversed(plan.orders[resource], lambda h: h.start.due) if p[0] in new or p[1] in new
        )
    found: dict[tuple[str, str], str] = {}
    for first, second in sorted(
        pairs, key=lambda p: (p[0].start.time, p[0].start.index, p[0].start is p[0].end)
    ):
        if first.name != second.name:
            found.setdefault((_train(first), _train(second)), first.resource)
    return [Swap(plan.now, *pair, resource) for pair, resource in sorted(found.items())]


def _reversed(order: list[Hold], before: Callable[[Hold], int | None]) -> Iterator[tuple[Hold, Hold]]:
    """The pairs of coming holds that were the other way round by their times before."""
    times: list[int] = []
    ahead: list[Hold] = []
    for hold in order:
        if not hold.start.made and (time := before(hold)) is not None:
            place = bisect_right(times, time)
            for other in ahead[place:]:
                yield other, hold
            times.insert(place, time)
            ahead.insert(place, hold)


def _train(hold: Hold) -> str:
    return hold.start.journey.steps[hold.start.index].train
