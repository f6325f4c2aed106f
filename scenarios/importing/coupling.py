"""Trips with the same times at the same successive stations are one train there."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, groupby, pairwise
from typing import NamedTuple

from scenarios.importing.links import Link
from scenarios.importing.mending import Call, Service
from scenarios.importing.published import Notes, Transfer

# Two trains on parallel tracks may share the times of one short leg in mid-route by chance.
LONGEST_COINCIDENCE = 10 * 60
COUPLING = 60  # Trips with different vehicles are portions only if they stand this long where they part.


class _Leg(NamedTuple):
    origin: str
    departure: int
    goal: str
    arrival: int


class _Stretch(NamedTuple):
    """From one of a trip's calls to a later one. With no host, it runs alone."""

    host: str
    first: int
    last: int

    def calls(self, trip: Service) -> list[Call]:
        return trip.calls[self.first : self.last + 1]


class Coupling:
    """`trains` run each leg once. A trip that is coupled to an earlier one keeps only what it runs alone."""

    def __init__(self, trips: Sequence[Service], notes: Notes) -> None:
        self._trains: dict[str, Service] = {}
        self.links: list[Link] = []  # Where portions divide and join.
        self._notes, self._names = notes, {trip.name for trip in trips}
        self._runs: dict[_Leg, str] = {}  # The train that runs each.
        self._brings: dict[tuple[str, str], str] = {}  # The train, by trip and station.
        self._takes: dict[tuple[str, str], str] = {}
        legs = {trip.name: [_leg(trip, span) for span in _spans(trip)] for trip in trips}
        users = Counter(leg for own in legs.values() for leg in own)

        def rank(trip: Service) -> tuple[bool, int]:
            """One that never runs alone comes last, so that it cuts no through train in two."""
            carried = all(users[leg] > 1 for leg in legs[trip.name])
            return carried, -len(legs[trip.name]) * carried

        for trip in sorted(trips, key=rank):
            self._add(trip)
        self.trains = sorted(self._trains.values(), key=lambda train: (train.calls[0].departure, train.name))

    def of_trains(self, link: Link) -> Link:
        """A link between trips, as one between the trains that carry them there."""
        return link._replace(
            before=self._brings.get((link.before, link.station), link.before),
            after=self._takes.get((link.after, link.station), link.after),
        )

    def transfer(self, transfer: Transfer) -> Transfer:
        """Likewise."""
        return transfer._replace(
            firsts=[self._brings.get((trip, transfer.station), trip) for trip in transfer.firsts],
            seconds=[self._takes.get((trip, transfer.station), trip) for trip in transfer.seconds],
        )

    def _add(self, trip: Service) -> None:
        names, before = self._names_for(trip), ""
        for stretch in self._stretches(trip):
            host, calls = stretch.host, stretch.calls(trip)
            train, first, last = host or next(names), calls[0], calls[-1]
            if host:
                case = f"{trip.name} in {host} from {first.station} to {last.station}"
                self._notes.add("Trips run as one train, as they have the same times", case)
            else:
                own = self._trains[train] = trip._replace(name=train, calls=calls)
                for span in _spans(own):
                    self._runs.setdefault(_leg(own, span), train)
            if before:
                self.links.append(Link(before, train, first.station, first.arrival, first.departure))
            for a, b in pairwise(calls):
                self._takes.setdefault((trip.name, a.station), train)
                self._brings[trip.name, b.station] = train
            before = train

    def _stretches(self, trip: Service) -> list[_Stretch]:
        """The trip from end to end, cut where it joins or leaves a train that runs already."""
        found = _merged(_Stretch(self._runs.get(_leg(trip, span), ""), *span) for span in _spans(trip))
        for index, (before, own, after) in enumerate(zip(found, found[1:], found[2:], strict=False), 1):
            # A train does not divide for a few stops and join again: one of the trips has a time wrong.
            if before.host == after.host != "" and self._keeps_to(before.host, own.calls(trip)):
                found[index] = own._replace(host=before.host)
        return _merged(
            own._replace(host="") if own.host and self._by_chance(trip, own) else own
            for own in _merged(found)
        )

    def _keeps_to(self, host: str, calls: Sequence[Call]) -> bool:
        start, end = calls[0].arrival, calls[-1].departure
        along = (call for call in self._trains[host].calls if start <= call.arrival <= end)
        return [call.station for call in along] == [call.station for call in calls]

    def _by_chance(self, trip: Service, stretch: _Stretch) -> bool:
        host, calls = self._trains[stretch.host], stretch.calls(trip)
        if trip.vehicle and host.vehicle and trip.vehicle != host.vehicle:
            return not all(_time_to_couple(trip, host, call) for call in (calls[0], calls[-1]))
        mid_route = stretch.first > 0 and stretch.last < len(trip.calls) - 1
        short = calls[-1].arrival - calls[0].departure <= LONGEST_COINCIDENCE
        return mid_route and short and (stretch.first, stretch.last) in _spans(trip)

    def _names_for(self, trip: Service) -> Iterator[str]:
        """A trip that joins a train and leaves it again is two trains."""
        yield trip.name
        for number in count(2):
            if (name := f"{trip.name} ({number})") not in self._names:
                self._names.add(name)
                yield name


def _spans(trip: Service) -> list[tuple[int, int]]:
    """From each stop to the next, as nothing is coupled on the move."""
    ends = 0, len(trip.calls) - 1
    return list(pairwise(index for index, call in enumerate(trip.calls) if call.stops or index in ends))


def _leg(trip: Service, span: tuple[int, int]) -> _Leg:
    origin, goal = (trip.calls[index] for index in span)
    return _Leg(origin.station, origin.departure, goal.station, goal.arrival)


def _merged(stretches: Iterable[_Stretch]) -> list[_Stretch]:
    groups = (list(own) for _, own in groupby(stretches, lambda stretch: stretch.host))
    return [own[0]._replace(last=own[-1].last) for own in groups]


def _time_to_couple(trip: Service, host: Service, call: Call) -> bool:
    """Whether either stands long enough at this call of the trip, or both start or end there."""
    same = (other for other in host.calls if other.station == call.station)
    other = min(same, key=lambda other: abs(other.arrival - call.arrival))
    stands = max(each.departure - each.arrival for each in (call, other)) >= COUPLING
    return stands or any((trip.calls[end], host.calls[end]) == (call, other) for end in (0, -1))
