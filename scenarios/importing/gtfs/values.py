"""Single values of a feed. Each parser gives None for what it cannot read."""

import datetime
import re
from collections.abc import Container
from functools import lru_cache
from itertools import chain, count

_TIME = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d)(?:\.0+)?)?")
_WHOLE = re.compile(r"(\d{1,18})(?:\.0+)?")  # Data frames write 2 as 2.0.
_DATE = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)")


def whole(text: str) -> int | None:
    return int(match[1]) if (match := _WHOLE.fullmatch(text)) else None


def seconds(text: str) -> int | None:
    return _seconds(text) if len(text) < 16 else None


@lru_cache(maxsize=2**16)
def _seconds(text: str) -> int | None:
    match = _TIME.fullmatch(text)
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0) if match else None


def day(text: str) -> int | None:
    """As an ordinal."""
    try:
        match = _DATE.fullmatch(text)
        return datetime.date(*map(int, match.groups())).toordinal() if match else None
    except ValueError:
        return None


def position(latitude: str, longitude: str) -> tuple[float, float] | None:
    """Feeds write 0,0 for a place that they do not know."""
    try:
        north, east = (float(text.replace(",", ".")) for text in (latitude, longitude))
    except ValueError:
        return None
    return (north, east) if abs(north) <= 90 and abs(east) <= 180 and (north or east) else None


def words(text: str) -> str:
    return " ".join(text.split())


def unused(name: str, taken: Container[str]) -> str:
    """The name, with a number after it if it is taken."""
    names = chain([name], (f"{name} ({number})" for number in count(2)))
    return next(name for name in names if name not in taken)
