"""Records of real running: reading them, fitting a scenario to them, and laying a day of them on one."""

from pathlib import Path

from scenarios.importing import File, Imported, check_choices, margins_of
from scenarios.importing.imported import MARGINS, Tracks


def import_observed(
    records: File,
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
    """The usual day of a table of planned and actual times, with least times and entry delays fitted to it.

    Durations are seconds. `supplement`, a share, and `turnaround` serve where the records show nothing.
    """
    from scenarios.observed.importing import from_records  # It brings in numpy.
    from scenarios.observed.reading import read_records

    margins, known = margins_of(supplement, release, turnaround), Path(overrides) if overrides else None
    check_choices(tracks, turnarounds)
    read = read_records(Path(records), sheet=sheet, encoding=encoding)
    return from_records(read, known, margins, tracks=tracks, turnarounds=turnarounds)
