"""Which hours of a run a diagram shows."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

from scenarios.files.faults import NOWHERE
from sim.figures.corridors import Corridor, trouble
from sim.figures.paths import Point
from sim.record.run import Run

MOST_TRAINS = 70  # With more in a corridor, only the hours of most delay are shown.
LEAST = 2 * 3600
BEFORE, AFTER = 4500, 3600  # Seconds shown round the trouble. Delay is booked once it is over.


def telling_hours(
    run: Run, corridor: Corridor, lines: Sequence[list[Point]], trains: int
) -> tuple[float, float]:
    """In seconds: all that these lines of so many trains take, or in a crowd those of most delay."""
    first = min((line[0][0] for line in lines), default=0)
    last = max((line[-1][0] for line in lines), default=3600)
    length = max(LEAST, (last - first) * MOST_TRAINS / 2 / max(1, trains))
    if trains <= MOST_TRAINS or length >= last - first:
        return first - (last - first) / 50 - 1, last + (last - first) / 50 + 1
    losses = sorted((time, seconds) for time, at, seconds in trouble(run) if at in corridor.places)
    times, sums = [time for time, _ in losses], [0, *accumulate(seconds for _, seconds in losses)]

    def within(start: float) -> tuple[int, int]:
        return bisect_left(times, start + 0.15 * length), bisect_left(times, start + 0.85 * length)

    starts = range(int(first) // 900 * 900, int(last - length) + 900, 900)
    first = max(starts, key=lambda start: sums[within(start)[1]] - sums[within(start)[0]])
    low, high = within(first)
    if sums[low] == sums[high]:
        return first, first + length
    # The quiet hours at either end would only squeeze the rest.
    early, late = (bisect_left(sums, sums[low] + s * (sums[high] - sums[low])) - 1 for s in (0.03, 0.97))
    return max(first, times[early] - BEFORE), min(first + length, times[late] + AFTER)


def as_asked(start: int | None, until: int | None, hours: tuple[float, float]) -> tuple[int, int]:
    """The user's start and end in seconds, with any that is missing taken from these hours."""
    first, last = hours
    if start is None:
        start = int(first if until is None or first < until else until - (last - first))
    if until is None:
        until = int(last if last > start else start + (last - first))
    if until <= start:
        raise NOWHERE.error("The diagram would end before it starts.", "Give a later end.")
    return start, until
