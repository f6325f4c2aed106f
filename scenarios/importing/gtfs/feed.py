"""The tables of a feed, row by row."""

import csv
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import chain

from scenarios.files.faults import Place
from scenarios.files.spreadsheets.table import delimiter_of
from scenarios.importing.gtfs.archive import Archive
from scenarios.importing.gtfs.lines import batches
from scenarios.importing.published import Notes
from scenarios.limits import MOST_FEED_ROWS, MOST_FEED_VALUE

REPEATED_ID = "Rows left out, as an earlier row has the same id"
Row = tuple[int, list[str]]  # Its line and its cells.


@dataclass(frozen=True)
class Feed:
    archive: Archive
    encoding: str | None = None
    notes: Notes = field(default_factory=Notes)

    def rows(
        self, name: str, required: str, optional: str = "", only: Container[str] | None = None
    ) -> Iterator[Row]:
        """The cells under those columns, in that order. A file that is absent or empty has no rows.

        With `only`, just the rows whose first cell is in it, which spares most of the work on a large file.
        """
        if name not in self.archive:
            return
        records = self._records(name)
        line, header = next(records, (0, []))
        if not header:
            return
        header = [cell.strip().lower() for cell in header]
        if missing := [f"`{column}`" for column in required.split() if column not in header]:
            cause = f"The header has no column {' or '.join(missing)}."
            raise self.place(name, line).error(cause, "Name the columns in the first line, as GTFS requires.")
        columns = [header.index(c) if c in header else -1 for c in f"{required} {optional}".split()]
        padding = [""] * len(header)
        for line, cells in records:
            cells += padding  # For short rows; and an absent column is read from the end.
            if only is None or cells[columns[0]].strip() in only:
                row = [cells[column].strip() for column in columns]
                if (longest := max(map(len, row))) > MOST_FEED_VALUE:
                    cause = f"A value has {longest:,} characters, and the limit is {MOST_FEED_VALUE:,}."
                    raise self.place(name, line).error(cause, "Shorten it, or check the quotes.")
                yield line, row

    def columns(self, name: str) -> list[str]:
        _, header = next(self._records(name), (0, []))
        return [cell.strip().lower() for cell in header]

    def place(self, name: str, line: int | None = None) -> Place:
        return Place(self.archive.place(name).file, line)

    def note(self, finding: str, name: str, line: int, detail: str) -> None:
        self.notes.add(finding, f"{name}:{line} ({detail[:80]})")
        self.limit(len(self.notes.cases[finding]), "faulty rows", name, line)

    def limit(self, count: int, what: str, name: str, line: int, most: int = MOST_FEED_ROWS) -> None:
        if count > most:
            remedy = "Choose fewer routes, agencies or hours, or cut the feed down."
            cause = f"There are more than {most:,} {what}, which is the limit."
            raise self.place(name, line).error(cause, remedy)

    def _records(self, name: str) -> Iterator[Row]:
        line = 1
        unclosed = "A quote is opened and not closed.", "Close it or remove it."

        def lines() -> Iterator[list[str]]:
            before = 0
            for batch in batches(self.archive.chunks(name), self.place(name).file, self.encoding):
                yield batch
                if line == before:  # One row has taken a whole batch, and wants more.
                    raise self.place(name, line).error(*unclosed)
                before = line

        text = chain.from_iterable(lines())
        blank, header = next(((i, first) for i, first in enumerate(text) if first.strip()), (0, ""))
        delimiter = delimiter_of(header)
        # Not strict, as many feeds leave the quotes within a name undoubled.
        reader = csv.reader(chain([header], text), delimiter=delimiter, skipinitialspace=True)
        width, line = header.count(delimiter), blank + 1
        try:
            for cells in reader:
                last = blank + reader.line_num
                if last > line and _holds_rows(cells, delimiter, width):
                    raise self.place(name, line).error(*unclosed)
                if any(cells):
                    yield line, cells
                line = last + 1
        except csv.Error as error:
            cause = f"This is not valid CSV: {error}."
            raise self.place(name, line).error(cause, "Check the quotes.") from None


def _holds_rows(cells: list[str], delimiter: str, width: int) -> bool:
    """Whether a stray quote has swallowed rows, as opposed to a description that has several lines."""
    if len(cells) != width + 1:
        return True
    return any("\n" in cell and cell.count(delimiter) >= width for cell in cells)
