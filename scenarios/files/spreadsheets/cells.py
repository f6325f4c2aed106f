"""The cells of a table. Each is text; a subclass tells what a workbook knows beyond that."""

import re
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from scenarios.clock import LONGEST, clock
from scenarios.files import values
from scenarios.files.faults import Place
from scenarios.files.formulas import unguarded

_DATED = re.compile(r"(\d{4}-\d\d-\d\d)[ T](\d.*)")
# How pandas and Python write a timedelta: `1 days 01:10:00`, `-1 day, 23:55:00`.
ELAPSED = re.compile(r"(-?\d{1,3}) days?,? \+?(\d\d?):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_FRACTION = re.compile(r"[01](?:[.,]\d+)?")
_DAY_ZERO = date(1899, 12, 31)  # A spreadsheet shows 25:10 as ten past one on the day after this.
_ERRORS = ("#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!")
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


class Line(NamedTuple):
    """A row that is not empty."""

    place: Place
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Number(str):
    """Stored as a number, so that its point is surely a decimal one."""


class Scientific(Number):
    """Shown with an exponent, as a spreadsheet does to the name 1E05."""


class Moment(str):
    """Stored as a date or a time, which may not be what was typed."""


class Unreadable(str):
    """A cell with no usable value. Its text says what it holds instead."""


UNCALCULATED = Unreadable("a formula with no saved value")


def tidy(cell: str) -> str:
    cell = cell.strip()
    if not cell.isascii():
        cell = cell.strip(_INVISIBLE).strip()
    if not cell.startswith(("'", '="', "#")):
        return cell
    if cell in _ERRORS:
        return Unreadable(f"the error {cell}")
    # Exports write ="0123" to make a spreadsheet keep the zero.
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else unguarded(cell)


def flaw(cell: str, as_name: bool) -> tuple[str, str] | None:
    """What is wrong with a cell, to follow the name of its column, and the remedy."""
    if isinstance(cell, Unreadable):
        return f"holds {cell}.", "Type the value, or recalculate the workbook in a spreadsheet and save it."
    if as_name and isinstance(cell, Moment | Scientific):
        what, name = ("date or time", "1-2") if isinstance(cell, Moment) else ("number", "1E05")
        cause = f"holds the {what} {cell}, which a spreadsheet may have made of a name such as {name}."
        return cause, "Format the column as text, and type the name again."
    return None


class Times:
    """Reads the times of one table. Those with dates count from the earliest date among `cells`."""

    def __init__(self, cells: Iterable[str]) -> None:
        self._cells = cells
        self._first: date | None = None
        self._plain = False

    def __call__(self, text: str) -> int:
        day, time = _split(text)
        seconds = _seconds(time)
        if day is None or day.year <= 1900:
            self._plain = True
            seconds += max((day - _DAY_ZERO).days, 0) * 86400 if day else 0
        else:
            if not self._first:
                days = (each for cell in self._cells if (each := _split(cell)[0]) and each.year > 1900)
                self._first = min(days, default=day)
            seconds += (day - self._first).days * 86400
        if self._plain and self._first:
            self._plain = False  # So that the dated times after this one are not all reported.
            raise values.BadValue("Give every time of the table a date, or none.")
        if seconds > LONGEST:
            raise values.BadValue(f"Keep all times within {LONGEST // 3600} hours of the first day.")
        return seconds


def clock_time(text: str) -> int:
    """The time of day in a cell, whatever date it has."""
    return _seconds(_split(text)[1])


def _seconds(time: str) -> int:
    if match := ELAPSED.fullmatch(time):
        days, hours, minutes, seconds = map(float, match.groups())
        return round(days * 86400 + hours * 3600 + minutes * 60 + seconds)
    if _FRACTION.fullmatch(time):
        # It is not read as one, since 0.25 may be 0:25 as well as six o'clock.
        meant = clock(round(float(time.replace(",", ".")) * 86400))
        raise values.BadValue(
            f"As a fraction of a day it is {meant}. If that is meant, give the column a time format such as "
            "[h]:mm:ss. If not, write a time such as 15:04."
        )
    return values.time_of_day(time)


def _split(text: str) -> tuple[date | None, str]:
    try:
        return (date.fromisoformat(match[1]), match[2]) if (match := _DATED.match(text)) else (None, text)
    except ValueError:
        return None, text
