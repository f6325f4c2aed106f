"""When passengers can leave and board trains, and so which connections the timetable has."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from scenarios.clock import clock, duration
from scenarios.connections import Connection
from scenarios.files.faults import suggestion
from scenarios.scenario import Scenario
from scenarios.stock import Stock

Objection = tuple[str, str]  # The cause and the remedy.


class Due(NamedTuple):
    time: int
    train: str


class Changes:
    """Passengers leave a train at its first call at a station after its start, and board at the first too."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._stock = scenario, Stock(scenario)

    def arrivals(self, trains: Iterable[str], station: str) -> list[Due]:
        """Of those that set passengers down there, in order of time."""
        steps = ((train, self._stop(train, station, boarding=False)) for train in trains)
        return sorted(Due(self._stock.arrival(train, n), train) for train, n in steps if n is not None)

    def departures(self, trains: Iterable[str], station: str) -> list[Due]:
        steps = ((train, self._stop(train, station, boarding=True)) for train in trains)
        return sorted(
            Due(self._stock.routes[train][n].due or 0, train) for train, n in steps if n is not None
        )

    def _stop(self, train: str, station: str, *, boarding: bool) -> int | None:
        blocks, steps = self._scenario.network.blocks, self._scenario.trains[train].steps
        for index in range(len(steps) - 1) if boarding else range(1, len(steps)):
            if steps[index].call and blocks[steps[index].block].station == station:
                return index if steps[index].call == "stop" else None
        return None

    def objections(self, connection: Connection) -> list[Objection]:
        first, second, station = connection.first, connection.second, connection.at
        found = [
            *self.of_train(first, station, boarding=False),
            *self.of_train(second, station, boarding=True),
        ]
        if found:
            return found
        if first == second:
            return [(f"Train {first!r} connects with itself.", "Name two different trains.")]
        arrives, leaves = self.arrivals([first], station)[0].time, self.departures([second], station)[0].time
        if arrives > leaves + connection.wait:  # One that only lacks the time to change is run, and missed.
            cause = (
                f"Train {second!r} is due to leave {station!r} at {clock(leaves)}, "
                f"but {first!r} arrives at {clock(arrives)}."
            )
            return [(cause, "Name a later train, or give a longer `wait`.")]
        if (duty := self._scenario.duty_of[first]) is self._scenario.duty_of[second]:
            names = [train.name for train in duty.trains]
            if names.index(second) < names.index(first):
                cause = f"Train {second!r} cannot wait for {first!r}, which its own stock runs later."
                return [(cause, "Swap the two, or name another train.")]
        return []

    def why_missed(self, connection: Connection) -> str:
        """Nothing if passengers make it when both trains run to time, be it only by the wait."""
        arrivals = self.arrivals([connection.first], connection.at)
        departures = self.departures([connection.second], connection.at)
        if not (arrivals and departures):
            return ""
        arrives, leaves = arrivals[0].time, departures[0].time
        if arrives + connection.change <= leaves + connection.wait:
            return ""
        wait = f"waits only {duration(connection.wait)}" if connection.wait else "does not wait"
        return (
            f"passengers arrive at {clock(arrives)} and need {duration(connection.change)} to change, "
            f"but {connection.second!r} is due out at {clock(leaves)} and {wait}"
        )

    def of_train(self, train: str, station: str, *, boarding: bool) -> Iterator[Objection]:
        trains, blocks = self._scenario.trains, self._scenario.network.blocks
        if train not in trains:
            yield f"There is no train {train!r}.", suggestion(train, trains)
        elif self._stop(train, station, boarding=boarding) is None:
            steps = trains[train].steps
            stops = dict.fromkeys(blocks[step.block].station for step in steps if step.call == "stop")
            if station not in stops:
                yield f"Train {train!r} does not stop at {station!r}.", suggestion(station, stops)
            elif sum(bool(step.call) and blocks[step.block].station == station for step in steps) > 1:
                cause = f"Train {train!r} first passes {station!r} without stopping."
                yield cause, "Remove the time of that pass, or name another station."
            elif boarding:
                yield f"Train {train!r} ends at {station!r}.", "Passengers change to one that leaves there."
            else:
                yield f"Train {train!r} starts at {station!r}.", "Passengers change from one that arrives."


def missed_as_timetabled(scenario: Scenario) -> list[str]:
    """A warning for each connection that is missed even if nothing goes wrong."""
    if not scenario.connections:
        return []
    changes = Changes(scenario)
    return [
        f"The connection from {each.first!r} to {each.second!r} at {each.at!r} cannot be made as timetabled: "
        f"{why}. Give a shorter `change` or a longer `wait`."
        for each in scenario.connections
        if (why := changes.why_missed(each))
    ]
