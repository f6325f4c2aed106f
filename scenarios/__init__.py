"""Railways, timetables and disruptions, and the files that describe them."""

from scenarios.connections import Connection
from scenarios.disruptions import Breakdown, BreakdownAt, Closure, Delay, RandomDisruption, Slow
from scenarios.errors import InputError
from scenarios.files import bundled, load, save
from scenarios.importing import Imported, import_gtfs, import_timetable
from scenarios.measures import Measure
from scenarios.observed import import_observed
from scenarios.scenario import Scenario

__all__ = [
    "Breakdown",
    "BreakdownAt",
    "Closure",
    "Connection",
    "Delay",
    "Imported",
    "InputError",
    "Measure",
    "RandomDisruption",
    "Scenario",
    "Slow",
    "bundled",
    "import_gtfs",
    "import_observed",
    "import_timetable",
    "load",
    "save",
]
