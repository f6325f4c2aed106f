"""A pandas frame as the lines of a table. A line's number is its position, as `iloc` counts."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from scenarios import limits
from scenarios.clock import clock
from scenarios.errors import Fault, InputError
from scenarios.files.faults import Place
from scenarios.files.scalars import text_of
from scenarios.files.spreadsheets.cells import Line, Number, tidy
from scenarios.files.values import Elapsed, Numeral

if TYPE_CHECKING:
    import pandas

_HEADER = -1


def frame_lines(frame: "pandas.DataFrame", source: str, most: int) -> list[Line]:
    """The names of the columns, and then the rows that are not empty. Raises InputError past `most` rows."""
    place = Place(source)
    for size, limit, what in (len(frame), most, "rows"), (frame.size, limits.MOST_CELLS, "cells"):
        if size > limit:
            cause = f"The table has more than the limit of {limit:,} {what}."
            raise place.error(cause, "Take a part of the railway, or of the day.")
    if frame.columns.nlevels > 1:
        raise place.error("The columns have several levels of names.", "Give each column one name.")
    # An index is a column too, if it has a name of its own.
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    header = [_cell(name, "", Place(source, _HEADER)) for name in frame.columns]
    lines = [Line(Place(source, _HEADER), header)]
    for position, row in enumerate(zip(*(column.array for _, column in frame.items()), strict=True)):
        place = Place(source, position)
        if any(cells := [_cell(value, name, place) for value, name in zip(row, header, strict=True)]):
            lines.append(Line(place, cells))
    return lines


@contextmanager
def naming_rows(source: str) -> Iterator[None]:
    """Faults in the frames under `source` name their row as pandas would: `steps.iloc[3]`."""

    def named(fault: Fault) -> Fault:
        if fault.line is None or fault.file.partition("[")[0] != source:
            return fault
        row = "columns" if fault.line == _HEADER else f"iloc[{fault.line}]"
        return replace(fault, file=f"{fault.file}.{row}", line=None)

    try:
        yield
    except InputError as error:
        raise InputError(map(named, error.faults)) from None


def _cell(value: object, column: str, place: Place) -> str:
    if (text := text_of(value)) is None:
        cause = f"The column `{column}` holds a {type(value).__name__}."
        raise place.error(cause, "Give text, a number or a time. Put spaces between several switches.")
    if isinstance(text, Elapsed):
        return Number(text.seconds) if column.lower().startswith("seconds") else clock(text.seconds)
    if text and isinstance(value, datetime):  # To the second, as in a workbook.
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return Number(text) if isinstance(text, Numeral) else tidy(str(text))
