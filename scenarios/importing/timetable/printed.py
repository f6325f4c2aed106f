"""A timetable as it is printed: stations down the side, and a column for each train."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from scenarios.files.spreadsheets.cells import Line, Unreadable
from scenarios.importing.published import Trip, Visit
from scenarios.importing.timetable.entries import PASSES, Entries, is_filler
from scenarios.importing.timetable.headings import role

FORMS = (
    "Head its columns `train`, `station`, `arrival` and `departure`, "
    "or put the stations down the side and each train's name above its column."
)
_EVENTS = ("arrival", "departure", "pass")
# With a capital, a short label is part of a name, as in "Terminal A".
_LABEL = re.compile(r"(?:(.*?)[\s,]+)??\(?((?i:arr(?:ives?|ival)?|dep(?:arts?|arture)?)|an|ab|a|d)\.?\)?")
_FIGURE = re.compile(r"[\d.,\s]*")


class _Block(NamedTuple):
    head: list[Line]
    body: list[Line]


class _Stop(NamedTuple):
    """What the side of a row says."""

    line: Line
    station: str
    event: str


def read_printed(lines: Sequence[Line], entries: Entries) -> list[Trip]:
    blocks = list(_blocks(lines, entries))
    entries.count_days_from([cell for block in blocks for line in block.body for cell in line.cells])
    return [trip for block in blocks for trip in _trips(block, entries)]


def _blocks(lines: Sequence[Line], entries: Entries) -> Iterator[_Block]:
    """Each run of rows with times, under the rows that head it."""
    block, between = _Block([], []), list[Line]()
    timed, filled = set[int](), set[int]()  # The block's columns so far.
    for line in lines:
        times = {column for column, cell in enumerate(line.cells) if entries.is_time(cell)}
        if not times or _role_of(line) == "aside":
            between.append(line)
            continue
        if not block.body or _heads_a_block(between, block.body[-1], filled - timed):
            yield from _if_table(block, entries)
            block, timed, filled = _Block(between, []), set(), set()
        else:
            block.body.extend(_stations_among(between, entries))
        block.body.append(line)
        timed |= times
        filled |= {column for column, cell in enumerate(line.cells) if not is_filler(cell)}
        between = []
    # A last row of names is a footnote, but one with a slip in its only time is not.
    slips = [line for line in between[:1] if block.body and _follows(line, block.body[-1], entries)]
    block.body.extend(slips)
    yield from _if_table(block, entries)
    for line in between[len(slips) :]:
        entries.ignore(line)


def _follows(line: Line, last: Line, entries: Entries) -> bool:
    adjacent = line.place.line == (last.place.line or 0) + 1
    pairs = zip(last.cells, line.cells, strict=False)
    under = any(entries.is_time(above) and not is_filler(cell) for above, cell in pairs)
    return adjacent and under and _role_of(line) not in ("aside", "class", "vehicle", "train", "station")


def _if_table(block: _Block, entries: Entries) -> Iterator[_Block]:
    if len(block.body) > 1:
        yield block
    else:
        for line in block.head + block.body:  # Such as "Printed at 12:30".
            entries.ignore(line)


def _role_of(line: Line) -> str:
    return role(next(filter(None, line.cells)))


def _heads_a_block(between: list[Line], last: Line, side: set[int]) -> bool:
    """Whether these rows name new trains. Else they are stations, whose cells must be times."""
    apart = bool(between) and between[0].place.line != (last.place.line or 0) + 1
    for line in between:
        names = any(not is_filler(cell) for column, cell in enumerate(line.cells) if column not in side)
        labels = [role(cell) for column in side if (cell := line.cell(column))]
        if names and _role_of(line) != "aside" and (apart or not labels or {"train", "station"} & {*labels}):
            return True
        apart = apart or sum(map(bool, line.cells)) == 1  # A title, such as "Northbound".
    return False


def _stations_among(between: list[Line], entries: Entries) -> Iterator[Line]:
    for line in between:
        if _role_of(line) == "aside":
            entries.ignore(line)
        else:
            yield line


def _trips(block: _Block, entries: Entries) -> Iterator[Trip]:
    head, body = block
    width = range(max(len(line.cells) for line in body))
    timed = [c for c in width if any(entries.is_time(line.cell(c)) for line in body)]
    header = _header(head, timed)
    sides = _sides(block, header, timed, entries) if header else {}
    if not header or not sides:
        cause = "No station stands beside these times." if header else "No row above names each train here."
        entries.faults.add(body[0].place, cause, FORMS)
        return
    timed = [column for column in timed if role(header.cell(column)) != "aside"]
    if _is_another_form(header, timed, next(iter(sides.values()))):
        entries.faults.add(header.place, "This row does not seem to name trains.", FORMS)
        return
    details = {_role_of(line): line for line in head}
    for line in head:
        if line is not header and _role_of(line) not in ("class", "vehicle"):
            entries.ignore(line)
    for column in timed:
        name = entries.name(header, column, "train")
        stops = sides[max((side for side in sides if side < column), default=min(sides))]
        train_class, vehicle = (
            entries.name(details[key], column, key) if key in details else "" for key in ("class", "vehicle")
        )
        yield Trip(name, _visits(stops, column, name, entries), train_class, vehicle, header.place)


def _header(head: list[Line], timed: list[int]) -> Line | None:
    """The row that names the trains: the one labelled so, or else the one that best tells them apart."""

    def merit(line: Line) -> tuple[bool, int, bool]:
        roles = set(map(role, line.cells))
        return "train" in roles, len({line.cell(column) for column in timed}), "station" in roles

    named = (line for line in head if all(map(line.cell, timed)))
    return max(
        (line for line in named if _role_of(line) not in ("class", "vehicle")), key=merit, default=None
    )


def _is_another_form(header: Line, timed: list[int], stops: list[_Stop]) -> bool:
    """Trains down the side, or a list of calls under unknown headings, would else be read as nonsense."""
    trains = [header.cell(column) for column in timed]
    if any(role(name) in (*_EVENTS, "time") and len(name) > 2 for name in trains):
        return True
    if any(re.search(r"\d", name) for name in trains):
        return False
    stations = [station for station, _ in groupby(stop.station for stop in stops)]
    numbered = all(re.search(r"\d", station) for station in stations)
    labelled = "station" in map(role, header.cells)
    return (numbered and not labelled) or (len(trains) <= 2 and len(stations) > len(set(stations)) + 1)


def _sides(block: _Block, header: Line, timed: list[int], entries: Entries) -> dict[int, list[_Stop]]:
    """The stations in each column that lists them. Tables may stand side by side."""
    body = block.body
    sides: dict[int, list[_Stop]] = {}
    width = range(max(len(line.cells) for line in [header, *body]))
    trains = {column for column in timed if role(header.cell(column)) != "aside"}
    for is_train, run in groupby(width, trains.__contains__):
        if is_train:
            continue
        words = {c: [cell for line in body if not is_filler(cell := line.cell(c))] for c in run}
        events = [c for c in words if words[c] and all(role(cell) in _EVENTS for cell in words[c])]
        named = [c for c in words if role(header.cell(c)) == "station" and words[c]] or [
            c
            for c in words
            if c not in events
            and role(header.cell(c)) != "aside"
            and not all(_FIGURE.fullmatch(cell) or isinstance(cell, Unreadable) for cell in words[c])
            # Past the first, a column such as "then every hour" must not pass for stations.
            and (not sides or not any(cell.islower() for cell in words[c]))
            and 2 * len(words[c]) >= len(body)
        ]
        used = named[:1] + [c for c in events if c not in named][:1] if named else events
        if named:
            sides[named[0]] = list(_stops(body, named[0], used[1] if used[1:] else None, entries))
        for column in (c for c in words if c not in used and (words[c] or header.cell(c))):
            if unread := [line for line in body if isinstance(line.cell(column), Unreadable)]:
                entries.time(unread[0], column, header.cell(column))
            case = f"{header.cell(column)} ({' '.join(words[column])[:40] or 'no times'})"
            entries.notes.add("Columns ignored", case.strip())
    return sides


def _stops(body: list[Line], column: int, events: int | None, entries: Entries) -> Iterator[_Stop]:
    station = ""
    for line in body:
        name, event = entries.name(line, column, "station"), role(line.cell(events))
        if events is None and (match := _LABEL.fullmatch(name)):
            name, event = match[1] or "", role(match[2])
        # A station is often named once for its two rows.
        station = name if name and name not in '"〃' else station if event or name else ""
        yield _Stop(line, station, event)


def _visits(stops: list[_Stop], column: int, train: str, entries: Entries) -> list[Visit]:
    calls: list[tuple[str, str, int]] = []
    passed: dict[int, list[str]] = {}  # The stations that are marked as passed, by the calls above them.
    for line, station, event in stops:
        if station and line.cell(column).lower() in PASSES:
            passed.setdefault(len(calls), []).append(station)
        if (time := entries.time(line, column, train)) is not None:
            calls.append((station, event, time))
            if not station:
                entries.faults.add(line.place, "The station is missing.", "Name it.")
    between = {
        frozenset((calls[n - 1][0], calls[n][0])): stations
        for n, stations in passed.items()
        if 0 < n < len(calls)
    }
    # 00:00 may stand for a blank, so it tells the direction only where nothing else does.
    gaps = _gaps([call for call in calls if call[2]]) or _gaps(calls)
    upward = (sum((gap > 0) - (gap < 0) for gap in gaps), sum(gaps)) < (0, 0)
    if upward:
        entries.notes.add("Read from the bottom of the page up, as their times run that way", train)
        calls.reverse()
    visits: list[Visit] = []
    for station, group in groupby(calls, lambda call: call[0]):
        (_, event, first), *others = group
        last = others[-1][2] if others else first
        # The labels are for trains that run down the page, and others may or may not follow them.
        if _gap(first, last) < 0 if upward else others and (event, others[-1][1]) == ("departure", "arrival"):
            first, last = last, first
        only = "" if others or upward else event
        arrival, departure = None if only == "departure" else first, None if only == "arrival" else last
        ends = frozenset((visits[-1].station if visits else "", station))
        on_the_way = dict.fromkeys(between.get(ends, [])[:: -1 if upward else 1])
        visits += [Visit(name, None, None, stops=False) for name in on_the_way if name not in ends]
        visits.append(Visit(station, arrival, departure, event != "pass"))
    if len(visits) > 1:
        # A lone time is a departure where the train starts, and an arrival where it ends.
        if calls[0][0] != calls[1][0]:
            visits[0] = visits[0]._replace(arrival=None, departure=calls[0][2])
        if calls[-1][0] != calls[-2][0]:
            visits[-1] = visits[-1]._replace(arrival=calls[-1][2], departure=None)
    return visits


def _gaps(calls: list[tuple[str, str, int]]) -> list[int]:
    return [_gap(before[2], after[2]) for before, after in pairwise(calls) if before[0] != after[0]]


def _gap(before: int, after: int) -> int:
    """The shorter way round the clock."""
    return (after - before + 43200) % 86400 - 43200
