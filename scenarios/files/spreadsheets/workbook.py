"""What xlsx and ods workbooks have in common: named sheets, whose cells may be merged."""

from abc import ABC, abstractmethod
from bisect import bisect
from collections.abc import Collection, Iterator
from typing import NamedTuple

from scenarios import limits
from scenarios.files.faults import Place
from scenarios.files.spreadsheets.archive import Archive
from scenarios.files.spreadsheets.cells import Line

MOST_ROWS, MOST_COLUMNS = 2**20, 2**14  # Of a sheet, as in Excel and LibreOffice.


class Merge(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


class Workbook(ABC):
    def __init__(self, archive: Archive, sheets: Collection[str], hidden: Collection[str]) -> None:
        self._archive, self.sheets, self.hidden = archive, sheets, hidden
        self._cells_read = 0

    @abstractmethod
    def _rows(self, sheet: str) -> Iterator[tuple[int, dict[int, str]]]:
        """The number of each row that is not empty, and its filled cells by their columns."""

    @abstractmethod
    def _merges(self, sheet: str) -> Collection[Merge]: ...

    def lines(self, sheet: str) -> Iterator[Line]:
        """A cell that is merged down over several rows stands in each of them. What it covers is unseen."""
        file = f"{self._archive.place.file}[{sheet}]"
        with self._archive.reading():
            coming = sorted(self._merges(sheet), reverse=True)
            merged: dict[int, tuple[Merge, str]] = {}  # By their left columns.
            for number, cells in self._rows(sheet):
                while coming and coming[-1].top <= number:
                    merge = coming.pop()
                    merged[merge.left] = merge, cells.get(merge.left, "") if merge.top == number else ""
                if merged := {left: held for left, held in merged.items() if number <= held[0].bottom}:
                    cells = _seen(cells, merged)
                if cells:
                    place, width = Place(file, number), max(cells) + 1
                    self._count(width, place)
                    yield Line(place, [cells.get(column, "") for column in range(width)])

    def _count(self, cells: int, place: Place) -> None:
        """Gaps and repeats let a few bytes stand for many cells."""
        self._cells_read += cells
        if self._cells_read > limits.MOST_CELLS:
            cause = f"The workbook has more than the limit of {limits.MOST_CELLS:,} cells."
            raise place.error(cause, "Save the table alone, or a part of it.")


def _seen(cells: dict[int, str], merged: dict[int, tuple[Merge, str]]) -> dict[int, str]:
    lefts = sorted(merged)
    seen = {left: cell for left, (_, cell) in merged.items() if cell}
    for column, cell in cells.items():
        at = bisect(lefts, column)
        if not at or merged[lefts[at - 1]][0].right < column:
            seen[column] = cell
    return seen
