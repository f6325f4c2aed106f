"""A column of dates, as people and spreadsheets write them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta

from scenarios.files.faults import Place
from scenarios.files.spreadsheets.moments import EPOCH

_MIDNIGHT = r"(?:[ T](?:0?0:00(?::00(?:\.0+)?)?Z?|12:00(?::00)? ?AM))?"
_DATE = re.compile(rf"(?:[a-z]+,? (?=\w+\W+\w+\W+\w))?(\w+)([-/. ]) ?(\w+)[-/., ]+(\w+)\.?{_MIDNIGHT}", re.I)
_SERIAL = re.compile(r"[2-6]\d{4}")  # A spreadsheet's date that has lost its format.
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:n]: number for number, name in enumerate(_NAMES.split(), 1) for n in (3, 4, 9)}


def read_dates(cells: Mapping[str, Place]) -> dict[str, date]:
    """Those of the cells that are dates. Whether the day or the month comes first is one choice for all."""
    by_day, by_month = ({c: d for c in cells if (d := _date(c, day_first))} for day_first in (True, False))
    if len(by_day) == len(by_month) and by_day != by_month:
        cell = next(cell for cell in cells if by_day.get(cell) != by_month.get(cell))
        cause = f"Nothing tells whether the day or the month comes first in the date {cell!r}."
        raise cells[cell].error(cause, "Write the dates as YYYY-MM-DD.")
    return max(by_day, by_month, key=len)


def _date(cell: str, day_first: bool) -> date | None:
    if _SERIAL.fullmatch(cell):
        return EPOCH.date() + timedelta(int(cell))
    if match := _COMPACT.fullmatch(cell):
        year, month, day = match.groups()
    elif match := _DATE.fullmatch(cell):
        first, mark, second, third = (part.lower() for part in match.groups())
        if len(first) == 4 and first.isdigit():
            year, month, day = first, second, third
        elif first in _MONTHS or not (day_first or second in _MONTHS or mark == "."):
            month, day, year = first, second, third
        else:
            day, month, year = first, second, third
    else:
        return None
    with suppress(ValueError, OverflowError):
        return date(int(year) + 2000 * (len(year) == 2), _MONTHS.get(month) or int(month), int(day))
    return None
