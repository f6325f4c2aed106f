"""The list of connections in a scenario."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from scenarios import limits
from scenarios.connections import Connection
from scenarios.files import values
from scenarios.files.changes import Changes, Due, Objection
from scenarios.files.document import Node
from scenarios.files.faults import Faults
from scenarios.files.layout.sizes import Quota
from scenarios.files.section import Section
from scenarios.scenario import Scenario

Series = Mapping[str, Sequence[str]]  # The trains that each repeating train stands for.


def read_connections(
    items: list[Node], scenario: Scenario | None, series: Series, faults: Faults
) -> tuple[Connection, ...]:
    """One for each pair of trains. With no sound scenario to try them on, only their form is checked."""
    quota = Quota("connections", limits.MOST_CONNECTIONS, "Keep those for which trains may wait.")
    reader = _Reader(scenario, series, faults) if scenario else None
    found: dict[tuple[str, str, str], Connection] = {}
    for item in items:
        before = len(faults)
        entry = Section(item, faults, "a connection", ("from", "to", "at", "change", "wait"))
        first, second, station = (entry.need(key, str, "") for key in ("from", "to", "at"))
        change, wait = (entry.get(key, values.duration, 0) for key in ("change", "wait"))
        if not reader or len(faults) > before:
            continue
        quota.take(len(series.get(first, [first])), item.place)
        for each in reader.pairs(Connection(first, second, station, change, wait), entry):
            if found.setdefault((each.first, each.second, station), each) is not each:
                cause = (
                    f"The connection from {each.first!r} to {each.second!r} at {station!r} is given twice."
                )
                faults.add(item.place, cause, "Keep one of them.")
                break
    return tuple(found.values())


class _Reader:
    def __init__(self, scenario: Scenario, series: Series, faults: Faults) -> None:
        self._series = {name: trains for name, trains in series.items() if name not in scenario.trains}
        self._known, self._changes = {**self._series, **scenario.trains}, Changes(scenario)
        self._faults = faults

    def pairs(self, stated: Connection, entry: Section) -> list[Connection]:
        names = {"from": stated.first, "to": stated.second}
        if unknown := [key for key, name in names.items() if name not in self._known]:
            for key in unknown:
                self._faults.unknown(entry.place_of(key), "train", names[key], self._known)
            return []
        if stated.first in self._series or stated.second in self._series:
            pairs, objections = self._repeated(stated)
        else:
            pairs, objections = [stated], self._changes.objections(stated)
        for cause, remedy in objections:
            self._faults.add(entry.place, cause, remedy)
        return [] if objections else pairs

    def _repeated(self, stated: Connection) -> tuple[list[Connection], list[Objection]]:
        firsts, seconds = (self._series.get(name, [name]) for name in (stated.first, stated.second))
        objections = [
            *self._changes.of_train(firsts[0], stated.at, boarding=False),
            *self._changes.of_train(seconds[0], stated.at, boarding=True),
        ]
        if pairs := list(self._next_of(stated, firsts, seconds)):
            return pairs, objections
        cause = f"No train of {stated.first!r} is at {stated.at!r} in time for one of {stated.second!r}."
        return [], objections or [(cause, "Check their times, or give a shorter `change`.")]

    def _next_of(
        self, stated: Connection, firsts: Sequence[str], seconds: Sequence[str]
    ) -> Iterator[Connection]:
        departures = self._changes.departures(seconds, stated.at)
        for time, train in self._changes.arrivals(firsts, stated.at):
            index = bisect_left(departures, Due(time + stated.change, ""))
            if others := [due.train for due in departures[index : index + 2] if due.train != train]:
                yield replace(stated, first=train, second=others[0])
