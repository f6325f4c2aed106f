"""From the rows that have one date and name to calls in running order. No actual time has a say in it."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from scenarios.clock import DAY, HOUR
from scenarios.importing.published import Notes
from scenarios.observed.records import Call


def runs_of(calls: Iterable[Call], case: str, notes: Notes) -> list[list[Call]]:
    """One, unless the name is used again that day."""
    listed = _once_each(calls)
    if wild := [call for call in listed[1:-1] if _is_wild(call, listed)]:
        notes.add(
            "Calls left out, as they are planned hours away from the others", f"{case} at {wild[0].station}"
        )
        listed = [call for call in listed if call not in wild]
    if (ordered := _by_the_clock(listed)) != listed:
        notes.add("Rows put in the order of their planned times", case)
    runs = _runs(_counted_on(ordered))
    if len(runs) > 1:
        notes.add("Taken as several trains, as they start again", case)
    return runs


def _once_each(calls: Iterable[Call]) -> list[Call]:
    """A row that is repeated may add actual times."""
    found: dict[object, Call] = {}
    for call in calls:
        first = found.setdefault(call[:3], call)
        times = (new if old is None else old for old, new in zip(first[3:], call[3:], strict=True))
        found[call[:3]] = first if first is call else Call(*call[:3], *times)
    return list(found.values())


def _is_wild(call: Call, calls: list[Call]) -> bool:
    """Whether it is listed among the others, and its time is over an hour outside theirs."""
    start, end = calls[0].arrives, _near(calls[-1].arrives, calls[0].arrives + DAY // 3)
    if start - HOUR <= _near(call.arrives, (start + end) // 2) <= end + HOUR:
        return False
    return all(abs(_near(c.arrives, call.arrives) - call.arrives) > HOUR for c in calls if c is not call)


def _by_the_clock(calls: list[Call]) -> list[Call]:
    """The train starts after its longest gap."""
    calls = sorted(calls, key=lambda call: (call.arrives % DAY, call.departure is None))
    gaps = [(b.arrives - a.arrives) % DAY for a, b in pairwise(calls[-1:] + calls)]
    first = gaps.index(max(gaps))
    return calls[first:] + calls[:first]


def _counted_on(calls: list[Call]) -> Iterator[Call]:
    """Past midnight. None is planned to leave before it arrives, or after it is due at the next."""
    time = calls[0].arrives
    for call, onward in pairwise([*calls, None]):
        assert call
        time += (call.arrives - time) % DAY
        latest = time + ((onward.arrives - time) % DAY if onward else DAY)
        leaves = min(latest, max(time, _near(call.leaves, time)))
        actual = (None if t is None else _near(t, at) for t, at in zip(call[3:], (time, leaves), strict=True))
        planned = None if call.arrival is None else time, None if call.departure is None else leaves
        yield Call(call.station, *planned, *actual)


def _near(time: int, other: int) -> int:
    """The same time of day, within twelve hours of the other."""
    return other + (time - other + DAY // 2) % DAY - DAY // 2


def _runs(calls: Iterable[Call]) -> list[list[Call]]:
    """Two rows in turn at a station are one call. A train that ends, and comes back, is another."""
    runs: list[list[Call]] = [[]]
    for call in calls:
        before = runs[-1][-1] if runs[-1] else None
        if before and before.station == call.station:
            call = runs[-1].pop()._replace(departure=call.departure, actual_departure=call.actual_departure)
        elif before:
            ended, again = before.departure is None, any(c.station == call.station for c in runs[-1])
            if sum((ended, again, call.arrives - before.leaves > HOUR)) > 1 and (
                again or call.arrival is None
            ):
                runs.append([])
        runs[-1].append(call)
    return runs
