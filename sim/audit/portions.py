"""Did each portion wait for the train that brings it, and each train for the portion that joins it?"""

from collections.abc import Iterable, Iterator

from scenarios.clock import clock
from sim.audit.finding import Finding
from sim.audit.journeys import Journeys, calls_reached, finished
from sim.audit.ties import Tie


def check_portions(ties: Iterable[Tie], journeys: Journeys) -> Iterator[Finding]:
    for tie in ties:
        if fault := (_division if tie.divides else _joining)(tie, journeys):
            yield Finding("portion", tie.train, fault)


def arrival(tie: Tie, journeys: Journeys) -> int | None:
    """When the feeder got there, if it did."""
    if not (part := tie.bringer):
        return None
    if not part.route[tie.arrives - part.first].call:  # A portion's last step need not be one.
        return journeys[part][-1].entered if finished(part, journeys) else None
    row = calls_reached(part, journeys).get(tie.arrives)
    return row.entered if row else None


def _division(tie: Tie, journeys: Journeys) -> str:
    if tie.waiter and not tie.bringer:
        return f"is not cancelled, though a measure keeps {tie.feeder} from bringing it to {tie.station}."
    if not tie.waiter or tie.waiter not in journeys:
        return ""
    row, arrived = journeys[tie.waiter][0], arrival(tie, journeys)
    enters = f"enters {row.block} at {clock(row.entered)}, but {tie.feeder}, which brings it,"
    if arrived is None:
        return f"{enters} never arrives."
    return f"{enters} arrives only at {clock(arrived)}." if row.entered < arrived else ""


def _joining(tie: Tie, journeys: Journeys) -> str:
    """A portion that never arrives is cancelled, ended short or stranded, which other checks judge."""
    if not tie.waiter or tie.leaves is None or (arrived := arrival(tie, journeys)) is None:
        return ""
    row, coupled = calls_reached(tie.waiter, journeys).get(tie.leaves), arrived + tie.seconds
    if not row or row.left is None or row.left >= coupled:
        return ""
    leaves = f"leaves {row.block} at {clock(row.left)}, but {tie.feeder}, which joins it,"
    return f"{leaves} is coupled only at {clock(coupled)}."
