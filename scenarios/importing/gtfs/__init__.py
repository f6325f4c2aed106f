"""Reading one service day of a GTFS feed."""

from scenarios.importing.gtfs.read import read_gtfs

__all__ = ["read_gtfs"]
