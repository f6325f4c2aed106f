"""From a published timetable, which has no tracks, to a scenario."""

import datetime
import os
from collections.abc import Collection
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from scenarios.files.faults import NOWHERE
from scenarios.files.scalars import is_frame
from scenarios.files.spreadsheets.frames import naming_rows
from scenarios.importing.imported import MARGINS, Imported, infer
from scenarios.importing.itineraries import Margins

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
) -> Imported:
    """The trains of one service day. Times and durations are seconds, and `supplement` is a share."""
    from scenarios.importing.gtfs import read_gtfs

    margins = _margins(supplement, release, turnaround)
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
    return infer(published, Path(overrides) if overrides else None, margins)


def import_timetable(
    file: "File | pandas.DataFrame",
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    overrides: File | None = None,
    supplement: float = MARGINS.supplement,
    release: int = MARGINS.release,
    turnaround: int = MARGINS.turnaround,
) -> Imported:
    """The trains of a table, with a row for each call or a column for each train.

    The table is a file or a pandas frame. Durations are seconds, and `supplement` is a share.
    """
    from scenarios.importing.timetable.read import read_frame, read_timetable

    margins = _margins(supplement, release, turnaround)
    known = Path(overrides) if overrides else None
    if isinstance(file, str | os.PathLike):
        return infer(read_timetable(Path(file), sheet=sheet, encoding=encoding), known, margins)
    if not is_frame(file):
        raise NOWHERE.error(f"A {type(file).__name__} is not a timetable.", "Give a path or a DataFrame.")
    if sheet or encoding:
        raise NOWHERE.error("A frame has no `sheet` and no `encoding`.", "Leave them out.")
    with naming_rows("timetable"):
        return infer(read_frame(file, "timetable"), known, margins)


def _margins(supplement: float, release: int, turnaround: int) -> Margins:
    if not (isinstance(supplement, Real) and 0 <= supplement <= 0.5):
        raise NOWHERE.error("The supplement is out of range.", "Give from 0 to 50%, which in Python is 0.5.")
    for name, seconds, least in (("release", release, 1), ("turnaround", turnaround, 0)):
        if not (isinstance(seconds, int) and least <= seconds <= 86_400):
            raise NOWHERE.error(
                f"The {name} cannot be {seconds!r}.", f"Give whole seconds, from {least} to a day."
            )
    return Margins(supplement, release, turnaround)
