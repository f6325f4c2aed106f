"""Do the rows describe unbroken journeys over this network?"""

from collections.abc import Iterator
from itertools import pairwise

from scenarios.clock import clock
from sim.audit.finding import Finding
from sim.audit.folder import Run


def check_names(run: Run) -> Iterator[Finding]:
    for train, rows in run.movements.items():
        if train not in run.scenario.trains:
            yield Finding("unknown", train, "has movements, but is not in the scenario.")
        for row in rows:
            if row.block not in run.scenario.network.blocks:
                yield Finding("unknown", train, f"uses {row.block!r}, which is no block of the network.")


def check_rows(run: Run) -> Iterator[Finding]:
    network = run.scenario.network
    for train, rows in run.movements.items():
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


def check_continuations(run: Run) -> Iterator[Finding]:
    for name, train in run.scenario.trains.items():
        if not train.continues:
            continue
        start = end = None
        if name in run.movements:
            first = run.movements[name][0]
            start = f"in {first.block} at {clock(first.entered)}"
        if train.continues in run.movements:
            last = run.movements[train.continues][-1]
            end = None if last.left is None else f"in {last.block} at {clock(last.left)}"
        if start != end:
            starts = f"starts {start}" if start else "never starts"
            ends = f"ends {end}" if end else "never ends"
            yield Finding("continuation", name, f"{starts}, but {train.continues}, with its stock, {ends}.")
