"""Which trips are taken: by day, route and hour."""

import datetime
from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from scenarios.clock import clock
from scenarios.errors import InputError
from scenarios.importing.gtfs.feed import REPEATED_ID, Feed
from scenarios.importing.gtfs.routes import Route
from scenarios.importing.gtfs.services import dates_near, services_on
from scenarios.importing.gtfs.times import first_departures, read_repeats
from scenarios.importing.published import Notes
from scenarios.limits import MOST_TRAINS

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


class Span(NamedTuple):
    """From `start` up to, but not at, `until`."""

    start: int | None
    until: int | None

    def __bool__(self) -> bool:
        return self != (None, None)

    def __str__(self) -> str:
        ends = zip(("from", "before"), self, strict=True)
        return " and ".join(f"{word} {clock(time)}" for word, time in ends if time is not None)

    def of(self, times: range) -> range:
        first = 0 if self.start is None else bisect_left(times, self.start)
        return times[first : None if self.until is None else bisect_left(times, self.until)]


def choose(
    feed: Feed, date: datetime.date, routes: Mapping[str, Route], span: Span
) -> tuple[dict[str, Listed], dict[str, list[int]]]:
    """The trips that are taken, and the departures of those that repeat."""
    trips = _of_the_day(feed, date, routes, span)
    repeats = read_repeats(feed, trips)
    firsts = first_departures(feed, trips.keys() - repeats.keys()) if span and trips else {}
    taken, departures, count = {}, {}, 0
    for key, trip in trips.items():
        if key in repeats:
            asked = count
            for every, line in repeats[key].items():
                asked += len(span.of(every))
                feed.limit(asked, "trains that day", "frequencies.txt", line, MOST_TRAINS)
            departures[key] = sorted({time for every in repeats[key] for time in span.of(every)})
            trains, timed = len(departures[key]), bool(repeats[key])
        else:
            timed = not span or key in firsts
            trains = timed and (not span or len(span.of(_at(firsts[key]))))
        if trains:
            taken[key], count = trip, count + trains
            feed.limit(count, "trains that day", _FILE, trip.line, MOST_TRAINS)
        else:
            why = "they start outside the chosen hours" if timed else "they have no departure time"
            feed.notes.add(f"Left out, as {why}", key)
    if not taken:
        raise _no_service(feed, date, routes, span)
    return taken, departures


def _listed(feed: Feed, routes: Mapping[str, Route]) -> Iterator[tuple[str, Listed]]:
    rows = feed.rows(_FILE, "trip_id route_id service_id", "trip_short_name block_id")
    for line, (key, route, service, number, block) in rows:
        yield key, Listed(routes.get(route, _NO_ROUTE), service, number, block, line, route)


def _of_the_day(
    feed: Feed, date: datetime.date, routes: Mapping[str, Route], span: Span
) -> dict[str, Listed]:
    runs = services_on(feed, date)
    trips: dict[str, Listed] = {}
    left_out: dict[str, str] = {}
    for key, trip in _listed(feed, routes):
        if trip.service not in runs and not trip.route.left_out:
            left_out.setdefault(key, "their service is in no calendar")
        elif not runs.get(trip.service):
            continue
        elif not key:
            feed.note("Rows left out, as they have no trip_id", _FILE, trip.line, trip.service)
        elif trip.route.left_out:
            left_out.setdefault(key, trip.route.left_out)
        elif trips.setdefault(key, trip) is not trip:
            feed.note(REPEATED_ID, _FILE, trip.line, key)
        feed.limit(len(trips) + len(left_out), "trips that day", _FILE, trip.line)
        if not span and len(trips) > MOST_TRAINS:
            feed.limit(len(trips), "trains that day", _FILE, trip.line, MOST_TRAINS)
    for key, why in left_out.items():
        if key not in trips:
            feed.notes.add(f"Left out, as {why}", key)
    return trips


def _no_service(feed: Feed, date: datetime.date, routes: Mapping[str, Route], span: Span) -> InputError:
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
