"""Putting the tables together as a published timetable."""

import datetime
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Literal

from scenarios.importing.gtfs import values
from scenarios.importing.gtfs.archive import open_archive
from scenarios.importing.gtfs.choice import Chosen, Span, choose, no_service
from scenarios.importing.gtfs.feed import REPEATED_ID, Feed
from scenarios.importing.gtfs.lines import code_page_of
from scenarios.importing.gtfs.routes import read_routes
from scenarios.importing.gtfs.runs import runs_of
from scenarios.importing.gtfs.stations import read_stations
from scenarios.importing.gtfs.times import check_time_columns, read_calls
from scenarios.importing.gtfs.trains import Run, named, trains_of
from scenarios.importing.gtfs.transfers import Transfers
from scenarios.importing.published import Published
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
    """The rail, metro and tram trains of one day, from a zip or a folder. Raises InputError.

    `routes` and `agencies` hold ids or names. A trip is kept whole if its first departure, in seconds
    after midnight, is at or after `start` and before `until`.
    """
    with open_archive(feed) as archive:
        tables = Feed(archive, encoding or code_page_of(archive))
        check_time_columns(tables)
        span, wanted = Span(start, until), read_routes(tables, routes, agencies)
        chosen = choose(tables, date, wanted, span)
        runs = list(_runs(tables, chosen))
        stations, parents, positions = read_stations(tables, [[c.visit for c in run.calls] for run in runs])
        trains = [
            train
            for run in runs
            for train in trains_of(tables, run, stations, chosen.repeats.get(run.key), span)
        ]
        if not trains:
            raise no_service(tables, date, wanted, span)
        trains.sort(key=lambda train: train.days)
        trips, own = named(tables, trains, names == "number")
        transfers = Transfers(tables, stations, parents)
        for (run, trip, _, _), name in zip(trains, own, strict=True):
            stops = (call.visit.station for call in run.calls)
            transfers.add(run.key, run.row.route_id, stops, trip._replace(name=name))
        timed, links = transfers.read()
    if not stations:
        cause = f"No trip on {date} calls at a stop that is in stops.txt."
        raise tables.place("stop_times.txt").error(cause, "Check that the files come from the same feed.")

    file = feed.resolve()
    agency, *others = {train.run.row.route.agency for train in trains if train.days == trains[0].days}
    title = file.stem if others or not agency else values.words(agency)
    source = f"the GTFS feed {file.name} on {date}"
    filtered = bool(routes or agencies or (start, until) != (None, None))
    served = {visit.station for trip in trips for visit in trip.visits}
    positions = {name: position for name, position in positions.items() if name in served}
    return Published(title, source, trips, positions, tables.notes, filtered, timed, links)


def _runs(feed: Feed, chosen: Chosen) -> Iterator[Run]:
    """Where an id is used several times, its rows and its runs pair up in the order of their files."""
    calls, steps = read_calls(feed, chosen.rows), 0
    for key, rows in chosen.rows.items():
        runs = runs_of(feed, key, calls.pop(key), len(rows))
        running = [row for row in rows if row.days]
        if len(runs) == 1:
            days = frozenset[int]().union(*(row.days for row in rows))
            first, *others = [row for row in rows if 0 in row.days] or running[:1]
            rows = [first._replace(days=days)]
            for row in others:
                feed.note(REPEATED_ID, "trips.txt", row.line, key)
        elif runs and len(runs) != len(rows):
            if len({row.days for row in rows}) > 1:
                feed.notes.add("Left out, as their id is used for runs whose days cannot be told", key)
                continue
            rows = rows[:1] * len(runs)
        taken = [(row, run) for row, run in zip(rows, runs, strict=False) if row.days]
        for row in rows if runs else ():
            if row.route.left_out:
                feed.note(f"Left out, as {row.route.left_out}", "trips.txt", row.line, key)
        for part, (row, run) in enumerate(taken):
            steps += len(run) * chosen.trains[key]
            feed.limit(steps, "stop times that day", "trips.txt", row.line, MOST_STEPS)
            yield Run(key, row, run, part)
