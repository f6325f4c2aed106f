"""Where stations lie: listed in a scenario, or in a table that it names."""

from collections.abc import Collection, Iterator
from pathlib import Path

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files import values
from scenarios.files.document import Node
from scenarios.files.faults import Faults
from scenarios.files.fields import Fields
from scenarios.files.section import Section
from scenarios.files.spreadsheets.table import read_table

MOST_DEGREES = {"latitude": 90, "longitude": 180}
COLUMNS = ("station", *MOST_DEGREES)
_FORM = "Write `Station: [latitude, longitude]` for each station, or name a table of them."


def read_positions(
    node: Node, stations: Collection[str] | None, folder: Path, encoding: str | None, faults: Faults
) -> dict[str, tuple[float, float]]:
    """With no sound railway to take `stations` from, only their form is checked."""
    positions: dict[str, tuple[float, float]] = {}
    for station, entry in _entries(node, folder, encoding, faults):
        north, east = (entry.need(key, values.Degrees(most), 0.0) for key, most in MOST_DEGREES.items())
        if station in positions:
            faults.add(entry.place, f"The position of {station!r} is given twice.", "Keep one of them.")
        elif stations is not None and station not in stations:
            faults.unknown(entry.place, "station", station, stations)
        positions[station] = north, east
    return positions


def _entries(node: Node, folder: Path, encoding: str | None, faults: Faults) -> Iterator[tuple[str, Fields]]:
    if isinstance(node.value, dict):
        for station, given in node.value.items():
            if isinstance(given.value, list) and len(given.value) == len(MOST_DEGREES):
                given = Node(dict(zip(MOST_DEGREES, given.value, strict=True)), given.place)
            if isinstance(given.value, dict):
                yield station, Section(given, faults, "a position", MOST_DEGREES)
            else:
                faults.add(given.place, f"The position of {station!r} is not two numbers.", _FORM)
    elif isinstance(node.value, list):
        if node.value:
            faults.add(node.place, "`positions` holds a list.", _FORM)
    elif node.value:
        try:
            rows = read_table(
                folder / node.value, faults, COLUMNS, encoding=encoding, most=limits.MOST_BLOCKS
            )
        except InputError as error:
            faults.include(error)
            return
        # A list of all stations may leave blank those whose position nobody knows.
        for row in (row for row in rows if any(map(row.text, MOST_DEGREES))):
            if station := row.need("station", str, ""):
                yield station, row
