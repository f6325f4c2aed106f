"""Passengers who change trains."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Connection:
    """From the train `first` to the train `second`, which may `wait` so many seconds past its due time."""

    first: str
    second: str
    at: str
    change: int = 0  # The seconds that passengers need.
    wait: int = 0
