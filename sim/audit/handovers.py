"""Does each train that takes over stock start where and when that is left, and can it turn there?"""

from collections.abc import Iterator
from itertools import pairwise

from scenarios.clock import clock
from sim.audit.duties import Duties
from sim.audit.finding import Finding, Kind
from sim.audit.folder import Run
from sim.audit.journeys import Journeys
from sim.audit.timetable import reversals


def check_handovers(duties: Duties, journeys: Journeys) -> Iterator[Finding]:
    for duty in duties.by_stock:
        for before, part in pairwise(duty):
            start = end = None
            if part in journeys:
                first = journeys[part][0]
                start = f"in {first.block} at {clock(first.entered)}"
            if before in journeys:
                last = journeys[before][-1]
                end = None if last.left is None else f"in {last.block} at {clock(last.left)}"
            if start != end:
                kind: Kind = "stock" if part.turned_by else "continuation"
                starts = f"starts {start}" if start else "never starts"
                ends = f"ends {end}" if end else "never ends"
                yield Finding(kind, part.train, f"{starts}, but {before.train}, with its stock, {ends}.")


def check_turns(run: Run, duties: Duties, journeys: Journeys) -> Iterator[Finding]:
    network = run.scenario.network
    for duty in duties.by_stock:
        for before, part in pairwise(duty):
            if not part.turned_by or before not in journeys or part not in journeys:
                continue
            blocks = [row.block for row in (*journeys[before][-2:], *journeys[part][:2])]
            block = network.blocks[journeys[part][0].block]
            turns = f"turns into {part.train} in {block.name}"
            if not (before.route[-1].admits(block) and part.route[0].admits(block)):
                yield Finding("turn", before.train, f"{turns}, which is no platform of their stop.")
            elif not block.crossovers:
                yield Finding("turn", before.train, f"{turns}, where there are no crossovers.")
            elif len(blocks) == 4 and blocks[1] == blocks[2] and not any(reversals(blocks, network)):
                yield Finding("turn", before.train, f"{turns}, but does not leave the other way.")
