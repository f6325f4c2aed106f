"""The checks on trains that divide or join."""

from collections.abc import Iterator, Mapping

from scenarios.files.draft import DraftTrain
from scenarios.files.faults import Faults, suggestion
from scenarios.network import Network
from scenarios.portions import Meetings
from scenarios.timetable import Train, duties_of


def check_portions(entries: Mapping[str, DraftTrain], network: Network, faults: Faults) -> None:
    """For trains that are sound otherwise."""
    trains = {name: entry.train for name, entry in entries.items()}
    if portions := [train for train in trains.values() if train.divides_from or train.joins]:
        check = _Check(trains, network)
        for train in portions:
            if fault := next(check.faults(train), None):
                faults.add(entries[train.name].place, *fault)


class _Check:
    def __init__(self, trains: Mapping[str, Train], network: Network) -> None:
        duties = duties_of(trains.values())
        self._trains, self._blocks, self._meetings = trains, network.blocks, Meetings(network, duties)
        self._duty_of = {train.name: duty for duty in duties for train in duty.trains}

    def faults(self, train: Train) -> Iterator[tuple[str, str]]:
        """Only the first can be relied on."""
        name, duty = train.name, self._duty_of[train.name]
        if host := train.divides_from:
            if train.continues:
                yield f"Train {name!r} both continues a train and divides from one.", "Keep one of the two."
            yield from self._of_host(train, host, "divides from", train.steps[0].block)
            if not self._meetings.division(train):
                yield f"Train {name!r} is due to leave before {host!r} brings it.", "Correct the times."
            if self._brings_itself(name):
                yield f"Train {name!r} divides from a train that needs its stock.", "Name another train."
        if host := train.joins:
            if duty.trains[-1] is not train:
                yield f"Train {name!r} joins {host!r}, but another continues it.", "Keep one of the two."
            yield from self._of_host(train, host, "joins", train.steps[-1].block)
            if not self._meetings.joining(train):
                cause = f"Train {host!r} is not due to go on from there once {name!r} has arrived."
                yield cause, "Correct the times, or join the train that leaves."

    def _of_host(self, train: Train, host: str, verb: str, block: str) -> Iterator[tuple[str, str]]:
        what, place = f"Train {train.name!r} {verb} {host!r}", self._blocks[block].station or block
        if host not in self._trains:
            yield f"{what}, but there is no such train.", suggestion(host, self._trains)
        if self._duty_of[host] is self._duty_of[train.name]:
            yield f"{what}, which has the same stock.", "Name another train."
        if not self._meetings.calls(host, block):
            yield f"{what} at {place!r}, where that does not call.", "Give it a call there."

    def _brings_itself(self, name: str) -> bool:
        seen = set[str]()
        while name in self._trains and name not in seen:
            seen.add(name)
            name = self._duty_of[name].trains[0].divides_from
        return name in seen
