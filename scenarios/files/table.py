"""The one place where a table is read."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from scenarios.files.faults import Faults, Place
from scenarios.files.fields import Fields
from scenarios.files.formulas import unguarded
from scenarios.files.text import read_text


class Row(Fields):
    def __init__(self, cells: dict[str, str], place: Place, faults: Faults) -> None:
        super().__init__(place, faults)
        self.cells = cells

    def text(self, key: str) -> str:
        return self.cells.get(key, "")


def delimiter_of(line: str) -> str:
    """The tab, semicolon or comma that a header has most of, outside quotes."""
    bare = re.sub(r'"[^"]*"', "", line)
    return max(",;\t", key=bare.count)


def read_table(
    path: Path,
    faults: Faults,
    required: Sequence[str],
    optional: Sequence[str] = (),
    prefix: str | None = None,
) -> Iterator[Row]:
    """The rows under the header. Raises InputError if the table cannot be read at all.

    Other columns are refused unless they begin with `prefix`, since a misspelt one would be lost unseen.
    """
    lines = _lines(path)
    place, header = next(lines, (Place(str(path)), []))
    columns = [_column(cell, prefix) for cell in header]
    _check_header(columns, place, required, optional, prefix)
    for place, cells in lines:
        row = dict(zip(columns, cells, strict=False))
        if any(cells[len(columns) :]) or row.get(""):
            remedy = "Put quotes round a value that holds a comma, and write decimals with a point."
            faults.add(place, "The row has a value under no column.", remedy)
        yield Row(row, place, faults)


def _lines(path: Path) -> Iterator[tuple[Place, list[str]]]:
    file, line = str(path), 1
    reader = csv.reader(io.StringIO(read_text(path)), skipinitialspace=True, strict=True)
    try:
        for row in reader:
            cells = [unguarded(cell.strip()) for cell in row]
            if any(cells):
                yield Place(file, line), cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise Place(file, line).error(f"This is not valid CSV: {error}.", "Check the quotes.") from None


def _column(cell: str, prefix: str | None) -> str:
    """Letter case is ignored, except in the name that follows a prefix."""
    if prefix and cell.lower().startswith(prefix):
        return prefix + cell[len(prefix) :]
    return cell.lower()


def _check_header(
    columns: list[str], place: Place, required: Sequence[str], optional: Sequence[str], prefix: str | None
) -> None:
    known = [*required, *optional]
    if not set(columns) & set(known):
        remedy = f"Begin it with the line `{','.join(known)}`, and separate values by commas."
        raise place.error("The table has no header that names its columns.", remedy)
    faults = Faults()
    for column in filter(None, columns):
        if column not in known and (prefix is None or not column.startswith(prefix)):
            faults.unknown(place, "column", column, known, " in such a table")
        elif columns.count(column) > 1:
            faults.add(place, f"The column `{column}` is given twice.", "Keep one of them.")
    for column in required:
        if column not in columns:
            faults.add(place, f"The column `{column}` is missing.", "Add it.")
    faults.raise_if_any()
