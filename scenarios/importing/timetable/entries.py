"""Reading the cells of a timetable, alike in both of its forms."""

import re
from collections.abc import Sequence

from scenarios.files.faults import Faults
from scenarios.files.spreadsheets.cells import ELAPSED, Line, Number, Times, flaw
from scenarios.files.values import BadValue
from scenarios.importing.published import Notes

_FILLER = re.compile(r"[-–—−|¦│‖.…·:/<>~↓↑\s]*|pass(?:es)?|n/a", re.IGNORECASE)
# Loose on purpose: a time with a slip or a footnote in it must be reported, not taken for a name.
_TIME_LIKE = re.compile(r"(?:[-\d]{10}[ T]|\D{0,4})\d{1,3}:\d\d[\d:.,]*\D{0,6}")
PASSES = ("|", "¦", "│", "pass", "passes")  # Marks that say that a train runs through.
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # Full-width letters and digits.
_DOTTED = re.compile(r"(\d{1,2})[.h](\d\d)")


def is_filler(cell: str) -> bool:
    """Whether it is blank, or a mark that stands where a train has no time."""
    return bool(_FILLER.fullmatch(cell))


def has_colon_time(cell: str) -> bool:
    return ":" in cell and bool(_TIME_LIKE.fullmatch(cell) or ELAPSED.fullmatch(cell))


class Entries:
    """The cells of one sheet. A bad one is noted as a fault and read as missing."""

    def __init__(self, lines: Sequence[Line], faults: Faults, notes: Notes) -> None:
        self.faults, self.notes = faults, notes
        # Beside 7:05, the likes of 12.35 are distances.
        self._dotted = not any(has_colon_time(cell) for line in lines for cell in line.cells)
        self._times = Times(())

    def count_days_from(self, cells: Sequence[str]) -> None:
        self._times = Times(cells)

    def ignore(self, line: Line) -> None:
        case = f"row {line.place.line}: {', '.join(filter(None, line.cells))[:60]}"
        self.notes.add("Rows ignored, as they hold no call", case)

    def is_time(self, cell: str) -> bool:
        return has_colon_time(self._with_colon(cell))

    def name(self, line: Line, column: int | None, what: str) -> str:
        cell = line.cell(column)
        if found := flaw(cell, as_name=True):
            self.faults.add(line.place, f"The {what} {found[0]}", found[1])
        # Programs that take a column of names for numbers write 101 as 101.0.
        return re.sub(r"^(\d+)\.0$", r"\1", " ".join(cell.translate(_NARROW).split()))

    def time(self, line: Line, column: int | None, train: str) -> int | None:
        cell = line.cell(column)
        if found := flaw(cell, as_name=False):
            self.faults.add(line.place, f"A time of train {train!r} {found[0]}", found[1])
        elif not is_filler(cell):
            try:
                return self._times(self._with_colon(cell))
            except BadValue as remedy:
                self.faults.add(
                    line.place, f"A time of train {train!r} cannot be {cell[:60]!r}.", str(remedy)
                )
        return None

    def _with_colon(self, cell: str) -> str:
        # The number 0.25 may be six o'clock that has lost its format.
        match = self._dotted and not isinstance(cell, Number) and _DOTTED.fullmatch(cell)
        return f"{match[1]}:{match[2]}" if match else cell
