"""Did any train move sooner than it could?

Each check lists its bounds from the plainest up, and the first one broken names the fault.
"""

from collections.abc import Iterable, Iterator

from scenarios.clock import clock
from sim.audit.duties import Routes
from sim.audit.finding import Finding, Kind
from sim.audit.hindrances import NO_SETBACK, Hindrances
from sim.audit.journeys import Journeys
from sim.audit.timetable import Timetable

Bound = tuple[Kind, int]

CAUSES: dict[Kind, str] = {
    "entry": "its timetable",
    "early": "its timetable",
    "seconds": "its least time in the block",
    "turnaround": "the turnaround",
    "slow": "a slow section",
    "delay": "its delay or hold",
    "breakdown": "its breakdown",
}


def check_entries(journeys: Journeys, timetable: Timetable, hindrances: Hindrances) -> Iterator[Finding]:
    for part, rows in journeys.items():
        if part.enters:
            train, entry, row = part.train, timetable.entries[part.train], rows[0]
            bounds: list[Bound] = [
                ("entry", entry),
                ("delay", hindrances.at_entry(train).end(entry)),
                ("breakdown", hindrances.work(part.stock, train, row.entered)),
            ]
            yield from _first_broken(train, f"enters {row.block}", row.entered, bounds)


def check_departures(journeys: Journeys, routes: Routes, hindrances: Hindrances) -> Iterator[Finding]:
    for part, route in routes.items():
        train, setbacks = part.train, hindrances.setbacks(part, route)
        for index, (row, stage) in enumerate(zip(journeys[part], route, strict=True)):
            if row.left is None:
                continue
            setback = setbacks.get(index, NO_SETBACK)
            seconds = hindrances.slowed(part, index, stage, row.entered)
            due = row.entered if stage.due is None else stage.due
            ready = hindrances.ready(part, stage, row.entered, seconds, setback)
            bounds: list[Bound] = [
                ("turnaround", max(row.entered, due) + seconds if stage.call == "end" else row.entered),
                ("seconds", row.entered + stage.seconds),
                ("early", due if stage.binds else row.entered),
                ("slow", row.entered + seconds),
                (
                    "delay",
                    row.entered if setback == NO_SETBACK else setback.end(max(row.entered + seconds, due)),
                ),
                ("breakdown", hindrances.work(part.stock, train, max(ready, row.left))),
            ]
            yield from _first_broken(train, f"leaves {row.block}", row.left, bounds)


def _first_broken(train: str, move: str, time: int, bounds: Iterable[Bound]) -> Iterator[Finding]:
    for kind, bound in bounds:
        if time < bound:
            message = f"{move} at {clock(time)}, but {CAUSES[kind]} holds it until {clock(bound)}."
            yield Finding(kind, train, message)
            return
