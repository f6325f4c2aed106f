"""Fit one journey into the plan, with the orders among the others held."""

import math
from bisect import bisect_right
from typing import NamedTuple

from optimizer.forecast.journey import Hold, Journey, Move
from optimizer.forecast.plan import Mark, Plan, start_time
from optimizer.schedule import TOLERANCE

Arc = tuple[Move, Move]  # The second move waits for what the first frees.


class _Branch(NamedTuple):
    mark: Mark
    position: int
    untried: list[Arc]
    tried: list[Arc]


def insert(
    plan: Plan, journey: Journey, *, limit: float = math.inf, dead_ends: int, yielding: bool = False
) -> bool:
    """Put the journey in at the least cost that a search of so many dead ends finds, if below `limit`.

    A yielding journey goes behind the others wherever it can, and takes the first way that works.
    On failure the plan is as it was.
    """
    before = plan.mark()
    plan.put(journey)
    arcs = (
        None
        if journey.stuck or plan.cost >= limit
        else _search(plan, journey.holds, limit, dead_ends, yielding)
    )
    if arcs is None:
        plan.undo(before)
        return False
    for source, target in arcs:
        plan.push(source, target)
    for source, _ in arcs:
        source.arcs = ()
    plan.link(journey.holds)
    if not plan.keeps_frozen():
        plan.undo(before)
        return False
    return True


def _search(plan: Plan, holds: list[Hold], limit: float, dead_ends: int, yielding: bool) -> list[Arc] | None:
    """Branch and bound over who goes first, wherever the journey overlaps another."""
    best: list[Arc] | None = None
    path: list[_Branch] = []
    position = 0
    while True:
        if overlap := _overlap(plan, holds, position):
            position, other = overlap
            own = holds[position]
            behind, ahead = (other.end, own.start), (own.end, other.start)
            behind_first = yielding or other.end.time - own.start.time <= own.end.time - other.start.time
            path.append(
                _Branch(plan.mark(), position, [ahead, behind] if behind_first else [behind, ahead], [])
            )
        else:
            best, limit = [branch.tried[0] for branch in path], plan.cost - TOLERANCE
            dead_ends = 0 if yielding else dead_ends
        while path:
            branch = path[-1]
            if branch.tried:
                source = branch.tried.pop()[0]
                source.arcs = source.arcs[:-1]
                plan.undo(branch.mark)
                dead_ends -= 1
            if not branch.untried or dead_ends < 0 or plan.cost >= limit:
                path.pop()
                continue
            branch.tried.append(branch.untried.pop())
            if plan.push(*branch.tried[0], limit):
                # Waiting moves back to the last place to wait, so the holds just before may overlap now.
                position = max(0, branch.position - 8)
                break
        else:
            return best


def _overlap(plan: Plan, holds: list[Hold], position: int) -> tuple[int, Hold] | None:
    """The first of the holds that overlaps one in the plan, looking from `position` on and then round."""
    orders, release, count = plan.orders, plan.release, len(holds)
    for index in range(position - count, position):
        hold = holds[index]
        order = orders[hold.resource]
        if not order:
            continue
        start = hold.start.time
        at = bisect_right(order, start, key=start_time)
        if at and (other := order[at - 1]).end.time + release > start and other.name != hold.name:
            return index % count, other
        if at < len(order) and (other := order[at]).start.time < hold.end.time + release:
            return index % count, other
    return None
