"""Tell apart the runs that a feed lists under one trip_id."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from scenarios.clock import DAY
from scenarios.importing.gtfs.feed import Feed
from scenarios.importing.gtfs.times import Call, first_time

Run = list[Call]
_SEVERAL = "Trips taken as several trains, as their id is used for several runs"
_BREAK = 3 * 3600  # Seconds between two calls.


def runs_of(feed: Feed, trip: str, calls: list[Call], listed: int) -> list[Run]:
    """The runs in the order of the file, each with its calls in order. trips.txt has `listed` such rows."""
    distinct: dict[object, Call] = {}
    for call in sorted(calls):
        distinct.setdefault((call.sequence, call.visit), call)
    whole = list(distinct.values())
    counts = Counter(call.sequence for call in whole)
    shared = sum(count > 1 for count in counts.values())
    if shared and len(counts) > 1:
        plausible = listed == 1 and _forwards(whole)
        for runs in _partitions(calls, whole, plausible):
            if len(runs) > 1 and all(_is_run(run, whole[0].sequence) for run in runs):
                feed.notes.add(_SEVERAL, trip)
                return sorted(runs, key=lambda run: min(call.line for call in run))
        if not plausible and shared > 1 and (listed > 1 or 2 * shared > len(counts)):
            feed.notes.add("Left out, as their id is used for runs that cannot be told apart", trip)
            return []
    elif listed > 1 and len(runs := _between_breaks(whole)) == listed and min(map(len, runs)) > 1:
        feed.notes.add(_SEVERAL, trip)
        return runs
    for call in calls:
        if distinct[call.sequence, call.visit] is not call:
            feed.note("Stop times left out, as they repeat another row", "stop_times.txt", call.line, trip)
    if shared:
        feed.notes.add("Trips whose stops share a stop_sequence, and keep the order of the file", trip)
    return [whole]


def _partitions(calls: list[Call], whole: Run, plausible: bool) -> Iterator[list[Run]]:
    """One run after another in the file or, where the rows have been sorted since, in time or in turn."""
    yield _counted_anew(calls)
    if plausible:
        return
    if all(first_time([call.visit]) is not None for call in whole):
        yield _counted_anew(sorted(whole, key=lambda call: first_time([call.visit]) or 0))
    turns: dict[int, Run] = defaultdict(list)
    seen = Counter[int]()
    for call in whole:
        turns[seen[call.sequence]].append(call)
        seen[call.sequence] += 1
    if len(set(seen.values())) == 1:
        yield list(turns.values())


def _counted_anew(calls: list[Call]) -> list[Run]:
    runs = [calls[:1]]
    for before, call in pairwise(calls):
        if call.sequence <= before.sequence:
            runs.append([])
        runs[-1].append(call)
    return runs


def _between_breaks(calls: Run) -> list[Run]:
    """Runs that are numbered on from each other show only in their times, which go back or far on."""
    runs: list[Run] = [[]]
    before = None
    for call in calls:
        time = first_time([call.visit])
        if before and time and (time - before) % DAY > _BREAK:
            runs.append([])
        runs[-1].append(call)
        before = time or before
    return runs


def _is_run(run: Run, lowest: int) -> bool:
    """Feeds count from 0 or from 1. A count that starts again further on is a slip."""
    return len(run) > 1 and run[0].sequence <= max(lowest, 1) and _forwards(run)


def _forwards(run: Run) -> bool:
    """But for midnight, and for blanks that are written as midnight."""
    times = [time for call in run if (time := first_time([call.visit]))]
    return all(a <= b or (b - a) % DAY < _BREAK for a, b in pairwise(times))
