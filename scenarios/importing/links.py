"""Where a source says that the rolling stock of one trip goes on in another."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from scenarios.importing.mending import Service
from scenarios.importing.published import Notes

LONGEST_SHUNT = 60 * 60  # Overlapping trips of a vehicle are portions only if they come and go within this.
MOST_PORTIONS = 4  # A vehicle with more trips at once is the name of a route or a depot.
MERE_LABELS = 10  # So many vehicles, of which none works a second trip, are only the trips' own names.


class Link(NamedTuple):
    """`before` brings stock to the station at `arrival`, and `after` takes it on at `departure`."""

    before: str
    after: str
    station: str
    arrival: int
    departure: int


def meeting(before: Service, after: Service) -> Link | None:
    """Where the one ends and the other starts, or else where either does so at a call of the other."""
    end, start = before.calls[-1], after.calls[0]
    places = [(call, start) for call in before.calls[:0:-1]] + [(end, call) for call in after.calls[1:-1]]
    links = (
        Link(before.name, after.name, a.station, a.arrival, b.departure)
        for a, b in places
        if a.station == b.station and a.arrival <= b.departure and a.timed and b.timed
    )
    return next(links, None) if before is not after else None


def linked(pairs: Iterable[tuple[str, str]], trips: Mapping[str, Service], notes: Notes) -> Iterator[Link]:
    for before, after in pairs:
        if before in trips and after in trips:
            if link := meeting(trips[before], trips[after]):
                yield link
            else:
                _note_break(trips[before], trips[after], notes)


def vehicles_of(trips: Iterable[Service], notes: Notes) -> dict[str, list[Service]]:
    """The trips of each, but for names that cannot stand for rolling stock."""
    vehicles = defaultdict(list)
    for trip in trips:
        if trip.vehicle:
            vehicles[trip.vehicle].append(trip)
    if len(vehicles) >= MERE_LABELS and all(len(own) == 1 for own in vehicles.values()):
        notes.add("Vehicles ignored, as none works a second trip", f"{len(vehicles):,} vehicles")
        return {}
    for name, own in list(vehicles.items()):
        changes = [(t.calls[0].departure, 1) for t in own] + [(t.calls[-1].arrival, -1) for t in own]
        if max(accumulate(change for _, change in sorted(changes))) > MOST_PORTIONS:
            notes.add(f"Vehicles ignored, as they run more than {MOST_PORTIONS} trips at once", name)
            del vehicles[name]
    return vehicles


def by_vehicle(vehicles: Iterable[Sequence[Service]], notes: Notes) -> Iterator[Link]:
    """Each has its trips in order of departure."""
    for own in vehicles:
        links = list(_of_vehicle(own))
        yield from links
        fed, onward = {link.after for link in links}, {link.before: link.after for link in links}
        for before, after in pairwise(own):
            one, other = (onward.get(trip.name, trip.name) for trip in (before, after))
            together = one == other or any(call in before.calls for call in after.calls)
            if after.name not in fed and not together:
                _note_break(before, after, notes)


def _of_vehicle(trips: Sequence[Service]) -> Iterator[Link]:
    """Trips of a vehicle overlap where it runs in portions."""
    loose: list[Service] = []  # Those whose stock no trip has taken on.
    running: list[Service] = []
    sources: dict[str, list[Service]] = {}
    for trip in trips:
        start = trip.calls[0]
        running = [other for other in running if other.calls[-1].arrival > start.departure]
        come = [other for other in loose if other.calls[-1].arrival <= start.departure]
        here = [other for other in come if other.calls[-1].station == start.station]
        shared = [
            source
            for other in running
            if other.calls[0].station == start.station
            and start.departure - other.calls[0].departure <= LONGEST_SHUNT
            for source in sources[other.name]
        ]
        sources[trip.name] = own = here or shared
        yield from filter(None, (meeting(source, trip) for source in own))
        hosts = [link for other in running if (link := _in_mid_route(other, trip))]
        portions = [link for other in running if (link := _in_mid_route(trip, other))]
        yield from hosts + portions
        # With no source the vehicle has run empty, and left nothing behind.
        gone = {other.name for other in (own if own or hosts else come)}
        gone |= {link.before for link in hosts + portions if link.station != start.station}
        loose = [other for other in [*loose, trip] if other.name not in gone]
        running.append(trip)


def _in_mid_route(before: Service, after: Service) -> Link | None:
    link = meeting(before, after)
    return link if link and link.departure - link.arrival <= LONGEST_SHUNT else None


def _note_break(before: Service, after: Service, notes: Notes) -> None:
    overlap = after.calls[0].departure < before.calls[-1].arrival
    reason = (
        "the timetable contradicts itself: the trips overlap"
        if overlap
        else "the trips do not meet at one station"
    )
    notes.add(f"Rolling stock not passed on, as {reason}", f"{before.name} and {after.name}")
