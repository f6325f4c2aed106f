"""The one place where a table with named columns is read."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TypeVar

from scenarios import limits
from scenarios.files import values
from scenarios.files.faults import Faults, Place
from scenarios.files.fields import Fields
from scenarios.files.spreadsheets.cells import Line, Times, flaw
from scenarios.files.spreadsheets.delimited import MOST_TITLE_ROWS, Delimited
from scenarios.files.spreadsheets.sheets import Sheet, TableFile

T = TypeVar("T")

_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments")
_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average", "median")
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(?:[eE][-+]?\d+|\s*[a-z]+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


class _Shared(NamedTuple):
    """What the rows of one table have in common."""

    columns: dict[str, int]
    times: Times
    points_may_group: bool


class Row(Fields):
    __slots__ = ("_cells", "_table")

    def __init__(self, line: Line, table: _Shared, faults: Faults) -> None:
        self.place, self._cells = line
        self.faults = faults
        self._table = table

    @property
    def columns(self) -> Sequence[str]:
        return list(self._table.columns)

    def text(self, key: str) -> str:
        column = self._table.columns.get(key)
        return self._cells[column] if column is not None and column < len(self._cells) else ""

    def name(self, key: str) -> str:
        return self.get(key, str, "")

    def parsed(self, key: str, text: str, parse: values.Parser[T], place: Place) -> T | None:
        if type(text) is not str:
            if found := flaw(text, as_name=parse is str):
                self.faults.add(place, f"`{key}` {found[0]}", found[1])
                return None
        elif ("," in text or (self._table.points_may_group and "." in text)) and _may_group(parse):
            return super().parsed(key, text, lambda text: parse(_with_point(text)), place)
        return super().parsed(key, str(text), parse, place)

    def is_summary(self) -> bool:
        """Whether it is labelled as a figure of the rows above it."""
        return next(filter(None, self._cells)).lower().rstrip(":") in _SUMMARIES

    def time(self, key: str) -> int | None:
        return self.get(key, self._table.times)


def delimiter_of(line: str) -> str:
    """The tab, semicolon or comma that a header has most of, outside quotes."""
    bare = re.sub(r'"[^"]*"', "", line)
    return max(",;\t", key=bare.count)


def read_table(
    source: Path | TableFile,
    faults: Faults,
    required: Sequence[str],
    optional: Sequence[str] = (),
    prefix: str | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    most: int = limits.MOST_STEPS,
) -> list[Row]:
    """The rows under the header, up to `most`. Raises InputError if the table cannot be read at all.

    Other columns are refused, since a misspelt one would be lost unseen, unless they hold remarks or
    begin with `prefix`.
    """
    file = source if isinstance(source, TableFile) else TableFile(source)
    names = _Names(required, optional, prefix)
    found, top, rest = _choose_sheet(file, names, sheet, encoding)
    at = names.header_among(top)
    header = names.columns(top[at])
    text = found.lines if isinstance(found.lines, Delimited) else None
    lines = _at_most(most, chain(top[at + 1 :], rest), text, Place(top[at].place.file))
    lines = [line for line in lines if line.cells != top[at].cells]  # A header may be repeated on each page.
    _check_title(top[:at], lines, len(header), faults)
    return _rows(header, lines, faults, bool(text and text.points_may_group))


def read_lines(
    lines: Sequence[Line],
    faults: Faults,
    required: Sequence[str],
    optional: Sequence[str],
    prefix: str | None,
) -> list[Row]:
    """The same for a table whose first line is known to be its header."""
    return _rows(_Names(required, optional, prefix).columns(lines[0]), lines[1:], faults, False)


def _rows(header: dict[str, int], lines: Sequence[Line], faults: Faults, points_may_group: bool) -> list[Row]:
    timed = [header[key] for key in ("arrival", "departure") if key in header]
    times = Times(line.cell(column) for line in lines for column in timed)
    shared = _Shared(header, times, points_may_group)
    width = max(header.values()) + 1
    gaps = sorted(set(range(width)) - set(header.values()))
    for line in lines:
        if any(line.cells[width:]) or (gaps and any(map(line.cell, gaps))):
            remedy = "Name its column, or put quotes round a value that holds the separator."
            faults.add(line.place, "The row has a value under no column.", remedy)
    return [Row(line, shared, faults) for line in lines]


class _Names:
    """The names that a table's columns may have."""

    def __init__(self, required: Sequence[str], optional: Sequence[str], prefix: str | None) -> None:
        self._required, self._prefix = required, prefix
        self.known = [*required, *optional]

    def likeness(self, cells: list[str]) -> int:
        return len({self._column(cell) for cell in cells if cell}.intersection(self.known))

    def header_among(self, top: Sequence[Line]) -> int:
        scores = [self.likeness(line.cells) for line in top]
        at = scores.index(max(scores))
        # A title such as "Minutes" looks as much like the header as the header does.
        while scores[at + 1 : at + 2] == [scores[at]]:
            at += 1
        return at

    def is_complete(self, top: Sequence[Line]) -> bool:
        return any(set(self._required) <= set(map(self._column, line.cells)) for line in top)

    def columns(self, header: Line) -> dict[str, int]:
        """Where each column is. Raises InputError unless the header is right."""
        faults, columns = Faults(), dict[str, int]()
        for index, column in enumerate(map(self._column, header.cells)):
            if not column:
                continue
            if column in _REMARKS:
                column = f"{column} {index}"
            elif column not in self.known and (self._prefix is None or not column.startswith(self._prefix)):
                faults.unknown(header.place, "column", column, self.known, " in such a table")
            elif column in columns:
                faults.add(header.place, f"The column `{column}` is given twice.", "Keep one of them.")
            columns[column] = index
        for column in self._required:
            if column not in columns:
                faults.add(header.place, f"The column `{column}` is missing.", "Add it.")
        faults.raise_if_any()
        return columns

    def _column(self, cell: str) -> str:
        """Letter case and spacing are ignored, except in the name that follows a prefix."""
        plain = "_".join(re.findall(r"[^\s_-]+", cell.lower()))
        if self._prefix and plain.startswith(self._prefix):
            return self._prefix + re.sub(r"^[\s_-]\s*", "", cell[len(self._prefix) - 1 :].lstrip())
        return plain


def _choose_sheet(
    file: TableFile, names: _Names, name: str | None, encoding: str | None
) -> tuple[Sheet, list[Line], Iterator[Line]]:
    """The one sheet that holds the table, with its first rows and the rest."""
    found = []
    for sheet in file.sheets(names.likeness, encoding, name):
        rest = iter(sheet.lines)
        top = [] if sheet.hidden else list(islice(rest, MOST_TITLE_ROWS))
        if any(names.likeness(line.cells) for line in top):
            found.append((sheet, top, rest))
    if not found:
        remedy = f"Begin it with the row `{','.join(names.known)}`."
        place = Place(f"{file.path}[{name}]" if name else file.place.file, 1)
        raise place.error("The table has no header that names its columns.", remedy)
    complete = [each for each in found if names.is_complete(each[1])]
    if len(complete) > 1:
        cause = f"The sheets {' and '.join(repr(each[0].name) for each in complete)} could each be the table."
        raise file.place.error(cause, "Keep one of them, or hide the others.")
    return (complete or found)[0]


def _at_most(most: int, lines: Iterator[Line], text: Delimited | None, place: Place) -> list[Line]:
    if not (text and text.surely_exceeds(most)) and len(kept := list(islice(lines, most + 1))) <= most:
        return kept
    cause = f"The table has more than the limit of {most:,} rows."
    raise place.error(cause, "Take a part of the railway, or of the day.")


def _check_title(title: Sequence[Line], lines: Sequence[Line], width: int, faults: Faults) -> None:
    """Sorting a sheet can move its header down, and the rows above must not pass for a title."""
    for place, cells in title:
        filled = [(column, cell) for column, cell in enumerate(cells) if cell]
        if len(filled) >= min(width, 2) and any(
            line.cell(column) == cell for line in lines[:1000] for column, cell in filled[:20]
        ):
            faults.add(place, "This row is above the header, but looks like data.", "Move or remove it.")


def _may_group(parse: object) -> bool:
    return parse is not str and not isinstance(parse, values.Degrees)


def _with_point(text: str) -> str:
    if match := _GROUPED.fullmatch(text):
        whole = text.replace(match[1], "")
        raise values.BadValue(f"It may mean thousands or decimals: write {whole} or {text}0.")
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text
