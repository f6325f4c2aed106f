"""From the trips that were chosen to the trains of the day, with their names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from scenarios.clock import DAY, clock
from scenarios.importing.duplicates import COPY, copies
from scenarios.importing.gtfs import values
from scenarios.importing.gtfs.choice import OUTSIDE, UNTIMED, Listed, Span
from scenarios.importing.gtfs.feed import Feed
from scenarios.importing.gtfs.times import Call, first_time, last_arrival
from scenarios.importing.mending import in_order
from scenarios.importing.published import Notes, Trip, Visit


class Run(NamedTuple):
    """A row of trips.txt with its stop times."""

    key: str
    row: Listed
    calls: list[Call]
    part: int  # Among the runs that have its id.


class Train(NamedTuple):
    run: Run
    trip: Trip
    days: int  # Since its service day.
    departure: int | None  # On that day, if the run repeats.


def trains_of(
    feed: Feed, run: Run, stations: Mapping[str, str], repeats: Iterable[range] | None, span: Span
) -> Iterator[Train]:
    """One for each departure on each service day that reaches into this one."""
    row = run.row
    place = feed.place("trips.txt", row.line)
    given = Trip(run.key, _visits(feed, run.calls, stations), row.route.train_class, row.block, place)
    # Midnights must be settled before times are shifted. Other trips are mended later, under their names.
    mended = given._replace(visits=in_order(given, Notes() if repeats is None else feed.notes))
    first = first_time(mended.visits if repeats is None else [call.visit for call in run.calls])
    for days in sorted(row.days):
        own = span.shifted(days * DAY)
        if repeats is not None:
            # One block_id cannot say which of them follow each other.
            length = (last_arrival(mended.visits) or 0) - (first or 0)
            late = Span(days * DAY - length if days else None, None)
            departures = sorted({time for every in repeats for time in own.of(late.of(every))})
            trips = {time: _shifted(mended, time - (first or 0))._replace(vehicle="") for time in departures}
            found = [Train(run, trip, days, time) for time, trip in trips.items()]
        else:
            found = [Train(run, mended if days else given, days, None)]
        if days:
            found = [train._replace(trip=rest) for train in found if (rest := _rest(train.trip, days))]
        if repeats is None and found and span and (first is None or first not in own):
            feed.notes.add(UNTIMED if first is None else OUTSIDE, run.key + _when(days))
        else:
            if days and found and repeats is None and mended.visits != given.visits:
                in_order(given._replace(name=run.key + _when(days)), feed.notes)
            yield from found


def named(feed: Feed, trains: Sequence[Train], by_number: bool) -> tuple[list[Trip], list[str]]:
    """The trips without copies, and for each train the name of the trip that stands for it."""
    numbers = [values.words(train.run.row.number) for train in trains]
    public = [n if train.departure is None else "" for train, n in zip(trains, numbers, strict=True)]
    original = copies([train.trip for train in trains], public)
    details = defaultdict(list)
    for index, first in original.items():
        details[first].append(index)
    kept = [index for index in range(len(trains)) if index not in original]
    for index in kept:
        numbers[index] = next(filter(None, (numbers[each] for each in [index, *details[index]])), "")
    today = [index for index in kept if not trains[index].days] or kept
    own = {(trains[index].run.key, trains[index].run.part): numbers[index] for index in today}
    by_number = by_number and len(set(own.values()) - {""}) == len(own)

    trips: dict[str, Trip] = {}
    names: dict[int, str] = {}
    # A further run under one id must not take a name that is another trip's own.
    for index in sorted(kept, key=lambda index: (trains[index].days, trains[index].run.part > 0)):
        run, trip, days, departure = trains[index]
        name = (by_number and numbers[index]) or values.words(run.key)
        name += "" if departure is None else f"@{clock(departure - days * DAY)}"
        names[index] = name = values.unused(name + _when(days) if name in trips else name, trips)
        vehicles = (trains[each].trip.vehicle for each in [index, *details[index]])
        trips[name] = trip._replace(name=name, vehicle=next(filter(None, vehicles), ""))
        if days:
            feed.notes.add("Taken from an earlier service day, as they run past midnight", name)
    for index, first in original.items():
        names[index] = names[first]
        feed.notes.add(COPY, f"{trains[index].run.key}{_when(trains[index].days)} (of {names[first]})")
    return [trips[names[index]] for index in kept], [names[index] for index in range(len(trains))]


def _when(days: int) -> str:
    return "" if not days else " (day before)" if days == 1 else f" ({days} days before)"


def _visits(feed: Feed, calls: list[Call], stations: Mapping[str, str]) -> list[Visit]:
    visits = []
    for _, line, visit in calls:
        if visit.station in stations:
            visits.append(Visit(stations[visit.station], *visit[1:]))
        else:
            finding = "Stop times left out, as their stop is not in the feed"
            feed.note(finding, "stop_times.txt", line, repr(visit.station))
    return visits


def _rest(trip: Trip, days: int) -> Trip | None:
    """What is left to run so many midnights later, from the last timed call before that."""
    times = {
        index: time
        for index, visit in enumerate(trip.visits)
        if (time := first_time([visit]) if index + 1 < len(trip.visits) else last_arrival([visit]))
        is not None
    }
    if len(times) < 2 or max(times.values()) <= days * DAY:
        return None
    start = max((index for index, time in times.items() if time < days * DAY), default=0)
    # A block_id holds for one service day.
    rest = trip._replace(visits=trip.visits[start:], vehicle=trip.vehicle and trip.vehicle + _when(days))
    return _shifted(rest, -days * DAY)


def _shifted(trip: Trip, by: int) -> Trip:
    def later(time: int | None) -> int | None:
        return None if time is None else time + by

    visits = [Visit(v.station, later(v.arrival), later(v.departure), *v[3:]) for v in trip.visits]
    return trip._replace(visits=visits)
