"""Which set of stock made each movement? Was there any for it?"""

from collections.abc import Iterator, Mapping, Sequence

from scenarios.clock import clock
from sim.audit.duties import Duties, Part
from sim.audit.finding import Finding
from sim.audit.folder import Movement, Run

Journeys = Mapping[Part, Sequence[Movement]]  # Only of the parts that were begun.


def split_journeys(run: Run, duties: Duties) -> tuple[Journeys, list[Finding]]:
    """Each train's rows, shared among its parts, and a finding for those that belong to none."""
    journeys, findings = {}, []
    cut = {name for ending in duties.endings for name in (ending.listed.train, ending.listed.into)}
    for train, movements in run.movements.items():
        parts = list(duties.by_train[train])
        for rows in _stretches(movements, several=len(parts) > 1):
            if part := _begun(rows[0], parts):
                journeys[part] = rows
                del parts[: parts.index(part) + 1]
                continue
            runs = f"runs from {rows[0].block} at {clock(rows[0].entered)}"
            if train in cut:
                findings.append(Finding("cancelled", train, f"{runs}, where a measure cancels it."))
            else:
                findings.append(Finding("stock", train, f"{runs}, but the measures leave it no stock."))
    return journeys, findings


def finished(part: Part, journeys: Journeys) -> bool:
    return part in journeys and journeys[part][-1].left is not None


def stranded_trains(duties: Duties, journeys: Journeys) -> set[str]:
    return {part.train for part in duties if not finished(part, journeys)}


def calls_reached(part: Part, journeys: Journeys) -> dict[int, Movement]:
    """By the train's step, for a journey whose calls are those of its part."""
    steps = (step for step, stage in enumerate(part.route, part.first) if stage.call)
    return dict(zip(steps, (row for row in journeys.get(part, ()) if row.call), strict=False))


def _stretches(rows: Sequence[Movement], *, several: bool) -> Iterator[Sequence[Movement]]:
    """Stock gives a train up at an end. Where it is stranded, other stock may still run a later part."""
    start = 0
    for index, row in enumerate(rows, 1):
        if index == len(rows) or row.call == "end" or (several and row.left is None):
            yield rows[start:index]
            start = index


def _begun(row: Movement, parts: Sequence[Part]) -> Part | None:
    """The part that starts with this row. Failing that, the next that starts at its station, or at all."""
    here = [part for part in parts if part.route[0].station == row.station]
    exact = [part for part in here if (part.route[0].call, part.route[0].due) == (row.call, row.due)]
    return next(iter(exact or here or [part for part in parts if part.first == 0]), None)
