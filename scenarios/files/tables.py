"""The railway as four tables: blocks, links, trains and steps."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files import values
from scenarios.files.draft import Draft, DraftTrain
from scenarios.files.faults import Faults, Place
from scenarios.files.scalars import is_frame
from scenarios.files.spreadsheets.frames import frame_lines
from scenarios.files.spreadsheets.table import Row, read_lines, read_table
from scenarios.files.spreadsheets.table_files import find_tables
from scenarios.files.text import shared_encoding
from scenarios.network import Block, Kind, Link
from scenarios.timetable import Call, Step, Train

CLASS_SECONDS = "seconds_"
# Each table's required columns, then its optional ones.
COLUMNS = {
    "blocks": (("block", "station", "kind"), ("crossovers",)),
    "links": (("from", "leaves_by", "to", "enters_by"), ("switches", "usual", "seconds")),
    "trains": (("train",), ("class", "weight", "continues", "divides_from", "joins")),
    "steps": (("train", "block", "seconds", "call"), ("arrival", "departure", "weight")),
}
_PREFIXES = {"links": CLASS_SECONDS}
_MOST_ROWS = {
    "blocks": limits.MOST_BLOCKS,
    "links": limits.MOST_LINKS,
    "trains": limits.MOST_TRAINS,
    "steps": limits.MOST_STEPS,
}

_call: values.Parser[Call] = values.one_of("stop", "pass")


def read_tables(path: Path, faults: Faults, encoding: str | None = None) -> Draft | None:
    """From a folder or a workbook. None if a table is unreadable: its names would then seem to be unknown."""
    files = find_tables(path, COLUMNS, faults)
    try:
        texts = [(file.data, file.place) for file, _ in files.values() if not file.workbook]
        encoding = encoding or shared_encoding(texts)
    except InputError as error:
        faults.include(error)
        return None
    tables = {}
    for name, (file, sheet) in files.items():
        prefix = _PREFIXES.get(name)
        try:
            tables[name] = read_table(
                file, faults, *COLUMNS[name], prefix, sheet=sheet, encoding=encoding, most=_MOST_ROWS[name]
            )
        except InputError as error:
            faults.include(error)
    return _draft(tables, files["trains"][0].place, faults) if len(tables) == len(COLUMNS) else None


def read_frames(frames: Mapping[Any, Any], source: str, faults: Faults) -> Draft | None:
    """The same from a pandas frame for each table."""
    tables = {}
    for name in frames:
        if name not in COLUMNS:
            faults.unknown(Place(source), "table", str(name), COLUMNS)
    for name, columns in COLUMNS.items():
        place = Place(f"{source}[{name!r}]")
        if name not in frames:
            faults.add(Place(source), f"The table `{name}` is missing.", f"Give all of {', '.join(COLUMNS)}.")
        elif not is_frame(frames[name]):
            faults.add(place, f"This is a {type(frames[name]).__name__}.", "Give a pandas DataFrame.")
        else:
            try:
                lines = frame_lines(frames[name], place.file, _MOST_ROWS[name])
                tables[name] = read_lines(lines, faults, *columns, _PREFIXES.get(name))
            except InputError as error:
                faults.include(error)
    return _draft(tables, Place(f"{source}['trains']"), faults) if len(tables) == len(COLUMNS) else None


def _draft(tables: Mapping[str, list[Row]], of_trains: Place, faults: Faults) -> Draft:
    trains = list(_trains(tables["trains"], tables["steps"], faults))
    links = tables["links"]
    classes = _class_columns(links[0].columns if links else (), {draft.train.train_class for draft in trains})
    return Draft(
        of_trains,
        [(block, row.place) for row in tables["blocks"] if (block := _block(row)).name],
        [(link, row.place) for row in links if (link := _link(row, classes)).source and link.target],
        trains,
    )


def _block(row: Row) -> Block:
    station = row.name("station")
    name = row.need("block", str, "")
    kind: Kind = row.need("kind", values.kind, "track" if station else "line")
    return Block(name, station, kind, row.get("crossovers", values.yes_or_no, True))


def _link(row: Row, classes: Mapping[str, str]) -> Link:
    return Link(
        row.need("from", str, ""),
        row.need("leaves_by", values.end, "B"),
        row.need("to", str, ""),
        row.need("enters_by", values.end, "A"),
        tuple(row.name("switches").split()),
        row.get("usual", values.yes_or_no, True),
        row.get("seconds", values.seconds),
        {
            name: seconds
            for name, column in classes.items()
            if (seconds := row.get(column, values.seconds)) is not None
        },
    )


def _class_columns(columns: Sequence[str], classes: Collection[str]) -> dict[str, str]:
    """The column of each class, in any letter case that leaves no doubt. A class may have no trains today."""
    typed = [column.removeprefix(CLASS_SECONDS) for column in columns if column.startswith(CLASS_SECONDS)]
    found = {}
    for name in typed:
        meant = [each for each in classes if each.casefold() == name.casefold()]
        alone = sum(each.casefold() == name.casefold() for each in typed) == 1
        found[meant[0] if len(meant) == 1 and alone else name] = CLASS_SECONDS + name
    return found


def _trains(train_rows: list[Row], step_rows: list[Row], faults: Faults) -> Iterator[DraftTrain]:
    trains = [(train, row.place) for row in train_rows if (train := _train(row)).name]
    rows_of: dict[str, list[Row]] = {}
    for row in step_rows:
        if name := row.need("train", str, ""):
            rows_of.setdefault(name, []).append(row)
    names = dict.fromkeys(train.name for train, _ in trains)
    for name, rows in rows_of.items():
        if name not in names:
            faults.unknown(rows[0].place, "train", name, names, " in the table of trains")
    for train, place in trains:
        if not (rows := rows_of.get(train.name, [])):
            faults.add(place, f"Train {train.name!r} has no steps.", "List its blocks in the table of steps.")
        before = len(faults)
        steps = tuple(_step(row, train.weight) for row in rows)
        yield DraftTrain(
            replace(train, steps=steps), place, [row.place for row in rows], len(faults) > before
        )


def _train(row: Row) -> Train:
    weight = row.get("weight", values.weight, 1.0)
    stock = map(row.name, ("continues", "divides_from", "joins"))
    return Train(row.need("train", str, ""), (), row.name("class"), weight, *stock)


def _step(row: Row, train_weight: float) -> Step:
    call: Call = row.get("call", _call) or ""
    return Step(
        row.need("block", str, ""),
        row.need("seconds", values.seconds, 0),
        call,
        row.time("arrival"),
        row.time("departure"),
        row.get("weight", values.weight, train_weight if call else 0.0),
    )
