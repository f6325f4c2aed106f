"""Railways, timetables and disruptions, and the files that describe them."""

from scenarios.disruptions import Breakdown, Closure, Delay, RandomDisruption, Slow
from scenarios.errors import InputError
from scenarios.files import bundled, load, save
from scenarios.importing import Imported, import_gtfs, import_timetable
from scenarios.scenario import Scenario

__all__ = [
    "Breakdown",
    "Closure",
    "Delay",
    "Imported",
    "InputError",
    "RandomDisruption",
    "Scenario",
    "Slow",
    "bundled",
    "import_gtfs",
    "import_timetable",
    "load",
    "save",
]
