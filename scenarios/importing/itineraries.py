"""When each train, undisturbed, enters and leaves every station on its way."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from scenarios.files.layout.timing import share
from scenarios.importing.mending import Call, Service
from scenarios.importing.topology import Topology


@dataclass(frozen=True)
class Margins:
    """`supplement` is the share of a published time that a late train can make up. The others are seconds."""

    supplement: float
    release: int
    turnaround: int

    def stop(self, published: int) -> int:
        return published - round(self.supplement * published)

    def run(self, published: int) -> int:
        """Two trains that meet in a station in the same published minute each need `release` to spare."""
        return published - min(published // 2, max(round(self.supplement * published), 2 * self.release))


@dataclass(slots=True, eq=False)
class Halt:
    """A train in a station, whether it calls or not. `line_track` is the one by which it leaves."""

    station: str
    enters: int
    leaves: int
    seconds: int = 0  # At least.
    call: Call | None = None
    track: str = ""
    line_track: str = ""


@dataclass(eq=False)
class Itinerary:
    """It takes over the stock of the one that it `continues` at a platform, and of `stabled` in a siding."""

    service: Service
    halts: list[Halt]
    continues: "Itinerary | None" = None
    stabled: "Itinerary | None" = None
    siding_seconds: int = 0  # At least.
    divides_from: "Itinerary | None" = None
    joins: "Itinerary | None" = None


def itineraries(services: Sequence[Service], topology: Topology, margins: Margins) -> list[Itinerary]:
    """Stations without a call are passed at times in proportion to the usual running times."""
    made = []
    for service in services:
        first = service.calls[0]
        halts = [
            Halt(
                first.station,
                first.arrival,
                first.departure,
                margins.stop(first.departure - first.arrival),
                first,
            )
        ]
        timed = [index for index, call in enumerate(service.calls) if call.timed]
        for start, end in pairwise(timed):
            before, *_, call = leg = service.calls[start : end + 1]
            way, time = [before.station], before.departure
            way += (name for a, b in pairwise(leg) for name in topology.way(a.station, b.station)[1:])
            usual = [round(topology.neighbours[a][b]) for a, b in pairwise(way)]
            for station, seconds in zip(way[1:], share(margins.run(call.arrival - time), usual), strict=True):
                time += seconds
                halts.append(Halt(station, time, time))
            halts[-1] = Halt(
                call.station, time, call.departure, margins.stop(call.departure - call.arrival), call
            )
        made.append(Itinerary(service, halts))
    return made
