"""Do the rows describe unbroken journeys over this network?"""

from collections.abc import Iterator
from itertools import pairwise

from scenarios.clock import clock
from sim.audit.finding import Finding
from sim.audit.folder import Run
from sim.audit.journeys import Journeys


def check_names(run: Run) -> Iterator[Finding]:
    for train, rows in run.movements.items():
        if train not in run.scenario.trains:
            yield Finding("unknown", train, "has movements, but is not in the scenario.")
        for row in rows:
            if row.block not in run.scenario.network.blocks:
                yield Finding("unknown", train, f"uses {row.block!r}, which is no block of the network.")
    for measure in run.measures:
        for train in (measure.train, *filter(None, [measure.into])):
            if train not in run.scenario.trains:
                yield Finding("unknown", train, "is named in a measure, but is not in the scenario.")


def check_rows(run: Run, journeys: Journeys) -> Iterator[Finding]:
    network = run.scenario.network
    for part, rows in journeys.items():
        train = part.train
        for row in rows:
            station = network.blocks[row.block].station
            if row.station != station:
                yield Finding("station", train, f"has {row.block} in {row.station!r}, not in {station!r}.")
            if row.left is not None and row.left < row.entered:
                times = f"at {clock(row.left)}, before it enters at {clock(row.entered)}"
                yield Finding("continuity", train, f"leaves {row.block} {times}.")
        for row, onward in pairwise(rows):
            enters = f"enters {onward.block} at {clock(onward.entered)}"
            if row.left != onward.entered:
                leaves = "never leaves" if row.left is None else f"at {clock(row.left)} leaves"
                yield Finding("continuity", train, f"{enters}, but {leaves} {row.block}.")
            if (row.block, onward.block) not in network.links:
                yield Finding("link", train, f"{enters} from {row.block}, but no link leads there.")
