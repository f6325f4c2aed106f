"""A workbook's dates and times, stored as days or in ISO 8601, as text that is exact to the second."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from scenarios.clock import LONGEST, clock
from scenarios.files.spreadsheets.cells import Moment

EPOCH = datetime(1899, 12, 30)  # Day 0, unless a workbook names another.
_DAY = timedelta(days=1)
_PART = r"(\d{1,12}(?:\.\d+)?)"
_DURATION = re.compile(
    rf"(-?)P(?=.*\d)(?:0+Y)?(?:0+M)?(?:{_PART}D)?(?:T(?:{_PART}H)?(?:{_PART}M)?(?:{_PART}S)?)?"
)
_TIME = re.compile(r"(?:(\d{4}-\d\d-\d\d)[T ]?|T?)(?:(\d\d):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?Z?")


def from_days(epoch: datetime, timed: bool, days: float) -> str:
    seconds = round(days * 86400)
    if timed and abs(seconds) <= LONGEST:
        return Moment(clock(seconds))
    try:
        moment = epoch + timedelta(seconds=seconds)
    except OverflowError:
        return Moment(f"{days:.15g}")
    return Moment(moment if timed or seconds % 86400 else moment.date())


def from_iso(text: str, timed: bool, epoch: datetime) -> str:
    """`timed` tells that it is shown with a time, since midnight is saved as a bare date."""
    if match := _DURATION.fullmatch(text):
        return from_days(epoch, True, (-1 if match[1] else 1) * _days(*match.groups()[1:]))
    if (match := _TIME.fullmatch(text)) and any(match.groups()):
        with suppress(ValueError):
            day = (datetime.fromisoformat(match[1]) - epoch) / _DAY if match[1] else 0
            return from_days(epoch, timed or bool(match[2]), day + _days(None, *match.groups()[1:]))
    return Moment(text)


def _days(*parts: str | None) -> float:
    """From days, hours, minutes and seconds."""
    return sum(float(part or 0) / each for part, each in zip(parts, (1, 24, 1440, 86400), strict=True))
