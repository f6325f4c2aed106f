"""The table of records. What is wrong with a few rows is mended or left out, with a note."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from scenarios import limits
from scenarios.clock import DAY, LONGEST
from scenarios.files.faults import Faults, Place
from scenarios.files.spreadsheets.cells import clock_time, flaw
from scenarios.files.spreadsheets.table import Row, read_table
from scenarios.files.values import BadValue
from scenarios.importing.published import Notes
from scenarios.importing.timetable.entries import is_filler
from scenarios.observed.dates import read_dates
from scenarios.observed.ordering import runs_of
from scenarios.observed.records import Call, Record, Records

TIMES = ("arrival", "departure", "actual_arrival", "actual_departure")
COLUMNS = ("date", "train", "station", *TIMES)
NIGHT = 4 * 3600
MOST_FAULTY = 0.05  # The share of bad rows beyond which it is the table that is wrong.


class _Listed(NamedTuple):
    day: date
    train: str
    train_class: str
    call: Call


def read_records(path: Path, *, sheet: str | None = None, encoding: str | None = None) -> Records:
    """Raises InputError if the table cannot be read, or too many of its rows."""
    faults, notes = Faults(), Notes()
    # All seven are required, so no misspelt one can hide among other columns.
    rows = read_table(
        path, faults, COLUMNS, ("class",), "", sheet=sheet, encoding=encoding, most=limits.MOST_RECORDS
    )
    faults.raise_if_any()
    trains: dict[tuple[date, str], list[_Listed]] = defaultdict(list)
    for each in _past_midnight(_Reader(rows, notes).listed()):
        trains[each.day, each.train].append(each)
    days: dict[date, list[Record]] = defaultdict(list)
    for (day, name), listed in sorted(trains.items(), key=lambda item: item[0][0]):
        train_class = next(filter(None, (each.train_class for each in listed)), "")
        runs = runs_of([each.call for each in listed], f"{name} on {day}", notes)
        for number, calls in enumerate(runs, 1):
            days[day].append(Record(name if number == 1 else f"{name} ({number})", name, calls, train_class))
    if not any(len(train.calls) > 1 for day in days.values() for train in day):
        raise Place(str(path)).error(
            "No train has planned times at two stations.", "Give a row for each call."
        )
    return Records(path.name, dict(days), notes)


class _Reader:
    def __init__(self, rows: Sequence[Row], notes: Notes) -> None:
        self._rows, self._notes, self._faults = [row for row in rows if not row.is_summary()], notes, Faults()
        self._dates = read_dates({row.text("date"): row.place for row in reversed(self._rows)})
        self._spellings: dict[str, str] = {}
        self._faulty = set[Place]()

    def listed(self) -> list[_Listed]:
        found = [each for row in self._rows if (each := self._row(row))]
        if len(self._faulty) > MOST_FAULTY * len(self._rows) + 1:
            self._faults.raise_if_any()
        return found

    def _row(self, row: Row) -> _Listed | None:
        train, station, day = (
            self._name(row, "train"),
            self._name(row, "station"),
            self._dates.get(row.text("date")),
        )
        if not day:
            self._bad(
                row, "Rows left out", f"`date` cannot be {row.text('date')[:60]!r}.", "Write YYYY-MM-DD."
            )
        call = Call(
            self._spellings.setdefault(station.casefold(), station), *(self._time(row, key) for key in TIMES)
        )
        if call.arrival is None and call.departure is None:
            self._notes.add("Rows left out, as they have no planned time", f"line {row.place.line}")
        elif day and train and station:
            return _Listed(day, train, " ".join(row.text("class").split()), call)
        return None

    def _name(self, row: Row, key: str) -> str:
        cell = row.text(key)
        if fault := flaw(cell, as_name=True) or (None if cell else ("is missing.", "Give it a value.")):
            self._bad(row, "Rows left out", f"`{key}` {fault[0]}", fault[1])
            return ""
        return _plain(str(cell))

    def _time(self, row: Row, key: str) -> int | None:
        try:
            return _seconds(str(row.text(key)))
        except BadValue as remedy:
            self._bad(
                row, "Times taken as unknown", f"`{key}` cannot be {row.text(key)[:60]!r}.", str(remedy)
            )
            return None

    def _bad(self, row: Row, outcome: str, cause: str, remedy: str) -> None:
        self._faulty.add(row.place)
        self._faults.add(row.place, cause, remedy)
        self._notes.add(f"{outcome}, as they cannot be read", f"line {row.place.line}: {cause} {remedy}")


@lru_cache(4096)
def _plain(name: str) -> str:
    """Programs that take a column of names for numbers write 101 as 101.0."""
    return re.sub(r"^(\d+)\.0$", r"\1", " ".join(name.split()))


@lru_cache(100_000)
def _seconds(cell: str) -> int | None:
    if is_filler(cell) or cell.lower() in ("na", "nan", "nat", "null", "none", "the error #n/a"):
        return None
    if abs(seconds := clock_time(cell)) > LONGEST - DAY:
        raise BadValue("Give a time of day.")
    return seconds


def _past_midnight(listed: list[_Listed]) -> Iterator[_Listed]:
    """Where the date of a train's rows changes at midnight, all get that of its start."""
    before = None
    for each in listed:
        if before and (each.train, each.day) == (before.train, before.day + timedelta(1)):
            since = (each.call.arrives - before.call.leaves) % DAY
            under_way = each.call.arrival is not None and before.call.departure is not None
            if under_way and max(since, each.call.arrives) < NIGHT:
                each = each._replace(day=before.day)
        yield (before := each)
