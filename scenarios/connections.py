"""Passengers who change trains."""

from collections.abc import Mapping
from dataclasses import dataclass

from scenarios.network import Network
from scenarios.timetable import Train


@dataclass(frozen=True)
class Connection:
    """Passengers change from one train to another, which may wait for them."""

    first: str
    """The train that brings them."""
    second: str
    """The train that takes them on."""
    at: str
    """The station's name."""
    change: int = 0
    """The seconds that passengers need."""
    wait: int = 0
    """The most seconds that `second` waits past its due time."""

    def steps(self, network: Network, trains: Mapping[str, Train]) -> tuple[int, int]:
        """The step in which the first train arrives, and the one that the second leaves."""
        arriving, leaving = (
            [
                n
                for n, step in enumerate(trains[name].steps)
                if step.call and network.blocks[step.block].station == self.at
            ]
            for name in (self.first, self.second)
        )
        return next(filter(None, arriving)), leaving[0]
