"""One day of records, simulated: each planned arrival, with how late it was and how late it was forecast."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from scenarios.observed.days import Days, Note
from scenarios.observed.records import Record, Records
from sim.simulation import simulate
from sim.validating.forecasts import first_in_first_out


class Arrival(NamedTuple):
    """In minutes late. The first five fields are the columns of validation.csv."""

    date: str
    train: str
    station: str
    observed: float | None
    simulated: float | None
    enters: bool  # Whether the train came from outside.
    told: bool  # Whether this is where it did, so that its delay was given.
    brought: float | None  # The train's entry delay or else its stock's, as far as it is passed on.


class DayRunner:
    """Runs the day with a number. It can be sent to a worker."""

    def __init__(self, days: Days, records: Records, options: Mapping[str, Any]) -> None:
        self._days, self._records, self._options = days, list(records.days.items()), options

    def __call__(self, number: int) -> tuple[list[Arrival], list[Note]]:
        day, trains = self._records[number]
        scenario, notes = self._days.scenario(trains)
        times: dict[str, list[int]] = {name: [] for name in scenario.trains}
        if scenario.trains:
            run = simulate(scenario, **self._options)
            notes += [("Stranded in the simulation", train) for train in run.summary.stranded_trains]
            for row in run.rows("movements"):
                times[row.train] += [row.entered] if row.call else []
        arrivals = list(self._arrivals(day, trains, times))
        return arrivals, [(finding, f"{train} on {day}") for finding, train in notes]

    def _arrivals(
        self, day: date, trains: Sequence[Record], times: Mapping[str, list[int]]
    ) -> Iterator[Arrival]:
        brought = first_in_first_out(trains)
        for train in trains:
            simulated = iter(times.get(train.name, ()))
            for number, call in enumerate(train.calls):
                time = next(simulated, None) if self._days.station(call.station) else None
                if call.arrival is not None:
                    late = (_minutes(each, call.arrival) for each in (call.actual_arrival, time))
                    observed, forecast = late
                    yield Arrival(
                        str(day), train.listed, call.station, observed, forecast,
                        train.enters, not number, _minutes(brought[train.name], 0),
                    )  # fmt: skip


def _minutes(time: int | None, since: int) -> float | None:
    return None if time is None else round((time - since) / 60, 3)
