"""What anyone could forecast with no simulator, from the entry delays alone."""

from collections import defaultdict, deque
from collections.abc import Sequence

from scenarios.observed.records import Record

TURN = 240  # Seconds.


def first_in_first_out(trains: Sequence[Record]) -> dict[str, int | None]:
    """Each train's delay in seconds, if only a layover recovers any. None if its entry is unknown.

    The trains that end at a station form those that start there, in the order of the timetable.
    """
    late = {train.name: train.entry_delay if train.enters else 0 for train in trains}
    ends = [
        (t.calls[-1].arrives + TURN, False, t.name, t.calls[-1].station)
        for t in trains
        if t.calls[-1].departure is None
    ]
    starts = [(t.calls[0].leaves, True, t.name, t.calls[0].station) for t in trains if not t.enters]
    waiting: dict[str, deque[tuple[int, str]]] = defaultdict(deque)
    for time, leaves, name, station in sorted(ends + starts):
        if not leaves:
            waiting[station].append((time, name))
        elif waiting[station]:
            ready, stock = waiting[station].popleft()
            late[name] = max(0, ready + (late[stock] or 0) - time)
    return late
