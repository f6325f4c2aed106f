"""A timetable with a row for each call."""

from collections.abc import Sequence
from typing import NamedTuple

from scenarios.files.spreadsheets.cells import Line
from scenarios.importing.published import Trip, Visit
from scenarios.importing.timetable.entries import PASSES, Entries
from scenarios.importing.timetable.headings import heading, role

_TIMES = ("arrival", "departure", "time", "pass")


def is_header(cells: Sequence[str]) -> bool:
    if any(cell[:1].isdigit() and ":" in cell for cell in cells):
        return False
    roles = set(map(role, filter(None, cells)))
    return {"train", "station"} <= roles and not roles.isdisjoint(_TIMES)


class _Call(NamedTuple):
    visit: Visit
    lone: bool  # One time stands for both the arrival and the departure.
    line: Line
    columns: dict[str, int]


def read_listed(lines: Sequence[Line], entries: Entries) -> list[Trip]:
    rows = _rows(lines, entries)
    entries.count_days_from([line.cell(at.get(key)) for line, at in rows for key in _TIMES])
    runs: list[tuple[str, list[_Call]]] = []
    latest: dict[str, list[_Call]] = {}
    train = ""
    for line, at in rows:
        before, train = train, entries.name(line, at["train"], "train") or train
        calls = latest.get(train)
        if not (call := _call(line, at, train, calls[-1].visit if calls else None, entries)):
            continue
        # The rows of trains may be mixed, but one that has ended and starts again is another train.
        if not calls or (train != before and _ends(calls[-1].visit) and _starts(call.visit)):
            calls = latest[train] = []
            runs.append((train, calls))
        calls.append(call)
    return [_trip(train, own, entries) for train, calls in runs for own in _repeats(calls)]


def _repeats(calls: list[_Call]) -> list[list[_Call]]:
    """Rows that go through the same stations again and again are trains that share a name."""
    stations = [call.visit.station.casefold() for call in calls]
    # A train that runs a ring or a shuttle comes back to where it began, and so does not fit this.
    for length in (n for n in range(2, len(calls) // 2 + 1) if stations[n] == stations[0]):
        if len(set(stations[:length])) > 1 and stations == stations[:length] * (len(calls) // length):
            return [calls[start : start + length] for start in range(0, len(calls), length)]
    return [calls]


def _call(line: Line, at: dict[str, int], train: str, last: Visit | None, entries: Entries) -> _Call | None:
    station = entries.name(line, at["station"], "station")
    arrival, departure, time, passing = times = [entries.time(line, at.get(key), train) for key in _TIMES]
    timed = any(each is not None for each in times)
    if not station and not timed:
        entries.ignore(line)
        return None
    event = role(line.cell(at.get("call")))
    marks = (line.cell(at.get(key)) for key in _TIMES)
    passes = event == "pass" or passing is not None or any(mark.lower() in PASSES for mark in marks)
    if lone := arrival is None and departure is None:
        time = passing if time is None else time
        arrival, departure = None if event == "departure" else time, None if event == "arrival" else time
    visit = Visit(station, arrival, departure, not passes)
    if not station and last and _ends(last) and _starts(visit):
        visit = visit._replace(station=last.station)
    if not visit.station or not train:
        entries.faults.add(line.place, f"The {'station' if train else 'train'} is missing.", "Name it.")
        return None
    return _Call(visit, lone, line, at)


def _starts(visit: Visit) -> bool:
    return visit.arrival is None and visit.departure is not None


def _ends(visit: Visit) -> bool:
    return visit.arrival is not None and visit.departure is None


def _trip(train: str, calls: list[_Call], entries: Entries) -> Trip:
    visits: list[Visit] = []
    for call in calls:
        _add(visits, call.visit)
    # A lone time is a departure where the train starts, and an arrival where it ends.
    if calls[0].lone and visits[0].arrival == visits[0].departure:
        visits[0] = visits[0]._replace(arrival=None)
    if calls[-1].lone and visits[-1].arrival == visits[-1].departure:
        visits[-1] = visits[-1]._replace(departure=None)
    train_class, vehicle = (
        next(filter(None, (entries.name(call.line, call.columns.get(key), key) for call in calls)), "")
        for key in ("class", "vehicle")
    )
    return Trip(train, visits, train_class, vehicle, calls[0].line.place)


def _add(visits: list[Visit], visit: Visit) -> None:
    """Two rows in turn at one station are its arrival and its departure."""
    before = visits[-1] if visits else None
    if before and before.station == visit.station and before.departure in (None, before.arrival):
        departure = visit.arrival if visit.departure is None else visit.departure
        visits[-1] = before._replace(departure=before.departure if departure is None else departure)
    else:
        visits.append(visit)


def _rows(lines: Sequence[Line], entries: Entries) -> list[tuple[Line, dict[str, int]]]:
    """Each row with the columns of the last header above it."""
    rows, columns, width = [], None, 0
    for line in lines:
        if is_header(line.cells):
            columns = _columns(line, entries)
            width = max(column for column, cell in enumerate(line.cells) if cell) + 1
        elif columns:
            rows.append((line, columns))
            if any(line.cells[width:]):
                remedy = "Name its column, or put quotes round a value that holds the separator."
                entries.faults.add(line.place, "The row has a value under no column.", remedy)
        elif sum(map(bool, line.cells)) > 2 and any(map(entries.is_time, line.cells[2:])):
            entries.faults.add(
                line.place, "This row has times, but is above the header.", "Move or remove it."
            )
        else:
            entries.ignore(line)
    return rows


def _columns(header: Line, entries: Entries) -> dict[str, int]:
    named = sorted((*heading(cell), column) for column, cell in enumerate(header.cells) if cell)
    columns: dict[str, int] = {}
    ranks: dict[str, int] = {}
    for key, rank, column in named:
        if ranks.get(key) == rank:
            cause = f"The column `{header.cells[column]}` is given twice."
            entries.faults.add(header.place, cause, "Keep one, or put the second table under the first.")
        elif key in ("", "aside") or key in columns:
            entries.notes.add("Columns ignored", header.cells[column])
        else:
            columns[key], ranks[key] = column, rank
    return columns
