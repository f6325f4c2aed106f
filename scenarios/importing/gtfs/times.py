"""The stop times of trips, and the departures of those that repeat."""

import sys
from collections.abc import Collection, Sequence
from typing import NamedTuple

from scenarios.importing.gtfs import values
from scenarios.importing.gtfs.feed import Feed
from scenarios.importing.published import Visit
from scenarios.limits import MOST_STEPS

_FILE = "stop_times.txt"
_MANY = 250_000
_COLUMNS, _TIMES = "trip_id stop_sequence stop_id", "arrival_time departure_time"


class Call(NamedTuple):
    sequence: int
    line: int
    visit: Visit  # With the id of a stop in place of a station.


def check_time_columns(feed: Feed) -> None:
    """One of the two will do."""
    header = feed.columns(_FILE)
    missing = [column for column in _TIMES.split() if column not in header]
    if len(missing) == 1:
        feed.notes.add("Columns missing, so that one time stands for arrival and departure", missing[0])
    elif missing:
        next(feed.rows(_FILE, f"{_COLUMNS} {_TIMES}"), None)  # Refuses any file but an empty one.


def read_calls(feed: Feed, trips: Collection[str]) -> dict[str, list[Call]]:
    """Each trip's calls, in the order of the file."""
    calls: dict[str, list[Call]] = {trip: [] for trip in trips}
    rows = feed.rows(_FILE, _COLUMNS, f"{_TIMES} pickup_type drop_off_type timepoint", only=calls)
    for count, (line, (trip, number, stop, *times, pickup, drop_off, exact)) in enumerate(rows, 1):
        if count == min(MOST_STEPS, _MANY):
            _count_ahead(feed, calls)
        if (sequence := values.whole(number)) is None:
            feed.note("Stop times left out, as their stop_sequence cannot be read", _FILE, line, repr(number))
            continue
        arrival, departure = (_time(feed, text, line) for text in times)
        passes = values.whole(pickup) == 1 == values.whole(drop_off)
        visit = Visit(sys.intern(stop), arrival, departure, not passes, values.whole(exact) == 0)
        calls[trip].append(Call(sequence, line, visit))
    return calls


def read_extents(feed: Feed, trips: Collection[str]) -> dict[str, tuple[int, int]]:
    """The least and the greatest time of each trip that has one, without holding its calls."""
    extents: dict[str, tuple[int, int]] = {}
    for _, (trip, *texts) in feed.rows(_FILE, "trip_id", _TIMES, only=trips) if trips else ():
        for time in map(values.seconds, texts):
            if time is not None:
                least, most = extents.get(trip, (time, time))
                extents[trip] = min(least, time), max(most, time)
    return extents


def first_departures(feed: Feed, trips: Collection[str]) -> dict[str, int]:
    """Of each trip that has a time, without holding its calls."""
    firsts: dict[str, tuple[int, int]] = {}
    for _, (trip, number, _, arrival, departure) in feed.rows(_FILE, _COLUMNS, _TIMES, only=trips):
        sequence = values.whole(number)
        if sequence is not None and (trip not in firsts or sequence < firsts[trip][0]):
            time = first_time([Visit("", values.seconds(arrival), values.seconds(departure))])
            if time is not None:
                firsts[trip] = sequence, time
    return {trip: time for trip, (_, time) in firsts.items()}


def first_time(visits: Collection[Visit]) -> int | None:
    times = (time for visit in visits for time in (visit.departure, visit.arrival) if time is not None)
    return next(times, None)


def last_arrival(visits: Sequence[Visit]) -> int | None:
    times = (time for visit in visits[::-1] for time in (visit.arrival, visit.departure) if time is not None)
    return next(times, None)


def read_repeats(feed: Feed, trips: Collection[str]) -> dict[str, dict[range, int]]:
    """The runs of departures of each trip in frequencies.txt, and the line of each run."""
    name = "frequencies.txt"
    repeats: dict[str, dict[range, int]] = {}
    rows = feed.rows(name, "trip_id start_time end_time headway_secs", only=trips)
    for count, (line, cells) in enumerate(rows, 1):
        feed.limit(count, "rows", name, line)
        start, end, headway = values.seconds(cells[1]), values.seconds(cells[2]), values.whole(cells[3])
        own = repeats.setdefault(cells[0], {})
        if start is not None and end is not None and headway and start < end:
            own.setdefault(range(start, end, headway), line)
        else:
            feed.note("Frequencies left out, as they give no departure", name, line, ",".join(cells))
    return repeats


def _count_ahead(feed: Feed, trips: Collection[str]) -> None:
    """Refuses too many calls before they fill the memory."""
    for count, (line, _) in enumerate(feed.rows(_FILE, "trip_id", only=trips), 1):
        feed.limit(count, "stop times that day", _FILE, line, MOST_STEPS)


def _time(feed: Feed, text: str, line: int) -> int | None:
    if (time := values.seconds(text)) is None and text:
        feed.note("Times left blank, as they cannot be read", _FILE, line, repr(text))
    return time
