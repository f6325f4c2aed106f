"""Did each train take a route that its timetable permits?"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from scenarios.clock import clock
from scenarios.network import Network
from sim.audit.duties import Duties, Routes
from sim.audit.finding import Finding, Kind
from sim.audit.folder import Movement, Run
from sim.audit.journeys import Journeys
from sim.audit.legs import detour
from sim.audit.timetable import Stage, reversals, waypoints


def trace_routes(run: Run, journeys: Journeys) -> tuple[Routes, list[Finding]]:
    """A stage for each row of each train, and a finding instead for a train that misses a waypoint.

    Such a train's rows cannot be laid against its timetable, so the checks that need that skip it.
    """
    network = run.scenario.network
    routes, findings = {}, []
    for part, rows in journeys.items():
        train, planned = part.train, part.route
        marks = _waypoints_reached(rows, planned)
        if fault := _mismatch(rows, marks, planned, network):
            findings.append(Finding(fault[0], train, fault[1]))
        else:
            routes[part] = _trace(rows, marks, planned, run.scenario.trains[train].train_class, network)
    return routes, findings


def check_reversals(run: Run, duties: Duties, journeys: Journeys, routes: Routes) -> Iterator[Finding]:
    for duty in duties.by_stock:
        rows = [(part, *row) for part in duty for row in enumerate(journeys.get(part, ()))]
        turns = reversals([row.block for _, _, row in rows], run.scenario.network)
        for (part, index, row), turned in zip(rows, turns, strict=False):
            if turned and part in routes and not routes[part][index].reverses:
                yield Finding(
                    "reversal", part.train, f"reverses in {row.block}, where its timetable does not."
                )


def check_due_column(journeys: Journeys, routes: Routes) -> Iterator[Finding]:
    for part, route in routes.items():
        for row, stage in zip(journeys[part], route, strict=True):
            if row.due != stage.due:
                written, true = ("none" if due is None else clock(due) for due in (row.due, stage.due))
                yield Finding(
                    "due", part.train, f"has due time {written} in {row.block}; it should be {true}."
                )


def _waypoints_reached(rows: Sequence[Movement], planned: Sequence[Stage]) -> list[int]:
    last, goal = rows[-1], planned[-1]
    # A train may be stranded in its very last block, and only `due` tells that from an earlier visit.
    at_end = last.left is not None or (last.block, last.due) == (goal.block, goal.due)
    ends = (0, len(rows) - 1) if at_end else (0,)
    return [index for index, row in enumerate(rows) if row.call or index in ends]


def _mismatch(
    rows: Sequence[Movement], marks: list[int], planned: Sequence[Stage], network: Network
) -> tuple[Kind, str] | None:
    """How a train's waypoints differ from those that the measures leave it, if they do."""
    reached = [rows[mark] for mark in marks]
    wanted = [stage for stage in planned if stage.waypoint]
    for row, stage in zip(reached, wanted, strict=False):
        if row.call == "end" != stage.call:
            return "unrun", f"ends in {row.block}, where no measure ends it."
        if stage.call == "end" != row.call:
            return "cancelled", f"does not end in {row.block}, though the measures leave it no more to run."
        if row.call != stage.call or not stage.admits(network.blocks[row.block]):
            return (
                "route",
                f"has {_describe(row)}, which cannot stand for the timetable's {_describe(stage)}.",
            )
    if len(reached) >= len(wanted) and (beyond := rows[marks[len(wanted) - 1] + 1 :]):
        return "route", f"goes on to {beyond[0].block} after its timetable has ended."
    if len(reached) < len(wanted) and rows[-1].left is not None:
        return "route", f"ends without the timetable's {_describe(wanted[len(reached)])}."
    return None


def _describe(waypoint: Movement | Stage) -> str:
    return f"{waypoint.call or 'first or last step'} in {waypoint.block}"


def _trace(
    rows: Sequence[Movement], marks: list[int], planned: Sequence[Stage], train_class: str, network: Network
) -> list[Stage]:
    legs = [planned[start : end + 1] for start, end in pairwise(waypoints(planned))]
    route: list[Stage] = []
    for leg, start, end in zip(legs, marks, [*marks[1:], len(rows)], strict=False):
        blocks = [row.block for row in rows[start : end + 1]]
        if blocks == [stage.block for stage in leg] and end < len(rows):
            route += leg[:-1]
        else:
            route += detour(leg, blocks, train_class, network, complete=end < len(rows))
    if len(marks) > len(legs):
        route.append(planned[-1]._replace(block=rows[-1].block))
    return route
