"""The earliest times under the orders. Only what rests on a change is looked at.

Steps are taken up in the order of their times before the change, so that most are worked out only once.
"""

from optimizer.compiled import inline, inner, once, outer
from optimizer.plan import heap
from optimizer.plan.arrays import ANYTIME, END, IF_CAUGHT, NEVER, NONE, Arrays, later, whole
from optimizer.plan.links import link_cost, ready_time, reopened
from optimizer.plan.orders import follower, loosen, released
from optimizer.plan.trail import save_step, set_cost

RAISES = 4  # A step that has been retimed this often may lie on a circle.


@inline
def own_time(p: Arrays, index: int) -> int:
    """When the train could enter the step, if nothing stood in its way there."""
    step = p.steps[index]
    if step.before == NONE:
        return int(step.time)
    ready = ready_time(p, step.link, p.steps[step.before].time, p.links[step.link].earliest)
    return int(max(ready, p.state[0].now))


@inline
def awaited(p: Arrays, index: int, time: int) -> tuple[int, int]:
    """When the step's resources are free from `time` on, and the use that has to wait longest, if any."""
    step, uses, last = p.steps[index], p.uses, NONE
    for use in range(step.first_use, step.stop_use):
        if uses[uses[use].before].train != step.train:
            free = released(p, uses[use].before)[0]
            if free > time:
                time, last = free, use
    return time, last


@once
def _least_time(p: Arrays, index: int, backwards: bool) -> int:
    """With `backwards`, a step in which the train may not wait is entered just in time to leave it."""
    step = p.steps[index]
    time, use = awaited(p, index, own_time(p, index))
    cause = step.before
    if use != NONE:
        leader = released(p, p.uses[use].before)[1]
        cause = leader if p.steps[leader].after == NONE else p.steps[leader].after
    if backwards and step.waiting != ANYTIME and step.after != NONE:
        after = p.steps[step.after]
        wait = whole(after.time) - whole(ready_time(p, after.link, step.time, -NEVER))
        in_time = NEVER if after.time == NEVER else whole(step.time) + wait
        if in_time > time:
            time, cause = in_time, step.after
    open_at = reopened(p, step.link, time)
    if open_at != step.time:
        step.cause = cause if open_at == time else NONE
    return open_at


@inline
def enqueue(p: Arrays, index: int) -> None:
    state, step = p.state[0], p.steps[index]
    if not step.queued:
        step.queued = True
        state.queued = heap.push(p.queue, state.queued, index, float(step.time))


@inline
def _notify(p: Arrays, index: int, was: int, bound: int, freeing: bool) -> None:
    """One of the step's lower bounds has changed.

    If it may come earlier for that, so may the steps before it in which its train may not wait.
    """
    step = p.steps[index]
    if not (bound > step.time or freeing):
        link = p.links[step.link]
        freeing = bound < was and (was >= step.time or link.first_hindrance < link.stop_hindrance)
        if not freeing:
            return
    while True:
        enqueue(p, index)
        index = p.steps[index].before
        if not freeing or index == NONE or p.steps[index].waiting == ANYTIME:
            return


@inline
def _set_left(p: Arrays, index: int, time: int) -> None:
    step = p.steps[index]
    save_step(p, index)
    was, step.left = step.left, time
    for use in range(step.first_use, step.stop_use):
        waiting, release = follower(p, use), p.uses[use].release
        if waiting != END:
            _notify(p, waiting, later(was, release), later(time, release), False)


@inline
def set_time(p: Arrays, index: int, time: int) -> None:
    """And queue the steps that this bears on."""
    step = p.steps[index]
    save_step(p, index)
    was, step.time, step.fresh = step.time, time, False
    set_cost(p, index, link_cost(p, step.link, time))
    if step.before != NONE:
        _set_left(p, step.before, time)
    if step.after == NONE:
        _set_left(p, index, later(time, step.shortest))
        return
    after = p.steps[step.after]
    link = p.links[after.link]
    unsure = after.fresh or link.first_hindrance < link.stop_hindrance
    _notify(p, step.after, later(was, link.seconds), later(time, link.seconds), bool(unsure))


@inner
def _circle(p: Arrays, index: int) -> int:
    """A step on the circle that the causes of this one's time lead round, if they do."""
    mark, length = index, 0
    while True:
        index, length = p.steps[index].cause, length + 1
        if index == NONE or p.steps[index].raised != p.state[0].pass_number:
            return NONE
        if index == mark:
            return index
        if length & (length - 1) == 0:
            mark = index


@once
def _allow_waiting(p: Arrays, first: int) -> bool:
    """Break a circle at a step without waiting, and have all that it raised worked out again."""
    index = first
    while p.steps[index].waiting != IF_CAUGHT or p.steps[index].cause != p.steps[index].after:
        index = p.steps[index].cause
        if index == first:
            return False
    p.steps[index].waiting = ANYTIME
    for place in range(p.state[0].saved_steps):
        loosen(p, p.saved_steps[place].step)
    return True


@once
def _queue_loose(p: Arrays) -> None:
    state = p.state[0]
    for place in range(state.loose):
        index = p.loose[place]
        p.steps[index].loose = False
        if p.steps[index].link != NONE:
            _notify(p, index, state.now, state.now, True)
    state.loose = 0


@outer
def retime(p: Arrays, tighten: bool) -> bool:
    """Work out the queued steps and all that follow. With `tighten`, trains use the room that others left.

    False if the orders deadlock. Unless the plan is lenient, also if they miss a latest time, cost more than
    the ceiling, or cannot be kept without waiting where that is not allowed.

    At first trains may wait anywhere. Then the waits that are not allowed are pushed back, which only raises
    times. In one pass, two trains could keep each other late for no reason.
    """
    state, steps = p.state[0], p.steps
    state.pass_number += 1
    backwards, valid, stacked = False, True, 0
    while valid:
        if tighten:
            _queue_loose(p)
            tighten = False
        if not state.queued:
            if not stacked:
                break
            for place in range(stacked):
                enqueue(p, p.stack[place])
            backwards, stacked = True, 0
            state.pass_number += 1
        index, state.queued = heap.pop(p.queue, state.queued)
        step = steps[index]
        step.queued = False
        if step.made:
            continue
        state.work += 1
        time = _least_time(p, index, backwards)
        if not (time > step.time or step.fresh or (time < step.time and not backwards)):
            continue
        set_time(p, index, time)
        valid = (
            whole(time) <= p.links[step.link].latest and state.cost <= state.ceiling
        ) or state.lenient > 0
        for held in (index, step.before):
            if held != NONE and steps[held].waiting != ANYTIME:
                if backwards:
                    enqueue(p, held)
                elif steps[held].seen != -state.pass_number:
                    steps[held].seen, p.stack[stacked] = -state.pass_number, held
                    stacked += 1
        step.raises = step.raises + 1 if step.raised == state.pass_number else 1
        step.raised = state.pass_number
        circle = _circle(p, index) if step.raises % RAISES == 0 else NONE
        if circle != NONE:
            valid = _allow_waiting(p, circle) if state.lenient else False
            tighten = True
            backwards = False
            state.pass_number += 1
    for place in range(state.queued):
        steps[p.queue[place].item].queued = False
    state.queued = 0
    return valid
