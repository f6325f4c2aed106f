"""Find time for a run that has none, as where a timetable is rounded to the minute."""

from itertools import accumulate, groupby, pairwise

from scenarios.importing.calls import Call, retimed, times_of
from scenarios.importing.distances import Positions, kilometres
from scenarios.importing.published import Notes

NO_TIME = 5  # Seconds. Some programs add one or two, just to keep the times apart.
SHORTEST, USUAL, MINUTE = 40, 45, 60


def spare(run: int) -> int:
    """The seconds that a run can lose."""
    return max(0, min(run // 2, run - SHORTEST))


def with_running_times(name: str, calls: list[Call], positions: Positions, notes: Notes) -> list[Call]:
    times = times_of(calls)
    spans = [b - a for a, b in pairwise(times)]  # Stops at the even places, and runs at the odd ones.
    runs = range(1, len(spans), 2)
    empty = [at for at in runs if spans[at] < NO_TIME]
    if not empty:
        return calls
    lengths = {at: kilometres(positions, calls[at // 2].station, calls[at // 2 + 1].station) for at in runs}
    rows = [list(row) for short, row in groupby(runs, lambda at: spans[at] < NO_TIME) if short]
    wishes = [_wanted(row, spans, lengths) for row in rows]
    for row, wanted in zip(rows, wishes, strict=True):
        need = sum(wanted)
        # A trip that has next to no time to give ends later.
        found = max(_borrow(spans, row, need), min(need, len(row) * SHORTEST * 3 // 4))
        for at, total, own in zip(row, accumulate(wanted), wanted, strict=True):
            spans[at] += found * total // need - found * (total - own) // need
    for at in empty:
        case = f"{name} from {calls[at // 2].station} to {calls[at // 2 + 1].station}, {spans[at]} s"
        notes.add("Runs given time from those before and after, as the timetable gives them none", case)
    return retimed(calls, list(accumulate(spans, initial=times[0])))


def _wanted(row: list[int], spans: list[int], lengths: dict[int, float | None]) -> list[int]:
    """At the pace of the runs on either side. Rounding hides under a minute, so far more is a slip."""
    beside = {at: length for at in (row[0] - 2, row[-1] + 2) if (length := lengths.get(at))}
    pace = sum(spans[at] for at in beside) / sum(beside.values()) if beside else 0
    guesses = (round(pace * (lengths[at] or 0)) or USUAL for at in row)
    return [guess if guess > 2 * MINUTE else min(max(guess, SHORTEST), MINUTE) for guess in guesses]


def _borrow(spans: list[int], row: list[int], need: int) -> int:
    """Shorten the nearest runs, and if that will not do, the nearest stops. Returns the seconds found."""
    found = 0
    for nearest in (2, 1):
        for step in range(nearest, len(spans), 2):
            ring = [at for at in (row[0] - step, row[-1] + step) if 0 < at < len(spans) - 1]
            offers = {at: spare(spans[at]) if at % 2 else spans[at] // 2 for at in ring}
            offered = sum(offers.values())
            for at, offer in offers.items():
                taken = min(offer, (need - found) * offer // offered) if offer else 0
                spans[at] -= taken
                found, offered = found + taken, offered - offer
            if found == need:
                return found
    return found
