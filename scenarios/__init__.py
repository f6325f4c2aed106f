"""Railways, timetables and disruptions, and the files that describe them."""

from scenarios.disruptions import Breakdown, Closure, Delay, RandomDisruption, Slow
from scenarios.errors import InputError
from scenarios.files import bundled, load, save
from scenarios.scenario import Scenario

__all__ = [
    "Breakdown",
    "Closure",
    "Delay",
    "InputError",
    "RandomDisruption",
    "Scenario",
    "Slow",
    "bundled",
    "load",
    "save",
]
