"""Putting the tables together as a published timetable."""

import datetime
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Literal

from scenarios.clock import clock
from scenarios.importing.gtfs import values
from scenarios.importing.gtfs.archive import open_archive
from scenarios.importing.gtfs.choice import Listed, Span, choose
from scenarios.importing.gtfs.feed import Feed
from scenarios.importing.gtfs.lines import code_page_of
from scenarios.importing.gtfs.routes import read_routes
from scenarios.importing.gtfs.stations import read_stations
from scenarios.importing.gtfs.times import Call, first_time, read_calls
from scenarios.importing.gtfs.transfers import Transfers
from scenarios.importing.published import Published, Trip, Visit
from scenarios.limits import MOST_STEPS


def read_gtfs(
    feed: Path,
    date: datetime.date,
    *,
    routes: Collection[str] = (),
    agencies: Collection[str] = (),
    start: int | None = None,
    until: int | None = None,
    names: Literal["number", "id"] = "number",
    encoding: str | None = None,
) -> Published:
    """The rail, metro and tram trips of one service day, from a zip or a folder. Raises InputError.

    `routes` and `agencies` hold ids or names. A trip is kept whole if its first departure, in seconds
    after midnight, is at or after `start` and before `until`.
    """
    with open_archive(feed) as archive:
        tables = Feed(archive, encoding or code_page_of(archive))
        listed, departures = choose(tables, date, read_routes(tables, routes, agencies), Span(start, until))
        calls = read_calls(tables, listed)
        used = {call.visit.station for own in calls.values() for call in own}
        stations, parents, positions = read_stations(tables, used)

        steps = 0
        for key, row in listed.items():
            steps += len(calls[key]) * len(departures.get(key, [0]))
            tables.limit(steps, "stop times that day", "trips.txt", row.line, MOST_STEPS)
        trips: dict[str, Trip] = {}
        transfers = Transfers(tables, stations, parents)
        for key, name in _names(listed, names).items():
            row, visits = listed[key], _visits(tables, calls[key], stations)
            trip = Trip(name, visits, row.route.train_class, row.block, tables.place("trips.txt", row.line))
            stops, own = [call.visit for call in calls.pop(key)], []
            first = first_time(stops) or 0
            for each in _repeated(trip, first, departures[key]) if key in departures else [trip]:
                name = values.unused(each.name, trips)
                trips[name] = each._replace(name=name)
                own.append(name)
            transfers.add(key, row.route_id, (visit.station for visit in stops), own)
        timed, links = transfers.read()
    if not stations:
        cause = f"No trip on {date} calls at a stop that is in stops.txt."
        raise tables.place("stop_times.txt").error(cause, "Check that the files come from the same feed.")

    file = feed.resolve()
    agency, *others = {row.route.agency for row in listed.values()}
    title = file.stem if others or not agency else values.words(agency)
    source = f"the GTFS feed {file.name} on {date}"
    filtered = bool(routes or agencies or (start, until) != (None, None))
    return Published(title, source, list(trips.values()), positions, tables.notes, filtered, timed, links)


def _names(trips: Mapping[str, Listed], names: str) -> dict[str, str]:
    numbers = {key: values.words(trip.number) for key, trip in trips.items()}
    if names == "number" and len(set(numbers.values()) - {""}) == len(trips):
        return numbers
    return {key: values.words(key) for key in trips}


def _visits(feed: Feed, calls: list[Call], stations: Mapping[str, str]) -> list[Visit]:
    visits = []
    for _, line, (stop, arrival, departure, stops) in calls:
        if stop in stations:
            visits.append(Visit(stations[stop], arrival, departure, stops))
        else:
            feed.note(
                "Stop times left out, as their stop is not in the feed", "stop_times.txt", line, repr(stop)
            )
    return visits


def _repeated(trip: Trip, first: int, departures: list[int]) -> list[Trip]:
    """They have no vehicle, since one block_id cannot say which of them follow each other."""
    return [
        trip._replace(
            name=f"{trip.name}@{clock(time)}",
            visits=[_shifted(visit, time - first) for visit in trip.visits],
            vehicle="",
        )
        for time in departures
    ]


def _shifted(visit: Visit, by: int) -> Visit:
    arrival, departure = (None if time is None else time + by for time in (visit.arrival, visit.departure))
    return Visit(visit.station, arrival, departure, visit.stops)
