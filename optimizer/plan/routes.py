"""Whole routes: laying one at given times, running along it, and reading it."""

from typing import Any

from optimizer.compiled import outer, record
from optimizer.plan.arrays import ANYTIME, IF_CAUGHT, NEVER, NONE, TOO_LATE, Arrays, ticks
from optimizer.plan.links import ready_time
from optimizer.plan.orders import enter, locate, loosen, take_out
from optimizer.plan.times import awaited, own_time, set_time

# A step of a route. `ready` is when the train could enter but for other trains and closures, and `running`
# what it takes from the step before, but not before `earliest`.
# If it waits for another, `leader` is that one's step on `resource`.
VISIT = record("step link time ready running earliest waiting resource leader")


@outer
def lay(p: Arrays, links: Any, times: Any) -> None:
    """Add these links to their routes, each step with its place in the orders by its time."""
    for index in range(len(links)):
        enter(p, links[index], times[index])
        loosen(p, p.links[links[index]].target)


@outer
def restore(p: Arrays) -> None:
    """Go back to the kept plan, which must then be retimed."""
    for train in p.trains:
        if train.changed:
            take_out(p, train.present, int(NONE))
    for train in p.trains:
        index = p.steps[train.present].kept_after if train.changed else NONE
        while index != NONE:
            enter(p, p.steps[index].kept_link, p.steps[index].kept_time)
            loosen(p, index)
            index = p.steps[index].kept_after


@outer
def advance(p: Arrays, trains: Any, times: Any) -> None:
    """Each of these trains has gone on at its time, to its next step in which it could ever wait."""
    for number in range(len(trains)):
        train, passing = p.trains[trains[number]], True
        while passing:
            train.present = p.steps[train.present].after
            step = p.steps[train.present]
            step.made = step.frozen = True
            if step.time != times[number]:
                set_time(p, train.present, times[number])
            passing = step.waiting > IF_CAUGHT
        while step.waiting != ANYTIME:
            step.waiting = ANYTIME if step.waiting == IF_CAUGHT else step.waiting
            if step.after == NONE:
                break
            step = p.steps[step.after]


@outer
def review(p: Arrays, steps: Any) -> None:
    """Have the next retiming work these steps out afresh."""
    for index in steps:
        p.steps[index].fresh = True
        loosen(p, index)


@outer
def meet(p: Arrays, claims: Any, horizon: int, met: Any) -> None:
    """Mark the trains that hold a resource while it is claimed. Each claim is a resource, a start and an end.

    What begins after the horizon does not count, and what ends after it never does.
    """
    for number in range(len(claims)):
        start, until = claims[number, 1], claims[number, 2]
        use = p.uses[locate(p, 2 * claims[number, 0], min(start, horizon))]
        while p.steps[use.step].time < min(until, horizon + 1):
            step = p.steps[use.step]
            over = step.train == NONE or (step.after != NONE and p.steps[step.after].made)
            if not over and (step.left > horizon or step.left + use.release > start):
                met[step.train] = True
            use = p.uses[use.after]


@outer
def read(p: Arrays, train: int, visits: Any) -> int:
    """Write down the steps that the train has still to enter. Returns how many there are."""
    index, count = p.steps[p.trains[train].present].after, 0
    while index != NONE:
        step, visit = p.steps[index], visits[count]
        entered, ready = p.steps[step.before].time, own_time(p, index)
        free, use = awaited(p, index, step.time - 1)
        visit.step, visit.link, visit.time, visit.ready = index, step.link, ticks(step.time), ticks(ready)
        visit.running = ticks(ready_time(p, step.link, entered, -NEVER)) - ticks(entered)
        visit.earliest = ticks(ready_time(p, step.link, -TOO_LATE, p.links[step.link].earliest))
        visit.waiting, visit.resource, visit.leader = step.waiting, NONE, NONE
        if use != NONE and free == step.time:
            visit.resource, visit.leader = p.uses[use].resource, p.uses[p.uses[use].before].step
        index, count = step.after, count + 1
    return count
