"""The days on which each service runs. Days are ordinals."""

import datetime
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

from scenarios.importing.gtfs import values
from scenarios.importing.gtfs.feed import Feed

_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_UNREADABLE = "Calendar rows left out, as they cannot be read"
_NEARBY = 3
DAYS_BACK = 9  # No train is under way for longer.


class _Weekly(NamedTuple):
    service: str
    first: int
    last: int
    weekdays: list[bool]

    def runs(self, day: int) -> bool:
        return self.first <= day <= self.last and self.weekdays[(day - 1) % 7]


def services_on(feed: Feed, date: datetime.date) -> dict[str, frozenset[int]]:
    """Every service, and how many days before that one it runs: 0 for the day itself."""
    day, never = date.toordinal(), frozenset[int]()
    runs: dict[str, frozenset[int]] = {}
    for line, rule in _weekly(feed):
        own = {back for back in range(DAYS_BACK + 1) if rule.runs(day - back)}
        runs[rule.service] = runs.get(rule.service, never) | own
        feed.limit(len(runs), "services", "calendar.txt", line)
    for line, service, when, added in _exceptions(feed):
        days = runs.setdefault(service, never)
        if 0 <= day - when <= DAYS_BACK:
            runs[service] = days | {day - when} if added else days - {day - when}
        feed.limit(len(runs), "services", "calendar_dates.txt", line)
    return runs


def dates_near(feed: Feed, date: datetime.date, services: Collection[str]) -> list[datetime.date]:
    """The few nearest other dates on which any of the services runs."""
    day = date.toordinal()
    found: set[int] = set()
    removed: dict[str, set[int]] = {service: set() for service in services}
    for _, service, when, added in _exceptions(feed, services):
        (found if added else removed[service]).add(when)
    for _, rule in _weekly(feed, services):
        later = range(max(day + 1, rule.first), rule.last + 1)
        earlier = range(min(day - 1, rule.last), rule.first - 1, -1)
        for days in (later, earlier) if any(rule.weekdays) else ():
            running = (when for when in days if rule.runs(when) and when not in removed[rule.service])
            found.update(islice(running, _NEARBY))
    nearest = sorted(found - {day}, key=lambda when: (abs(when - day), when))[:_NEARBY]
    return [datetime.date.fromordinal(when) for when in sorted(nearest)]


def _weekly(feed: Feed, only: Collection[str] | None = None) -> Iterator[tuple[int, _Weekly]]:
    for line, cells in feed.rows("calendar.txt", f"service_id start_date end_date {_WEEKDAYS}", only=only):
        first, last = map(values.day, cells[1:3])
        flags = [values.whole(cell or "0") for cell in cells[3:]]
        if first and last and set(flags) <= {0, 1}:
            yield line, _Weekly(cells[0], first, last, [flag == 1 for flag in flags])
        else:
            feed.note(_UNREADABLE, "calendar.txt", line, ",".join(cells))


def _exceptions(feed: Feed, only: Collection[str] | None = None) -> Iterator[tuple[int, str, int, bool]]:
    for line, cells in feed.rows("calendar_dates.txt", "service_id date exception_type", only=only):
        when, kind = values.day(cells[1]), values.whole(cells[2])
        if when and kind in (1, 2):
            yield line, cells[0], when, kind == 1
        else:
            feed.note(_UNREADABLE, "calendar_dates.txt", line, ",".join(cells))
