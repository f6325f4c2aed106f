"""Give every call a time that runs forwards."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise

from scenarios.clock import DAY, LONGEST, clock
from scenarios.importing.blanks import false_midnights
from scenarios.importing.calls import Call, Service
from scenarios.importing.distances import kilometres
from scenarios.importing.published import Notes, Published, Trip, Visit
from scenarios.importing.rough_times import settle_rough_times
from scenarios.importing.short_runs import with_running_times

__all__ = ["Call", "Service", "in_order", "mend"]
_BACKWARDS = "Times replaced, as the timetable contradicts itself: they run backwards"


def mend(published: Published) -> list[Service]:
    services, notes = [], published.notes
    for trip in published.trips:
        calls = _timed(trip, in_order(trip, notes), published)
        if len(calls) < 2:
            notes.add("Left out, as fewer than two of their calls have times in running order", trip.name)
            continue
        calls = with_running_times(trip.name, calls, published.positions, notes)
        if calls[-1].departure >= LONGEST or calls[0].arrival <= -LONGEST:
            notes.add(f"Left out, as their times pass {clock(LONGEST)}", trip.name)
        else:
            services.append(Service(trip.name, calls, trip.train_class, trip.vehicle))
    services = settle_rough_times(services, notes)
    return sorted(services, key=lambda service: (service.calls[0].departure, service.name))


def in_order(trip: Trip, notes: Notes) -> list[Visit]:
    """Its visits, with the times that can be believed. These run forwards."""
    visits = _joined(trip._replace(visits=_without_blanks(trip, notes)), notes)
    return _forwards(trip, _without_bad_guesses(trip, visits, notes), notes)


def _times(visits: Sequence[Visit]) -> list[int | None]:
    return [time for visit in visits for time in (visit.arrival, visit.departure)]


def _with(visits: Sequence[Visit], times: Sequence[int | None]) -> list[Visit]:
    return [v._replace(arrival=times[2 * n], departure=times[2 * n + 1]) for n, v in enumerate(visits)]


def _without_blanks(trip: Trip, notes: Notes) -> Sequence[Visit]:
    times = _times(trip.visits)
    blanks = list(false_midnights(times)) if 0 in times else []
    for index in blanks:
        times[index] = None
    for call in dict.fromkeys(index // 2 for index in blanks):
        finding = "Times of 00:00 taken as blank, as the rest of the trip contradicts them"
        notes.add(finding, f"{trip.name} at {trip.visits[call].station}")
    return _with(trip.visits, times) if blanks else trip.visits


def _without_bad_guesses(trip: Trip, visits: list[Visit], notes: Notes) -> list[Visit]:
    """Rough times never outvote the exact ones on either side of them."""
    if not any(visit.rough for visit in visits):
        return visits
    times = _times(visits)
    exact = [(at, time) for at, time in enumerate(times) if time is not None and not visits[at // 2].rough]
    for (first, start), (last, end) in pairwise(exact):
        for at in range(first + 1, last) if start <= end else ():
            if (time := times[at]) is not None and not start <= time <= end:
                notes.add(_BACKWARDS, f"{trip.name} at {visits[at // 2].station}, {clock(time)}")
                times[at] = None
    return _with(visits, times)


def _joined(trip: Trip, notes: Notes) -> list[Visit]:
    visits = []
    for station, group in groupby(trip.visits, lambda visit: visit.station):
        first, *others = same = list(group)
        if others:
            notes.add("Calls joined, as they follow each other at one station", f"{trip.name} at {station}")
            times = [time for visit in same for time in visit[1:3] if time is not None]
            arrival, departure = (times[0], times[-1]) if times else (None, None)
            stops, rough = any(visit.stops for visit in same), all(visit.rough for visit in same)
            first = Visit(station, arrival, departure, stops, rough)
        visits.append(first)
    return visits


def _forwards(trip: Trip, visits: list[Visit], notes: Notes) -> list[Visit]:
    """Count on past midnight, and then drop the fewest times that leave the others in order."""
    times = _times(visits)
    known, shift = [(index, time) for index, time in enumerate(times) if time is not None], 0
    if all(a <= b for (_, a), (_, b) in pairwise(known)):
        return visits
    # One wrong time between others that are in order is no midnight.
    calls = [list(own) for _, own in groupby(known, lambda entry: entry[0] // 2)]
    wild = {
        index
        for a, own, b in zip(calls, calls[1:], calls[2:], strict=False)
        for index, time in own
        if 0 <= b[0][1] - a[-1][1] < DAY / 4 < abs(time - a[-1][1])
    }
    tame = [entry for entry in known if entry[0] not in wild]
    for (_, before), (index, time) in pairwise(tame):
        if before - time > DAY / 2:
            notes.add("Times counted on past midnight", f"{trip.name} at {visits[index // 2].station}")
            shift += DAY
        times[index] = time + shift
    kept = _longest_rising([(index, times[index] or 0) for index, _ in tame])
    for index, time in known:
        if index not in kept:
            notes.add(_BACKWARDS, f"{trip.name} at {visits[index // 2].station}, {clock(time)}")
            times[index] = None
    return _with(visits, times)


def _longest_rising(times: Sequence[tuple[int, int]]) -> set[int]:
    ends: list[tuple[int, int]] = []  # For each length, the run of that length that ends earliest.
    before: dict[int, int | None] = {}
    for index, time in times:
        length = bisect_right(ends, time, key=lambda end: end[1])
        before[index] = ends[length - 1][0] if length else None
        ends[length : length + 1] = [(index, time)]
    kept, last = set(), ends[-1][0] if ends else None
    while last is not None:
        kept.add(last)
        last = before[last]
    return kept


def _timed(trip: Trip, visits: Sequence[Visit], published: Published) -> list[Call]:
    """Calls between two timed ones share the time by distance, or else evenly."""
    timed = {
        index: Call(visit.station, times[0], times[-1], visit.stops, rough=visit.rough)
        for index, visit in enumerate(visits)
        if (times := [time for time in visit[1:3] if time is not None])
    }
    for first, last in pairwise(list(timed)):
        if last > first + 1:
            ways = [
                kilometres(published.positions, a.station, b.station)
                for a, b in pairwise(visits[first : last + 1])
            ]
            marks = list(accumulate(way or 0 for way in ways) if all(ways) else range(1, len(ways) + 1))
            start, seconds = timed[first].departure, timed[last].arrival - timed[first].departure
            for index, mark in zip(range(first + 1, last), marks, strict=False):
                time, visit = start + round(seconds * mark / marks[-1]), visits[index]
                timed[index] = Call(visit.station, time, time, visit.stops, timed=visit.stops, rough=True)
                if visit.stops:
                    published.notes.add("Times interpolated", f"{trip.name} at {visit.station}")
    for index in range(len(visits)) if len(timed) > 1 else ():
        if index not in timed and visits[index].stops:
            case = f"{trip.name} at {visits[index].station}"
            published.notes.add("Calls left out, as they are first or last and have no time", case)
    return [timed[index] for index in sorted(timed)]
