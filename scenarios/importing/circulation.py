"""Which trains share rolling stock."""

from collections.abc import Iterable, Sequence

from scenarios.clock import clock
from scenarios.importing.coupling import Coupling
from scenarios.importing.links import Link, by_vehicle, linked, vehicles_of
from scenarios.importing.mending import Service
from scenarios.importing.published import Notes, Published
from scenarios.importing.stated_turnarounds import StatedTurnarounds
from scenarios.importing.topology import Topology


class Circulation:
    """Each link hands a duty on, or else ties a portion to the train that it divides from or joins."""

    def __init__(
        self, trips: Sequence[Service], coupling: Coupling, published: Published, stated: StatedTurnarounds
    ) -> None:
        self.turns: list[Link] = []
        self.divisions: list[Link] = []
        self.joinings: list[Link] = []
        self._trains, self._notes = {train.name: train for train in coupling.trains}, published.notes
        self._fed, self._spent = set[str](), set[str]()  # Trains whose start, and whose end, has its link.
        by_name = {trip.name: trip for trip in trips}
        self._stated, self._vehicles = stated, vehicles_of(trips, self._notes)
        links = _by_rank(
            stated.links(by_name),
            linked(published.links, by_name, self._notes),
            by_vehicle(self._vehicles.values(), self._notes),
        )
        links = [coupling.of_trains(link) for link in links if stated.allows(link.before, link.after)]
        self._take([*coupling.links, *links])
        # Passengers who are told to change trains do not stay in the same one.
        changes = (coupling.transfer(transfer) for transfer in published.transfers if transfer.by_trip)
        self._changes = {(a, b) for change in changes for a in change.firsts for b in change.seconds}

    def infer(self, topology: Topology, least: int) -> None:
        """Add turnarounds between the trains of whose stock the source says nothing."""
        from scenarios.importing.turnarounds import End, infer_turnarounds  # It brings in numpy.

        arrivals, departures = dict[str, End](), dict[str, End]()
        for name, train in self._trains.items():
            if train.vehicle in self._vehicles:
                continue
            (first, second), (before, last) = train.calls[:2], train.calls[-2:]
            if name not in self._spent and self._stated.allows(name, ""):
                came = topology.way(before.station, last.station)[-2]
                arrivals[name] = End(name, last.station, last.arrival, came, train.train_class)
            if name not in self._fed and self._stated.allows("", name):
                goes = topology.way(first.station, second.station)[1]
                departures[name] = End(name, first.station, first.departure, goes, train.train_class)
        forbidden = self._stated.forbidden | self._changes
        forms = infer_turnarounds(arrivals.values(), departures.values(), least, forbidden)
        for name, start in departures.items():
            if name in forms:
                link = Link(forms[name], name, start.station, arrivals[forms[name]].time, start.time)
                self.turns.append(link)
                _note(self._notes, "Turnarounds inferred, as the timetable states none", "forms", link)

    def _take(self, links: Iterable[Link]) -> None:
        """Of several portions, the first to come or go carries the duty on."""
        others = []
        for link in sorted({link for link in links if link.before != link.after}, key=_in_time):
            first, second = (self._trains[name].calls[0].departure for name in link[:2])
            if self._ends(link) and self._starts(link) and (first, link.before) < (second, link.after):
                self.turns.append(link)
                self._spent.add(link.before)
                self._fed.add(link.after)
            else:
                others.append(link)
        done = {link[:2] for link in self.turns}
        for link in others:
            if link[:2] in done:
                continue
            if self._starts(link):
                self.divisions.append(link)
                self._fed.add(link.after)
                _note(self._notes, "Trains that divide", "brings", link)
            elif self._ends(link):
                self.joinings.append(link)
                self._spent.add(link.before)
                _note(self._notes, "Trains that join", "joins", link)
            else:
                finding = "Rolling stock not passed on, as both trains have other stock there"
                self._notes.add(finding, f"{link.before} and {link.after}")
            done.add(link[:2])

    def _ends(self, link: Link) -> bool:
        """Whether the train that brings the stock ends there, and has not handed it on yet."""
        call = self._trains[link.before].calls[-1]
        return link.before not in self._spent and (call.station, call.arrival) == (link.station, link.arrival)

    def _starts(self, link: Link) -> bool:
        call = self._trains[link.after].calls[0]
        return link.after not in self._fed and (call.station, call.departure) == (
            link.station,
            link.departure,
        )


def _by_rank(*sources: Iterable[Link]) -> list[Link]:
    """A source counts only for the starts and ends of trips on which no earlier one has a word."""
    links: list[Link] = []
    for source in sources:
        ends, starts = ({(link[side], link.station) for link in links} for side in (0, 1))
        links += [
            k for k in source if (k.before, k.station) not in ends and (k.after, k.station) not in starts
        ]
    return links


def _in_time(link: Link) -> tuple[int, int, Link]:
    return link.departure, link.arrival, link


def _note(notes: Notes, finding: str, verb: str, link: Link) -> None:
    times = f"{clock(link.arrival)} to {clock(link.departure)}"
    notes.add(finding, f"{link.before} {verb} {link.after} at {link.station}, {times}")
