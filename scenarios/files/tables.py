"""The railway as four tables: blocks, links, trains and steps."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from scenarios.errors import InputError
from scenarios.files import values
from scenarios.files.draft import Draft, DraftTrain
from scenarios.files.faults import Faults, Place
from scenarios.files.table import Row, read_table
from scenarios.network import Block, Link
from scenarios.timetable import Call, Step, Train

CLASS_SECONDS = "seconds_"
# Each table's required columns, then its optional ones.
COLUMNS = {
    "blocks": (("block", "station", "kind"), ()),
    "links": (("from", "leaves_by", "to", "enters_by"), ("switches", "usual", "seconds")),
    "trains": (("train",), ("class", "weight", "continues")),
    "steps": (("train", "block", "seconds", "call"), ("arrival", "departure", "weight")),
}

_call: values.Parser[Call] = values.one_of("stop", "pass")


def read_tables(folder: Path, faults: Faults) -> Draft | None:
    """None if a table is unreadable: every name in it would then seem to be unknown."""
    tables = {}
    for name, (required, optional) in COLUMNS.items():
        prefix = CLASS_SECONDS if name == "links" else None
        try:
            tables[name] = list(read_table(folder / f"{name}.csv", faults, required, optional, prefix))
        except InputError as error:
            faults.include(error)
    if len(tables) < len(COLUMNS):
        return None
    trains = list(_trains(tables["trains"], tables["steps"], faults))
    classes = {draft.train.train_class for draft in trains}
    if tables["links"]:
        _check_classes(tables["links"][0], classes)
    return Draft(
        Place(str(folder / "trains.csv")),
        [(block, row.place) for row in tables["blocks"] if (block := _block(row)).name],
        [(link, row.place) for row in tables["links"] if (link := _link(row)).source and link.target],
        trains,
    )


def _block(row: Row) -> Block:
    station = row.text("station")
    return Block(
        row.need("block", str, ""), station, row.need("kind", values.kind, "track" if station else "line")
    )


def _link(row: Row) -> Link:
    return Link(
        row.need("from", str, ""),
        row.need("leaves_by", values.end, "B"),
        row.need("to", str, ""),
        row.need("enters_by", values.end, "A"),
        tuple(row.text("switches").split()),
        row.get("usual", values.yes_or_no, True),
        row.get("seconds", values.seconds),
        {
            column.removeprefix(CLASS_SECONDS): seconds
            for column in row.cells
            if column.startswith(CLASS_SECONDS) and (seconds := row.get(column, values.seconds)) is not None
        },
    )


def _check_classes(row: Row, classes: Collection[str]) -> None:
    """A class may have no trains today, but one that differs only in letter case is a slip."""
    folded = {name.casefold(): name for name in classes}
    for column in row.cells:
        name = column.removeprefix(CLASS_SECONDS)
        if name != column and name not in classes and (meant := folded.get(name.casefold())):
            cause = f"The column `{column}` matches no train's class."
            row.faults.add(Place(row.place.file), cause, f"Did you mean `{CLASS_SECONDS}{meant}`?")


def _trains(train_rows: list[Row], step_rows: list[Row], faults: Faults) -> Iterator[DraftTrain]:
    trains = [(train, row.place) for row in train_rows if (train := _train(row)).name]
    rows_of: dict[str, list[Row]] = {}
    for row in step_rows:
        if name := row.need("train", str, ""):
            rows_of.setdefault(name, []).append(row)
    names = dict.fromkeys(train.name for train, _ in trains)
    for name, rows in rows_of.items():
        if name not in names:
            faults.unknown(rows[0].place, "train", name, names, " in trains.csv")
    for train, place in trains:
        if not (rows := rows_of.get(train.name, [])):
            faults.add(place, f"Train {train.name!r} has no steps.", "List its blocks in steps.csv.")
        before = len(faults)
        steps = tuple(_step(row, train.weight) for row in rows)
        yield DraftTrain(
            replace(train, steps=steps), place, [row.place for row in rows], len(faults) > before
        )


def _train(row: Row) -> Train:
    weight = row.get("weight", values.weight, 1.0)
    return Train(row.need("train", str, ""), (), row.text("class"), weight, row.text("continues"))


def _step(row: Row, train_weight: float) -> Step:
    call: Call = row.get("call", _call) or ""
    return Step(
        row.need("block", str, ""),
        row.need("seconds", values.seconds, 0),
        call,
        row.get("arrival", values.time_of_day),
        row.get("departure", values.time_of_day),
        row.get("weight", values.weight, train_weight if call else 0.0),
    )
