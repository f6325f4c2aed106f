"""Tell a true midnight from a blank that a program has written as 00:00."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from scenarios.clock import DAY

# How far from the next time a true midnight at the end of a trip may be, in seconds:
STAND, RUN = 10 * 60, 3 * 3600  # at the same call, at the next,
ONLY_RUN = 6 * 3600  # and if the trip would be lost without it.


def false_midnights(times: Sequence[int | None]) -> Iterator[int]:
    """Their places among a trip's times, which are an arrival and a departure for each call."""
    known = [(index, time) for index, time in enumerate(times) if time is not None]
    others = {index: time for index, time in known if time}
    if len(others) == len(known) or min(others.values(), default=0) < 0:
        return
    timed = {index // 2 for index in others}
    groups = [[index for index, _ in own] for _, own in groupby(known, lambda entry: entry[1] == 0)]
    for before, zeros, after in zip([[], *groups], groups, [*groups[1:], []], strict=False):
        if zeros[0] in others:
            continue
        if before and after:
            passed = others[before[-1]] - others[after[0]] > DAY / 2
            if not passed or len({index // 2 for index in zeros} - timed) > 1:
                yield from zeros
        elif before or after:
            end, near = (zeros[-1], before[-1]) if before else (zeros[0], after[0])
            gap = DAY - others[near] if before else others[near]
            most = STAND if end // 2 == near // 2 else RUN if len(timed) > 1 else ONLY_RUN
            true = (timed | {end // 2}) if 0 <= gap < most else set()
            yield from (index for index in zeros if index // 2 not in true)
        else:
            yield from zeros
