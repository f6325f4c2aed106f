"""What a workbook's number means, which only its format tells: a time, a date, a padded name or itself."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import partial

from scenarios.files.spreadsheets.cells import Number, Scientific
from scenarios.files.spreadsheets.moments import from_days

Show = Callable[[float], str]

# Formats that a workbook names by number alone. Only their kind matters.
BUILT_IN = {
    **dict.fromkeys([14, 15, 16, 17, *range(27, 32), 36, *range(50, 59)], "d"),
    **dict.fromkeys([18, 19, 20, 21, *range(32, 36), 45, 46, 47], "h"),
    **dict.fromkeys([11, 48], "0e+0"),
    22: "d h",
}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')


def shown_by(code: str, epoch: datetime) -> Show:
    code = code.lower().partition(";")[0]
    bare = _LITERAL.sub("", code)
    if re.search("[dmyhs]", bare):
        return partial(from_days, epoch, bool(re.search("[hs]", bare)))
    if "e+" in bare:
        return lambda value: Scientific(_number(0, value))
    if re.fullmatch(r"0{1,2}(\\?:|\":\")00", code):
        return lambda value: re.sub(r"(?=\d\d$)", ":", _number(3, value))  # 705 is shown as 7:05.
    return partial(_number, len(bare) if set(bare) == {"0"} else 0)


def shown_as(shown: str, value: float) -> str:
    """The same, where the text that the format made is saved beside the number."""
    if re.fullmatch(r"-?[\d.,]+E[-+]\d+", shown, re.IGNORECASE):
        return Scientific(_number(0, value))
    if re.fullmatch(r"\d+(:\d\d)?", shown) and float(shown.replace(":", "")) == value:
        return shown if ":" in shown else Number(shown)
    return _number(0, value)


def _number(digits: int, value: float) -> str:
    # A spreadsheet shows 15 digits, which hides the noise in a formula's result.
    return Number(f"{value:.15g}".zfill(digits if value.is_integer() else 0))
