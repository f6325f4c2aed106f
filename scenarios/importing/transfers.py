"""From timed transfers to connections, each of which the timetable makes without waiting."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from scenarios import limits
from scenarios.clock import duration
from scenarios.connections import Connection
from scenarios.files.changes import Changes, Due
from scenarios.files.faults import NOWHERE
from scenarios.importing.published import Notes, Transfer
from scenarios.scenario import Scenario

WAIT = 5 * 60  # A feed says that the second train waits, but not for how long.
LONGEST_CHANGE = 20 * 60  # A train that leaves later than this is not timed to meet the first.


def connections_of(transfers: Sequence[Transfer], scenario: Scenario, notes: Notes) -> tuple[Connection, ...]:
    pairing, found = _Pairing(scenario, notes), dict[tuple[str, str, str], Connection]()
    for transfer in sorted(transfers, key=lambda transfer: not transfer.by_trip):
        for each in pairing.pairs(transfer):
            found.setdefault((each.first, each.second, each.at), each)
        if len(found) > limits.MOST_CONNECTIONS:
            cause = f"The timed transfers give more than {limits.MOST_CONNECTIONS:,} connections."
            raise NOWHERE.error(cause, "Import fewer routes or hours.")
    finding = f"Timed transfers made connections, for which a train waits up to {duration(WAIT)}"
    for first, second, station in found:
        notes.add(finding, f"{first} to {second} at {station}")
    return tuple(found.values())


class _Pairing:
    def __init__(self, scenario: Scenario, notes: Notes) -> None:
        self._scenario, self._notes, self._changes = scenario, notes, Changes(scenario)

    def pairs(self, transfer: Transfer) -> Iterator[Connection]:
        """Each train that arrives, with the next that it can reach. Named trips need only be in order."""
        station, trains = transfer.station, self._scenario.trains
        arrivals = self._changes.arrivals(filter(trains.__contains__, transfer.firsts), station)
        departures = self._changes.departures(filter(trains.__contains__, transfer.seconds), station)
        least = 0 if transfer.by_trip and len(departures) == 1 else transfer.change
        made = False
        for time, first in arrivals:
            for index in range(bisect_left(departures, Due(time + least, "")), len(departures)):
                leaves, second = departures[index]
                if not transfer.by_trip and leaves > time + least + LONGEST_CHANGE:
                    break
                same_stock = self._scenario.duty_of[first] is self._scenario.duty_of[second]
                if not same_stock and (transfer.by_trip or not self._goes_back(first, second, station)):
                    yield Connection(first, second, station, min(transfer.change, leaves - time), WAIT)
                    made = True
                    break
        if transfer.by_trip and not made:
            finding = "Timed transfers left out, as the timetable has no such change of trains"
            self._notes.add(finding, f"{transfer.firsts[0]} to {transfer.seconds[0]} at {station}")

    def _goes_back(self, first: str, second: str, station: str) -> bool:
        """Whether the second leaves by the line on which the first came."""
        came, goes = self._stations(first), self._stations(second)
        return came[came.index(station, 1) - 1] == goes[goes.index(station) + 1]

    def _stations(self, train: str) -> list[str]:
        blocks = self._scenario.network.blocks
        own = (blocks[step.block] for step in self._scenario.trains[train].steps)
        return [block.station for block in own if block.station and block.kind != "yard"]
