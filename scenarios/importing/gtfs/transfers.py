"""The timed transfers and the links between the trips that were taken."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from scenarios.errors import InputError
from scenarios.importing.gtfs import values
from scenarios.importing.gtfs.feed import Feed
from scenarios.importing.gtfs.times import first_time, last_arrival
from scenarios.importing.published import Transfer, Trip

_FILE = "transfers.txt"
_COLUMNS = "from_stop_id from_route_id from_trip_id to_stop_id to_route_id to_trip_id min_transfer_time"
_TIMED = ("1", "1.0")
_LINKED = ("4", "4.0", "5", "5.0")  # They differ only in whether passengers may stay aboard.
_LONGEST_LAYOVER = 18 * 3600  # Beyond this, the link is to the trip's run on another day.


class Transfers:
    """`stations` has the station of each stop that trains use, and of each parent of those."""

    def __init__(self, feed: Feed, stations: Mapping[str, str], parents: Mapping[str, str]) -> None:
        self._feed, self._stations, self._parents = feed, stations, parents
        self._of_trip: dict[str, dict[str, Trip]] = defaultdict(dict)
        # By stop and route, or any route.
        self._at: dict[tuple[str, str], dict[str, Trip]] = defaultdict(dict)

    def add(self, trip: str, route: str, stops: Iterable[str], train: Trip) -> None:
        """One of the trains that a trip stands for."""
        if _FILE in self._feed.archive:
            self._of_trip[trip][train.name] = train
            for place in {each for stop in stops for each in (stop, self._parents.get(stop, stop))}:
                for key in {(place, route), (place, "")}:
                    self._at[key][train.name] = train

    def read(self) -> tuple[list[Transfer], list[tuple[str, str]]]:
        """The trains can run without this file, so one that cannot be read is only noted."""
        try:
            return list(self._transfers()), list(dict.fromkeys(self._links()))
        except InputError as error:
            fault = error.faults[0]
            place = f"{_FILE}:{fault.line}" if fault.line else _FILE
            self._feed.notes.add(
                "Transfers left out, as their file cannot be read", f"{place}: {fault.cause}"
            )
            return [], []

    def _links(self) -> Iterator[tuple[str, str]]:
        rows = self._feed.rows(_FILE, "transfer_type", "from_trip_id to_trip_id", only=_LINKED)
        for count, (line, (_, first, second)) in enumerate(rows, 1):
            self._feed.limit(count, "linked trips", _FILE, line)
            if first in self._of_trip and second in self._of_trip:
                yield from _in_turn(self._of_trip[first].values(), self._of_trip[second].values())

    def _transfers(self) -> Iterator[Transfer]:
        rows = self._feed.rows(_FILE, "transfer_type", _COLUMNS, only=_TIMED)
        for count, (line, (_, *cells, seconds)) in enumerate(rows, 1):
            self._feed.limit(count, "timed transfers", _FILE, line)
            origin, goal = cells[:3], cells[3:]
            firsts, onward = self._trains(*origin), self._trains(*goal)
            if not (firsts and onward):
                continue  # It is for buses, or for another day.
            station = self._stations.get(origin[0])
            if station and station == self._stations.get(goal[0]):
                yield Transfer(
                    station, firsts, onward, values.whole(seconds) or 0, bool(origin[2] and goal[2])
                )
            else:
                finding = "Timed transfers left out, as they are not within one station"
                self._feed.note(finding, _FILE, line, f"{origin[0]!r} to {goal[0]!r}")

    def _trains(self, stop: str, route: str, trip: str) -> list[str]:
        return list(self._of_trip.get(trip, ()) if trip else self._at.get((stop, route), ()))


def _in_turn(firsts: Iterable[Trip], seconds: Iterable[Trip]) -> Iterator[tuple[str, str]]:
    """A trip may stand for several trains. Each goes on as the next to leave, unless a later one does."""
    ends = sorted((last_arrival(trip.visits) or 0, trip.name) for trip in firsts)
    starts = sorted((first_time(trip.visits) or 0, trip.name) for trip in seconds)
    pairs = {}
    for time, name in ends:
        # A lone pair is passed on even if it overlaps, so that the contradiction is reported.
        index = 0 if len(ends) == len(starts) == 1 else bisect_left(starts, (time,))
        for leaves, onward in starts[index : index + 1]:
            if leaves - time < _LONGEST_LAYOVER and onward != name:
                pairs[onward] = name
    return ((name, onward) for onward, name in pairs.items())
