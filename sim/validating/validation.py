"""Every day of some records, simulated on a scenario's railway."""

import os
from collections.abc import Generator
from concurrent.futures import BrokenExecutor
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optimizer.solvers import name_of
from scenarios import Imported, Scenario, load
from scenarios.files.faults import NOWHERE, Place, suggestion
from scenarios.validation import validate as checked
from sim.progress import progress_bar
from sim.record.tables import frame
from sim.simulation import Simulation
from sim.study import workers

if TYPE_CHECKING:
    import pandas

    from sim.validating.arrivals import DayRunner
    from sim.validating.scores import Group

File = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Validation:
    """Simulated arrivals, set against those that were observed."""

    scenario: str
    """The scenario's name."""
    records: str
    """The name of the records."""
    solver: str
    """The solver's name."""
    notes: dict[str, list[str]] = field(repr=False)
    """Each finding with its cases: what was mended or left out."""
    _table: "pandas.DataFrame" = field(repr=False)

    @property
    def arrivals(self) -> "pandas.DataFrame":
        """Each planned one: `date`, `train`, `station`, and `observed` and `simulated` in minutes late."""
        return self._table.iloc[:, :5].copy()

    @property
    def scores(self) -> "pandas.DataFrame":
        """A row for each group of trains and each forecast. `error` and `bias` are in minutes."""
        import pandas

        tables = {group.name: group.scores() for group in self._groups}
        return pandas.concat(tables, names=["trains", "forecast"]) if tables else pandas.DataFrame()

    @cached_property
    def _groups(self) -> "list[Group]":
        from sim.validating.scores import groups

        return groups(self._table)

    def __str__(self) -> str:
        from sim.validating.telling import account

        return "\n".join("\n  ".join([heading, *lines]) for heading, lines in account(self))

    def save(self, folder: File) -> None:
        """Write validation.csv, notes.txt and report.html to a new folder, or over an earlier validation."""
        from sim.validating.folder import save

        save(self, Path(folder))


def validate(
    scenario: Scenario | Imported | File,
    records: File,
    *,
    solver: Any = "search",
    jobs: int | None = None,
    progress: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Validation:
    """Run each day's timetable with its entry delays, and set the arrivals against those that were observed.

    An import of records, or its folder, brings its fitted times. `jobs` is one for each core by default.
    """
    from scenarios.observed.days import Days
    from scenarios.observed.fit import fit_of
    from scenarios.observed.reading import read_records
    from sim.validating.arrivals import Arrival, DayRunner

    workers.check_jobs(jobs)
    railway = scenario.scenario if isinstance(scenario, Imported) else scenario
    railway = checked(railway) if isinstance(railway, Scenario) else load(railway)
    # This checks the solver, and compiles the search before any worker starts.
    Simulation(railway.disrupted_by(()), solver=solver)
    days, read = Days(railway, fit_of(scenario)), read_records(Path(records), sheet=sheet, encoding=encoding)
    stations = {call.station for day in read.days.values() for train in day for call in train.calls}
    if not any(map(days.station, stations)):
        remedy = suggestion(min(stations), railway.network.station_blocks)
        raise Place(str(records)).error(
            f"None of its stations, such as {min(stations)!r}, is in the scenario.", remedy
        )
    for station in sorted(name for name in stations if not days.station(name)):
        read.notes.add("Stations that the scenario lacks", station)
    rows, count = [], len(read.days)
    with (
        progress_bar(count, "days", wanted=progress) as update,
        closing(
            _results(DayRunner(days, read, {"solver": solver}), count, jobs or workers.cores())
        ) as results,
    ):
        for done, (arrivals, notes) in enumerate(results, 1):
            rows += arrivals
            for note in notes:
                read.notes.add(*note)
            update(done, railway.name)
    return Validation(railway.name, read.name, name_of(solver), read.notes.cases, frame(Arrival, rows))


def _results(runner: "DayRunner", count: int, jobs: int) -> Generator[Any, None, None]:
    if min(jobs, count) == 1:
        yield from map(runner, range(count))
        return
    with workers.pool(runner, min(jobs, count)) as some:
        try:
            for future in [some.submit(number) for number in range(count)]:
                yield future.result()
        except BrokenExecutor:
            raise NOWHERE.error("A worker crashed, or ran out of memory.", "Give fewer jobs.") from None
