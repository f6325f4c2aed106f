"""A plain timetable, from a CSV file, a workbook or a frame."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios import limits
from scenarios.clock import DAY
from scenarios.files.faults import Faults, Place
from scenarios.files.spreadsheets.cells import Line
from scenarios.files.spreadsheets.delimited import MOST_TITLE_ROWS, Delimited
from scenarios.files.spreadsheets.frames import frame_lines
from scenarios.files.spreadsheets.sheets import Sheet, TableFile
from scenarios.importing.duplicates import COPY, copies
from scenarios.importing.platform_names import JOINED, without_platform
from scenarios.importing.published import Notes, Published, Trip, Visit
from scenarios.importing.timetable.entries import Entries, has_colon_time
from scenarios.importing.timetable.headings import role
from scenarios.importing.timetable.listed import is_header, read_listed
from scenarios.importing.timetable.printed import FORMS, read_printed

if TYPE_CHECKING:
    import pandas


def read_timetable(path: Path, *, sheet: str | None = None, encoding: str | None = None) -> Published:
    """Read every sheet that holds a timetable, or the one named. Raises InputError with every fault."""
    file, faults, notes = TableFile(path), Faults(), Notes()
    trips: list[Trip] = []
    read = []
    for each in file.sheets(_likeness, encoding, sheet):
        if each.hidden:
            notes.add("Sheets ignored, as they are hidden", each.name)
        elif found := _read(each, file.place, faults, notes):
            trips += found
            read.append(each.name)
        else:
            notes.add("Sheets ignored, as they hold no timetable", each.name)
        if len(trips) > limits.MOST_TRAINS:
            raise file.place.error(*_too_many(limits.MOST_TRAINS, "trains"))
    for name in read if len(read) > 1 else ():
        notes.add("Sheets read together, as the trains of one day", name)
    hint = " Times that are stored as fractions of a day need a time format." if file.workbook else ""
    trips = _finished(trips, file.place, hint, faults, notes)
    source = f"the sheet {read[0]} of {path.name}" if sheet else f"the timetable {path.name}"
    return Published(path.stem, source, trips, notes=notes)


def read_frame(frame: "pandas.DataFrame", name: str) -> Published:
    """The same from a frame, which messages call `name`."""
    place, faults, notes = Place(name), Faults(), Notes()
    if frame.index.names == [None] and frame.index.inferred_type == "string":
        frame = frame.rename_axis("station")  # As it is where each train has a column.
    trips = _read(Sheet("", frame_lines(frame, name, limits.MOST_STEPS)), place, faults, notes)
    if len(trips) > limits.MOST_TRAINS:
        raise place.error(*_too_many(limits.MOST_TRAINS, "trains"))
    hint = " Give times as text, times or timedeltas, and not as numbers."
    return Published(name, "a frame", _finished(trips, place, hint, faults, notes), notes=notes)


def _finished(trips: list[Trip], place: Place, hint: str, faults: Faults, notes: Notes) -> list[Trip]:
    _check_clock(trips, faults)
    faults.raise_if_any()
    trips = list(_whole(_at_stations(list(_spelt_alike(trips, notes)), notes), notes))
    if not (trips := list(_named_apart(_once(trips, notes), notes))):
        raise place.error("No train with two calls was found.", FORMS + hint)
    for cases in notes.cases.values():
        cases[:] = dict.fromkeys(cases)
    return trips


def _likeness(cells: list[str]) -> int:
    return sum(bool(role(cell)) or has_colon_time(cell) for cell in cells if cell)


def _read(sheet: Sheet, place: Place, faults: Faults, notes: Notes) -> list[Trip]:
    if isinstance(sheet.lines, Delimited) and sheet.lines.surely_exceeds(limits.MOST_STEPS):
        raise place.error(*_too_many(limits.MOST_STEPS, "rows"))
    lines: list[Line] = []
    cells = 0
    for line in sheet.lines:
        lines.append(line)
        if (cells := cells + len(line.cells)) > limits.MOST_CELLS:
            raise place.error(*_too_many(limits.MOST_CELLS, "cells"))
    entries = Entries(lines, faults, notes)
    if any(is_header(line.cells) for line in lines[:MOST_TITLE_ROWS]):
        return read_listed(lines, entries)
    if len(lines) * max((len(line.cells) for line in lines), default=0) > limits.MOST_CELLS:
        raise place.error(*_too_many(limits.MOST_CELLS, "cells"))
    has_times = any(entries.is_time(cell) for line in lines for cell in line.cells)
    return read_printed(lines, entries) if has_times else []


def _too_many(most: int, what: str) -> tuple[str, str]:
    return f"The timetable has more than the limit of {most:,} {what}.", "Take a part of it."


def _whole(trips: Iterable[Trip], notes: Notes) -> Iterator[Trip]:
    """Join a train that goes on in another column or sheet."""
    joined: list[Trip] = []
    latest: dict[str, int] = {}
    for trip in trips:
        at = latest.get(trip.name)
        if at is not None and (visits := _join(joined[at], trip) or _join(trip, joined[at])):
            joined[at] = joined[at]._replace(visits=visits)
            notes.add("Joined, as they go on in another column or sheet", trip.name)
        else:
            latest[trip.name] = len(joined)
            joined.append(trip)
    for trip in joined:
        if len(trip.visits) > 1:
            yield trip
        else:
            notes.add("Left out, as they have fewer than two calls", trip.name)


def _join(first: Trip, second: Trip) -> list[Visit] | None:
    if len(first.visits) < 2 or len(second.visits) < 2:
        return None
    (*before, end), (start, *after) = first.visits, second.visits
    if end.station != start.station or end.arrival is None or start.departure is None:
        return None
    turns_back = after[0].station in {visit.station for visit in before}
    if turns_back or (start.departure - end.arrival) % DAY > 2 * 3600:
        return None
    return [*before, end._replace(departure=start.departure), *after]


def _spelt_alike(trips: Iterable[Trip], notes: Notes) -> Iterator[Trip]:
    """Letter case makes no other station. The first spelling is kept."""
    spellings: dict[str, str] = {}
    for trip in trips:
        visits = [
            v._replace(station=spellings.setdefault(v.station.casefold(), v.station)) for v in trip.visits
        ]
        for old, new in zip(trip.visits, visits, strict=True):
            if old.station != new.station:
                notes.add(
                    "Stations taken as one, as they differ only in letter case",
                    f"{new.station}, {old.station}",
                )
        yield trip._replace(visits=visits)


def _at_stations(trips: list[Trip], notes: Notes) -> list[Trip]:
    """Names that differ only in the platform are one station."""
    alike = defaultdict(list)
    for name in dict.fromkeys(visit.station for trip in trips for visit in trip.visits):
        alike[without_platform(name).casefold()].append(name)
    stations: dict[str, str] = {}
    for names in alike.values():
        if len(names) > 1:
            stations |= dict.fromkeys(names, station := without_platform(names[0]))
            notes.add(JOINED, f"{station}: {', '.join(names)}")
    if not stations:
        return trips
    return [
        trip._replace(visits=[v._replace(station=stations.get(v.station, v.station)) for v in trip.visits])
        for trip in trips
    ]


def _once(trips: list[Trip], notes: Notes) -> list[Trip]:
    kept = dict(enumerate(trips))
    for index, first in copies(trips, [trip.name for trip in trips]).items():
        copy = kept.pop(index)
        kept[first] = kept[first]._replace(vehicle=kept[first].vehicle or copy.vehicle)
        notes.add(COPY, f"{copy.name} (of {kept[first].name})")
    return list(kept.values())


def _check_clock(trips: Sequence[Trip], faults: Faults) -> None:
    """A train that runs from 12:50 to 1:10, with no time after 13:00 anywhere, is on a 12-hour clock."""
    hours = {
        trip.name: [time // 3600 for visit in trip.visits for time in visit[1:3] if time is not None]
        for trip in trips
    }
    if max((hour for own in hours.values() for hour in own), default=0) == 12:
        for trip in trips:
            if any({a, b} == {1, 12} for a, b in pairwise(hours[trip.name])):
                cause = f"Train {trip.name!r} goes from 12 o'clock to 1: its times may be AM or PM."
                faults.add(trip.place, cause, "Use the 24-hour clock, or add AM and PM.")


def _named_apart(trips: Iterable[Trip], notes: Notes) -> Iterator[Trip]:
    trips = list(trips)
    taken = {trip.name for trip in trips}
    numbers: dict[str, Iterator[int]] = {}
    for trip in trips:
        if trip.name not in numbers:
            numbers[trip.name] = count(2)
            yield trip
            continue
        name = next(name for n in numbers[trip.name] if (name := f"{trip.name}-{n}") not in taken)
        taken.add(name)
        notes.add("Renamed, as another train has the same name", name)
        yield trip._replace(name=name)
