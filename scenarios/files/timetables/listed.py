"""A timetable with a row for each call."""

from collections.abc import Sequence

from scenarios.files.cells import Line
from scenarios.files.timetables.entries import Entries, is_filler, quoted
from scenarios.files.timetables.headings import heading, role
from scenarios.importing.published import Trip, Visit

_TIMES = ("arrival", "departure", "time", "pass")


def is_header(cells: Sequence[str]) -> bool:
    if any(cell[:1].isdigit() and ":" in cell for cell in cells):
        return False
    roles = set(map(role, filter(None, cells)))
    return {"train", "station"} <= roles and not roles.isdisjoint(_TIMES)


def read_listed(lines: Sequence[Line], entries: Entries) -> list[Trip]:
    trips: dict[str, Trip] = {}
    visits: dict[str, list[Visit]] = {}
    rows = _rows(lines, entries)
    entries.count_days_from([line.cell(at.get(key)) for line, at in rows for key in _TIMES])
    train, single = "", set()
    for line, at in rows:
        before, train = train, entries.name(line, at["train"], "train") or train
        station = entries.name(line, at["station"], "station")
        arrival, departure, time, passing = (entries.time(line, at.get(key), train) for key in _TIMES)
        timed = (arrival, departure, time, passing) != (None,) * 4
        if not station and not timed:
            entries.notes.add("Rows ignored, as they hold no call", quoted(line))
            continue
        if not station and train == before and visits.get(train):
            station = visits[train][-1].station if _only_departs(visits[train][-1], arrival) else ""
        if not station or not train:
            entries.faults.add(line.place, f"The {'station' if train else 'train'} is missing.", "Name it.")
            continue
        call = role(line.cell(at.get("call")))
        marks = [cell for key in _TIMES if (cell := line.cell(at.get(key))) and is_filler(cell)]
        passes = call == "pass" or passing is not None or any(m == "|" or role(m) == "pass" for m in marks)
        if arrival is None and departure is None:
            time = passing if time is None else time
            arrival, departure = None if call == "departure" else time, None if call == "arrival" else time
            single.add((train, station))
        trip = trips.get(train) or Trip(train, visits.setdefault(train, []), place=line.place)
        trips[train] = trip._replace(
            train_class=trip.train_class or entries.name(line, at.get("class"), "class"),
            vehicle=trip.vehicle or entries.name(line, at.get("vehicle"), "vehicle"),
        )
        if timed or not passes:
            _add(visits[train], Visit(station, arrival, departure, not passes))
    for train, made in visits.items():
        # A lone time is a departure where the train starts, and an arrival where it ends.
        if len(made) > 1 and (train, made[0].station) in single and made[0].arrival == made[0].departure:
            made[0] = made[0]._replace(arrival=None)
        if len(made) > 1 and (train, made[-1].station) in single and made[-1].arrival == made[-1].departure:
            made[-1] = made[-1]._replace(departure=None)
    return list(trips.values())


def _only_departs(before: Visit, arrival: int | None) -> bool:
    return before.departure is None and arrival is None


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
    rows, columns = [], None
    for line in lines:
        if is_header(line.cells):
            columns = _columns(line, entries)
        elif columns:
            rows.append((line, columns))
            header = columns["header width"]
            if any(line.cells[header:]):
                remedy = "Name its column, or put quotes round a value that holds the separator."
                entries.faults.add(line.place, "The row has a value under no column.", remedy)
        elif sum(map(bool, line.cells)) > 2 and any(map(entries.is_time, line.cells[2:])):
            entries.faults.add(
                line.place, "This row has times, but is above the header.", "Move or remove it."
            )
        else:
            entries.notes.add("Rows ignored, as they hold no call", quoted(line))
    return rows


def _columns(header: Line, entries: Entries) -> dict[str, int]:
    named = sorted((*heading(cell), column) for column, cell in enumerate(header.cells) if cell)
    columns = {"header width": max(column for *_, column in named) + 1}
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
