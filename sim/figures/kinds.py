"""A figure by its name, for the `plot` of a run or of a study's result."""

from collections.abc import Sequence
from typing import Any, cast

from matplotlib.figure import Figure

from scenarios.files import values
from scenarios.files.faults import NOWHERE
from sim import figures


def plot(subject: object, kind: str, kinds: Sequence[str], options: dict[str, Any]) -> Figure:
    if kind not in kinds:
        raise NOWHERE.error(f"`kind` cannot be {kind!r}.", f"Give one of: {', '.join(kinds)}.")
    times = {key: _time(key, options[key]) for key in ("start", "until") if isinstance(options.get(key), str)}
    return cast(Figure, getattr(figures, kind)(subject, **options | times).figure)


def _time(key: str, text: str) -> int:
    try:
        return values.time_of_day(text)
    except values.BadValue as remedy:
        raise NOWHERE.error(f"`{key}` cannot be {text!r}.", str(remedy)) from None
