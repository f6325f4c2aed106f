"""Trips with the same times at the same successive stations are one train there."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, groupby, pairwise
from typing import NamedTuple

from scenarios.importing.links import Link
from scenarios.importing.mending import Call, Service
from scenarios.importing.published import Notes, Transfer

# Two trains on parallel tracks may share the times of one short leg in mid-route by chance.
LONGEST_COINCIDENCE = 10 * 60


class _Leg(NamedTuple):
    origin: str
    departure: int
    goal: str
    arrival: int


class Coupling:
    """`trains` run each leg once. A trip that is coupled to an earlier one keeps only what it runs alone."""

    def __init__(self, trips: Sequence[Service], notes: Notes) -> None:
        self.trains: list[Service] = []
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
        self.trains.sort(key=lambda train: (train.calls[0].departure, train.name))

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
        for host, spans in self._stretches(trip):
            calls = trip.calls[spans[0][0] : spans[-1][1] + 1]
            train, first, last = host or next(names), calls[0], calls[-1]
            if host:
                case = f"{trip.name} in {host} from {first.station} to {last.station}"
                self._notes.add("Trips run as one train, as they have the same times", case)
            else:
                calls[-1] = last if last is trip.calls[-1] else _ending(last)
                self.trains.append(trip._replace(name=train, calls=calls))
                self._runs |= {leg: train for s in spans if (leg := _leg(trip, s)) not in self._runs}
            if before:
                self.links.append(Link(before, train, first.station, first.arrival, first.departure))
            for a, b in pairwise(calls):
                self._takes.setdefault((trip.name, a.station), train)
                self._brings[trip.name, b.station] = train
            before = train

    def _stretches(self, trip: Service) -> Iterator[tuple[str, list[tuple[int, int]]]]:
        """The trip's legs, grouped by the train that runs them already, if any."""
        hosts = {span: self._runs.get(_leg(trip, span), "") for span in _spans(trip)}
        for before, span, after in zip(hosts, list(hosts)[1:], list(hosts)[2:], strict=False):
            leg = _leg(trip, span)
            if not (hosts[before] or hosts[after]) and leg.arrival - leg.departure <= LONGEST_COINCIDENCE:
                hosts[span] = ""
        return ((host, list(spans)) for host, spans in groupby(hosts, hosts.__getitem__))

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


def _ending(call: Call) -> Call:
    return call._replace(departure=call.arrival)
