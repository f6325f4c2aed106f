"""The room for a step between the occupations of other trains, and whether taking it would deadlock."""

from typing import Any, NamedTuple

from optimizer.compiled import inline, inner, outer
from optimizer.plan.arrays import END, NEVER, NONE, Arrays, whole
from optimizer.plan.orders import follower, locate, neighbours, released


class Window(NamedTuple):
    opens: int  # When the last of the occupations before it ends.
    ready: int  # The same, with release times.
    close: int  # When the first of those after it begins.
    next_floor: int  # Where the next window is to be sought.
    deadline: int  # The last time to leave without pushing anybody back.
    rival: int  # The step that would be pushed first.


@inline
def window(p: Arrays, index: int, floor: int) -> Window:
    """The window of a step that is entered at `floor`."""
    step, uses = p.steps[index], p.uses
    opens, ready, close, next_floor, deadline, rival = -NEVER, -NEVER, NEVER, NEVER, NEVER, END
    for use in range(step.first_use, step.stop_use):
        before, after = neighbours(p, use, floor)
        if uses[before].train != step.train:
            opens, ready = max(opens, p.steps[uses[before].step].left), max(ready, released(p, before)[0])
        other = p.steps[uses[after].step]
        if other.train != step.train:
            close = min(close, other.time)
            if uses[use].after == NONE and uses[use].pin == NEVER:
                next_floor = min(next_floor, other.time)
                if other.frozen:
                    opens = max(opens, other.time)
            if whole(other.time) - whole(uses[use].release) < deadline:
                deadline, rival = whole(other.time) - whole(uses[use].release), uses[after].step
    return Window(opens, ready, close, next_floor, deadline, rival)


@inline
def _visit(p: Arrays, index: int, floor: int, size: int) -> int:
    step = p.steps[index]
    if step.time > floor or step.seen == p.state[0].probe:
        return size
    step.seen, p.stack[size] = p.state[0].probe, index
    return size + 1


@inner
def deadlocks(p: Arrays, label: Any, rejoin: int) -> bool:
    """Whether the way to a label waits for anything that waits for it.

    That can be a train that is to follow in the step before, or the rest of its own route.
    """
    state, steps, uses = p.state[0], p.steps, p.uses
    parent, floor, size = p.labels[label.parent], label.floor, 0
    first = parent.close if rejoin == NONE else min(parent.close, steps[rejoin].time)
    state.probe += 1
    while label.floor >= first and label.parent != NONE:
        for use in range(steps[label.step].first_use, steps[label.step].stop_use):
            steps[uses[neighbours(p, use, label.floor)[0]].step].awaited = state.probe
        label = p.labels[label.parent]
    for use in range(steps[parent.step].first_use, steps[parent.step].stop_use):
        size = _visit(p, uses[neighbours(p, use, parent.floor)[1]].step, floor, size)
    if rejoin != NONE:
        size = _visit(p, rejoin, floor, size)
    while size:
        index, size = p.stack[size - 1], size - 1
        step = steps[index]
        state.work += 1
        if step.awaited == state.probe or (step.before != NONE and steps[step.before].awaited == state.probe):
            return True
        if step.after != NONE:
            size = _visit(p, step.after, floor, size)
        for left in (step.before, index if step.after == NONE else NONE):
            if left != NONE:
                for use in range(steps[left].first_use, steps[left].stop_use):
                    size = _visit(p, follower(p, use), floor, size)
    return False


@inline
def _visit_since(p: Arrays, index: int, since: int, size: int) -> int:
    return size if index == NONE or p.steps[index].time <= since else _visit(p, index, NEVER, size)


@outer
def pin_first(p: Arrays, cut: int, rejoin: int, wanted: Any) -> None:
    """Pin these uses, of steps in a gap, ahead of all but those that the rest of the route waits for."""
    state, steps, uses = p.state[0], p.steps, p.uses
    since = max(steps[cut].time, state.now)
    state.probe += 1
    size = _visit_since(p, rejoin, since, 0)
    while size:
        step, size = steps[p.stack[size - 1]], size - 1
        size = _visit_since(p, step.before, since, size)
        for use in range(step.first_use, step.stop_use):
            size = _visit_since(p, steps[uses[uses[use].before].step].after, since, size)
    for use in wanted:
        at = locate(p, use, steps[rejoin].time)
        step = steps[uses[at].step]
        while step.time > since and step.seen != state.probe and not step.frozen:
            at = uses[at].before
            step = steps[uses[at].step]
        uses[use].pin = step.time
