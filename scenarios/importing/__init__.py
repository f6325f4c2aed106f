"""From a published timetable, which has no tracks, to a scenario."""

import datetime
import os
from collections.abc import Callable, Collection
from functools import partial
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from scenarios.files.faults import NOWHERE
from scenarios.files.scalars import is_frame
from scenarios.files.spreadsheets.frames import naming_rows
from scenarios.importing.imported import MARGINS, Imported, Tracks, infer
from scenarios.importing.itineraries import Margins
from scenarios.importing.published import Published

if TYPE_CHECKING:
    import pandas

__all__ = ["Imported", "import_gtfs", "import_timetable"]
File = str | os.PathLike[str]


def import_gtfs(
    feed: File,
    date: datetime.date | str,
    *,
    routes: Collection[str] = (),
    agencies: Collection[str] = (),
    start: int | None = None,
    until: int | None = None,
    names: Literal["number", "id"] = "number",
    encoding: str | None = None,
    overrides: File | None = None,
    supplement: float = MARGINS.supplement,
    release: int = MARGINS.release,
    turnaround: int = MARGINS.turnaround,
    tracks: Tracks = "likely",
    turnarounds: bool = True,
) -> Imported:
    """The trains of one service day. Times and durations are seconds, and `supplement` is a share."""
    from scenarios.importing.gtfs import read_gtfs

    inferred = _inference(overrides, margins_of(supplement, release, turnaround), tracks, turnarounds)
    try:
        day = datetime.date.fromisoformat(str(date)[:10] if isinstance(date, datetime.date) else date)
    except (TypeError, ValueError):
        raise NOWHERE.error(f"{date!r} is no date.", "Write it as YYYY-MM-DD.") from None
    routes, agencies = ([given] if isinstance(given, str) else given for given in (routes, agencies))
    published = read_gtfs(
        Path(feed),
        day,
        routes=routes,
        agencies=agencies,
        start=start,
        until=until,
        names=names,
        encoding=encoding,
    )
    return inferred(published)


def import_timetable(
    file: "File | pandas.DataFrame",
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    overrides: File | None = None,
    supplement: float = MARGINS.supplement,
    release: int = MARGINS.release,
    turnaround: int = MARGINS.turnaround,
    tracks: Tracks = "likely",
    turnarounds: bool = True,
) -> Imported:
    """The trains of a table, with a row for each call or a column for each train.

    The table is a file or a pandas frame. Durations are seconds, and `supplement` is a share.
    """
    from scenarios.importing.timetable.read import read_frame, read_timetable

    inferred = _inference(overrides, margins_of(supplement, release, turnaround), tracks, turnarounds)
    if isinstance(file, str | os.PathLike):
        return inferred(read_timetable(Path(file), sheet=sheet, encoding=encoding))
    if not is_frame(file):
        raise NOWHERE.error(f"A {type(file).__name__} is not a timetable.", "Give a path or a DataFrame.")
    if sheet or encoding:
        raise NOWHERE.error("A frame has no `sheet` and no `encoding`.", "Leave them out.")
    with naming_rows("timetable"):
        return inferred(read_frame(file, "timetable"))


def _inference(
    overrides: File | None, margins: Margins, tracks: Tracks, turnarounds: bool
) -> Callable[[Published], Imported]:
    """The choices are checked before a large source is read."""
    check_choices(tracks, turnarounds)
    known = Path(overrides) if overrides else None
    return partial(infer, overrides=known, margins=margins, tracks=tracks, turnarounds=turnarounds)


def check_choices(tracks: Tracks, turnarounds: bool) -> None:
    if tracks not in ("likely", "fewest"):
        raise NOWHERE.error(f"`tracks` cannot be {tracks!r}.", "Write 'likely' or 'fewest'.")
    if turnarounds not in (True, False):
        remedy = "Write True or False. The least time to turn is `turnaround`."
        raise NOWHERE.error(f"`turnarounds` cannot be {turnarounds!r}.", remedy)


def margins_of(supplement: float, release: int, turnaround: int) -> Margins:
    if not (isinstance(supplement, Real) and 0 <= supplement <= 0.5):
        raise NOWHERE.error("The supplement is out of range.", "Give from 0 to 50%, which in Python is 0.5.")
    for name, seconds, least in (("release", release, 1), ("turnaround", turnaround, 0)):
        if not (isinstance(seconds, int) and least <= seconds <= 86_400):
            raise NOWHERE.error(
                f"The {name} cannot be {seconds!r}.", f"Give whole seconds, from {least} to a day."
            )
    return Margins(supplement, release, turnaround)
