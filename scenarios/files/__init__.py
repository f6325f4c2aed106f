"""Reading and writing scenario files. docs/reference/scenarios.md describes them."""

from scenarios.files.catalogue import bundled
from scenarios.files.disruptions import read_disruption
from scenarios.files.loading import load, loads
from scenarios.files.saving import save

__all__ = ["bundled", "load", "loads", "read_disruption", "save"]
