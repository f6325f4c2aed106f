"""Single values of Python, numpy and pandas, as the text that a file would hold."""

import os
import sys
from datetime import date, time, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

from scenarios.files.values import Elapsed, Numeral


class Truth(str):
    """It was a bool."""


def is_frame(value: object) -> bool:
    """No frame can exist before pandas is imported, so it is not imported to find out."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def text_of(value: Any) -> str | None:
    """Empty for None, NaN and their kin. None for what is not a single value."""
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, str):
        is_unicode = value.isascii() or not any("\ud800" <= letter <= "\udfff" for letter in value)
        return value.strip() if is_unicode else None
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if getattr(value, "shape", None) == () and hasattr(value, "dtype"):
        return text_of(_from_numpy(value))
    if isinstance(value, bool):
        return Truth(str(value).lower())
    if isinstance(value, Real | Decimal):
        return _number(value)
    if isinstance(value, timedelta):
        return Elapsed(f"{value.total_seconds():f}".rstrip("0").rstrip(".") + "s")
    return str(value) if isinstance(value, date | time) else None


def _from_numpy(value: Any) -> object:
    if value.dtype.kind in "mM":  # Python has no nanoseconds, and would get a bare count of them.
        return value.astype(f"{value.dtype.kind}8[us]").item()
    if value.dtype.kind == "f":  # A float32's 0.1 is not 0.10000000149.
        return float(str(value))
    return complex(value) if value.dtype.kind == "c" else value.item()


def _number(value: Any) -> str:
    try:
        number = float(value)
    except (OverflowError, ValueError):
        return Numeral("inf")
    if number != number:
        return ""
    # pandas makes floats of whole numbers beside a gap, and train 101 must not become 101.0.
    return Numeral(int(value) if number.is_integer() and abs(number) < 1e20 else number)
