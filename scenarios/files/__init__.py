"""Reading and writing scenario files. docs/scenarios.md describes them."""

from scenarios.files.catalogue import bundled
from scenarios.files.loading import load, loads
from scenarios.files.saving import save

__all__ = ["bundled", "load", "loads", "save"]
