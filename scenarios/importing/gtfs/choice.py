"""Which trips are taken: by day, route and hour."""

import datetime
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from scenarios.clock import DAY, clock
from scenarios.errors import InputError
from scenarios.importing.gtfs.feed import Feed
from scenarios.importing.gtfs.routes import Route
from scenarios.importing.gtfs.services import dates_near, services_on
from scenarios.importing.gtfs.times import first_departures, read_extents, read_repeats
from scenarios.importing.published import Notes
from scenarios.limits import MOST_TRAINS

OUTSIDE = "Left out, as they start outside the chosen hours"
UNTIMED = "Left out, as they have no departure time"
_FILE = "trips.txt"
_NO_ROUTE = Route("", "", "their route is not in the feed")


class Listed(NamedTuple):
    """A row of trips.txt."""

    route: Route
    service: str
    number: str
    block: str
    line: int
    route_id: str
    days: frozenset[int] = frozenset()  # The service days to take it from, counted back from 0.


class Span(NamedTuple):
    """From `start` up to, but not at, `until`."""

    start: int | None
    until: int | None

    def __bool__(self) -> bool:
        return self != (None, None)

    def __str__(self) -> str:
        ends = zip(("from", "before"), self, strict=True)
        return " and ".join(f"{word} {clock(time)}" for word, time in ends if time is not None)

    def __contains__(self, time: object) -> bool:
        return isinstance(time, int) and bool(self.of(_at(time)))

    def shifted(self, by: int) -> "Span":
        return Span(*(None if time is None else time + by for time in self))

    def of(self, times: range) -> range:
        first = 0 if self.start is None else bisect_left(times, self.start)
        return times[first : None if self.until is None else bisect_left(times, self.until)]


class Chosen(NamedTuple):
    rows: dict[str, list[Listed]]  # All that have the id, whether they run or not.
    repeats: dict[str, dict[range, int]]
    trains: Counter[str]  # For each run of the id, at most.


def choose(feed: Feed, date: datetime.date, routes: Mapping[str, Route], span: Span) -> Chosen:
    """The trips that may give a train. Their calls, once they are read, have the last word."""
    runs = services_on(feed, date)
    trips = _running(feed, runs, routes, span)
    if not any(0 in trip.days for trip in trips.values()):
        raise no_service(feed, date, routes, span)
    repeats = read_repeats(feed, trips)
    extents = read_extents(feed, {key for key, trip in trips.items() if span or trip.days != {0}})
    taken, trains, count = defaultdict[str, set[int]](set), Counter[str](), 0
    for key, trip in trips.items():
        least, most = extents.get(key, (0, -1))
        for days in trip.days:
            own, before = span.shifted(days * DAY), count
            if key in repeats:
                for every, line in repeats[key].items():
                    count += len(own.of(Span(days * DAY - most + least if days else None, None).of(every)))
                    feed.limit(count, "trains that day", "frequencies.txt", line, MOST_TRAINS)
            elif days:
                # Times that are far apart may be those of a clock that starts again at midnight.
                reaches = most + DAY * (most - least > DAY / 2) > days * DAY
                count += reaches
            else:
                count += not span or bool(own.of(range(least, most + 1)))
            feed.limit(count, "trains that day", _FILE, trip.line, MOST_TRAINS)
            if count > before:
                taken[key].add(days)
                trains[key] += count - before
            elif not days:
                feed.notes.add(OUTSIDE if repeats.get(key, key in extents) else UNTIMED, key)
    rows: dict[str, list[Listed]] = {key: [] for key in taken}
    for count, (key, trip) in enumerate(_listed(feed, routes, rows), 1):
        feed.limit(count, "trips that day", _FILE, trip.line)
        wanted = frozenset[int]() if trip.route.left_out else runs.get(trip.service, frozenset())
        rows[key].append(trip._replace(days=wanted & taken[key]))
    return Chosen(rows, repeats, trains)


def _listed(
    feed: Feed, routes: Mapping[str, Route], only: Container[str] | None = None
) -> Iterator[tuple[str, Listed]]:
    rows = feed.rows(_FILE, "trip_id route_id service_id", "trip_short_name block_id", only)
    for line, (key, route, service, number, block) in rows:
        yield key, Listed(routes.get(route, _NO_ROUTE), service, number, block, line, route)


def _running(
    feed: Feed, runs: Mapping[str, frozenset[int]], routes: Mapping[str, Route], span: Span
) -> dict[str, Listed]:
    """The wanted trips of the day and of those before it."""
    trips: dict[str, Listed] = {}
    today = set[str]()
    left_out: dict[str, str] = {}
    for key, trip in _listed(feed, routes):
        days = runs.get(trip.service, frozenset())
        if trip.service not in runs and not trip.route.left_out:
            left_out.setdefault(key, "their service is in no calendar")
        elif key and days and not trip.route.left_out:
            trips[key] = trip._replace(days=days | trips[key].days if key in trips else days)
            today.update([key] if 0 in days else [])
        elif 0 not in days:
            continue
        elif not key:
            feed.note("Rows left out, as they have no trip_id", _FILE, trip.line, trip.service)
        else:
            left_out.setdefault(key, trip.route.left_out)
        feed.limit(len(trips) + len(left_out), "trips that day", _FILE, trip.line)
        if not span:
            feed.limit(len(today), "trains that day", _FILE, trip.line, MOST_TRAINS)
    for key, why in left_out.items():
        if key not in today:
            feed.notes.add(f"Left out, as {why}", key)
    return trips


def no_service(feed: Feed, date: datetime.date, routes: Mapping[str, Route], span: Span) -> InputError:
    """Says what became of the day's trips, and which dates would do."""
    cause = f"The feed has no rail, metro or tram trip to take on {date:%A} {date}."
    for finding, cases in list(feed.notes.cases.items())[:6]:
        cause += f" {finding}: {len(cases):,}, such as {cases[0]}."
    feed = replace(feed, notes=Notes())
    services: dict[str, str] = {}
    for key, trip in _listed(feed, routes):
        if not trip.route.left_out:
            services[key if span else trip.service] = trip.service  # Only a span needs each trip.
            feed.limit(len(services), "trips", _FILE, trip.line)
    if not services:
        return feed.archive.place().error(cause, "No date has one: choose other routes, or another feed.")
    keys = _in_span(feed, services, span) if span else services
    if dates := dates_near(feed, date, {services[key] for key in keys}):
        remedy = f"The nearest dates that have some: {', '.join(f'{day:%A} {day}' for day in dates)}."
    elif span:
        remedy = (
            f"No date has one that starts {span}: choose other hours. After midnight, count on from 24:00."
        )
    else:
        remedy = "No date has one: check calendar.txt and calendar_dates.txt."
    return feed.archive.place().error(cause, remedy)


def _in_span(feed: Feed, trips: Collection[str], span: Span) -> list[str]:
    times = {key: [_at(time)] for key, time in first_departures(feed, trips).items()}
    times |= {key: list(own) for key, own in read_repeats(feed, trips).items()}
    return [key for key, own in times.items() if any(map(span.of, own))]


def _at(time: int) -> range:
    return range(time, time + 1)
