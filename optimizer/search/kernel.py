"""The tree search, compiled.

A node has the earliest times under the sides imposed so far. Only the choices that these times break are
looked at, so a node that breaks none is a schedule, and the best one below it.
"""

import numpy as np

from optimizer.compiled import inner, outer
from optimizer.search.layout import Arrays

DONE, PAUSED, FULL = 0, 1, 2
DEAD, SCHEDULE = -1, -2  # In place of a choice to branch on.
FREE = NONE = -1
INFINITE = np.inf


# Times


@inner
def _impose(m: Arrays, side: int) -> float:
    """Put a side's arcs in force and raise the times. Returns the cost, or infinity at a dead end."""
    state, events, arcs, queue = m.state[0], m.events, m.arcs, m.queue
    state.stamp += 1
    state.work += 1
    stamp, logged, cost, limit, size = state.stamp, 0, state.cost, state.best - state.step, len(queue)
    for index in range(m.sides[side].first, m.sides[side].stop):
        source = arcs[index].tail
        arcs[index].next, events[source].out = events[source].out, index
        front = back = 0
        tail, arc = source, index
        while cost <= limit:
            head, time = arcs[arc].head, events[tail].time + arcs[arc].gap
            event = events[head]
            if time > event.time:
                # There was no cycle before, so a new one leads back to the new arc.
                if head == source or time > event.latest:
                    cost = INFINITE
                    break
                if event.logged != stamp:
                    event.logged, event.queued = stamp, 0
                    m.log[logged].event, m.log[logged].time = head, event.time
                    logged += 1
                cost += event.weight * (time - event.time)
                event.time = time
                if not event.queued and event.out != NONE:
                    event.queued, queue[back] = 1, head
                    back = back + 1 if back + 1 < size else 0
            arc = NONE if arc == index else arcs[arc].next
            if arc == NONE:
                if front == back:
                    break
                tail = queue[front]
                front = front + 1 if front + 1 < size else 0
                events[tail].queued, arc = 0, events[tail].out
    state.logged = logged
    return cost if cost <= limit else INFINITE


@inner
def _lift(m: Arrays, side: int) -> None:
    """Take out the arcs of the side that was imposed last."""
    for index in range(m.sides[side].stop - 1, m.sides[side].first - 1, -1):
        m.events[m.arcs[index].tail].out = m.arcs[index].next


@inner
def _probe(m: Arrays, side: int) -> float:
    """Try a side and undo it. Notes what it adds to the cost, and which weighted events it delays."""
    state, record = m.state[0], m.sides[side]
    record.cost = _impose(m, side) - state.cost
    record.raised_first = state.raised
    for index in range(state.logged):
        entry = m.log[index]
        event = m.events[entry.event]
        if event.weight > 0 and state.raised < len(m.raised):  # Leaving some out only weakens the bound.
            m.raised[state.raised].event, m.raised[state.raised].time = entry.event, event.time
            state.raised += 1
        event.time = entry.time
    record.raised_stop = state.raised
    _lift(m, side)
    return record.cost


@inner
def _take(m: Arrays, side: int) -> bool:
    """Impose a side for this node and all below it, and list the choices that it may have broken."""
    state = m.state[0]
    state.cost = _impose(m, side)
    m.imposed[state.imposed] = side
    state.imposed += 1
    for index in range(state.logged):
        entry = m.log[index]
        if m.events[entry.event].trailed != state.node:
            m.events[entry.event].trailed = state.node
            m.trail[state.trail].event, m.trail[state.trail].time = entry.event, entry.time
            state.trail += 1
        if state.cost < INFINITE:
            for watcher in range(m.watch_from[entry.event], m.watch_from[entry.event + 1]):
                choice = m.watchers[watcher]
                if m.choices[choice].listed != state.node:
                    m.choices[choice].listed, m.broken[state.stop] = state.node, choice
                    state.stop += 1
    return state.cost < INFINITE


@inner
def _undo(m: Arrays, trail: int, imposed: int) -> None:
    state = m.state[0]
    while state.trail > trail:
        state.trail -= 1
        m.events[m.trail[state.trail].event].time = m.trail[state.trail].time
    while state.imposed > imposed:
        state.imposed -= 1
        _lift(m, m.imposed[state.imposed])


# One node


@inner
def _force(m: Arrays, probing: bool) -> int:
    """Go through the listed choices once: drop those that hold, and take each side that is the only one left.

    Returns how many were taken, or DEAD.
    """
    state, events, arcs, taken = m.state[0], m.events, m.arcs, 0
    index = state.first
    while index < state.stop:
        choice, side, broken = m.broken[index], NONE, True
        for way in range(2 * choice, 2 * choice + 2):
            if broken:
                broken = False
                for arc in range(m.sides[way].first, m.sides[way].stop):
                    if events[arcs[arc].tail].time + arcs[arc].gap > events[arcs[arc].head].time:
                        broken = True
                        break
        if broken:
            if m.choices[choice].held != FREE:
                side = m.choices[choice].held
            elif probing and _probe(m, 2 * choice) == INFINITE:
                side = 2 * choice + 1
            elif probing and _probe(m, 2 * choice + 1) == INFINITE:
                side = 2 * choice
            else:
                index += 1
                continue
        state.stop -= 1
        m.broken[index], m.choices[choice].listed = m.broken[state.stop], 0
        if side != NONE:
            taken += 1
            if not _take(m, side):
                return DEAD
    return taken


@inner
def _uncounted(m: Arrays, side: int) -> float:
    """The cost of a probed side that the bound does not hold yet."""
    total = 0.0
    for index in range(m.sides[side].raised_first, m.sides[side].raised_stop):
        event = m.events[m.raised[index].event]
        total += event.weight * max(0.0, m.raised[index].time - event.counted)
    return total


@inner
def _bound(m: Arrays) -> float:
    """Add up the cheaper side of each broken choice, counting no stretch of an event's delay twice."""
    state, broken, choices, bound = m.state[0], m.broken, m.choices, m.state[0].cost
    for index in range(state.raised):
        event = m.events[m.raised[index].event]
        event.counted = event.claim = event.time
    for index in range(state.first, state.stop):  # The list is nearly sorted by the parent.
        choice, place = broken[index], index
        choices[choice].least = min(m.sides[2 * choice].cost, m.sides[2 * choice + 1].cost)
        while place > state.first and choices[broken[place - 1]].least < choices[choice].least:
            broken[place] = broken[place - 1]
            place -= 1
        broken[place] = choice
    for index in range(state.first, state.stop):
        first = 2 * broken[index]
        costs = _uncounted(m, first), _uncounted(m, first + 1)
        gain = min(costs)
        if gain > 0:
            bound += gain
            for way in range(2):
                for at in range(m.sides[first + way].raised_first, m.sides[first + way].raised_stop):
                    event = m.events[m.raised[at].event]
                    share = (m.raised[at].time - event.counted) * gain / costs[way]
                    event.claim = max(event.claim, event.counted + share)
            for at in range(m.sides[first].raised_first, m.sides[first + 1].raised_stop):
                event = m.events[m.raised[at].event]
                event.counted = event.claim
    return bound


@inner
def _urgency(m: Arrays, choice: int) -> float:
    one, other = m.sides[2 * choice], m.sides[2 * choice + 1]
    if m.state[0].in_order:
        return -min(m.events[m.arcs[one.first].head].time, m.events[m.arcs[other.first].head].time)
    return (one.cost + m.state[0].step) * (other.cost + m.state[0].step)


@inner
def _settle(m: Arrays) -> int:
    """Take all that is forced, and fill in the next level. Returns its choice, DEAD or SCHEDULE."""
    state = m.state[0]
    limit, probing = state.best - state.step, False
    while True:
        state.raised = 0
        taken = _force(m, probing)
        if taken == DEAD:
            return DEAD
        if taken or not probing:
            probing = not taken
            continue
        if state.first == state.stop:
            return SCHEDULE
        bound = _bound(m)
        if bound > limit:
            return DEAD
        chosen, most = NONE, -INFINITE
        for index in range(state.first, state.stop):
            choice = m.broken[index]
            for side in range(2 * choice, 2 * choice + 2):
                if bound + _uncounted(m, side) > limit:
                    probing = False
                    if not _take(m, side ^ 1):
                        return DEAD
                    break
            urgency = _urgency(m, choice)
            if urgency > most:
                chosen, most = choice, urgency
        if probing:
            level = m.levels[state.depth + 1]
            level.side = 2 * chosen + (m.sides[2 * chosen + 1].cost < m.sides[2 * chosen].cost)
            level.other = level.side ^ 1
            level.bound = bound + _uncounted(m, level.side)
            level.other_bound = bound + _uncounted(m, level.other)
            level.trail, level.imposed, level.cost = state.trail, state.imposed, state.cost
            level.first, level.stop = state.first, state.stop
            return chosen


# The tree


@outer
def explore(m: Arrays, work: int, restart: bool) -> int:
    """Search depth first until the count of work is reached, the tree ends or the stacks are full."""
    state = m.state[0]
    if restart:
        root = m.levels[0]
        root.side, root.other, root.stop, state.depth = len(m.sides) - 1, NONE, len(m.choices), 0
        root.bound, state.work = 0, state.work + 1  # So that every search counts, however soon it ends.
        for choice in range(len(m.choices)):
            m.broken[choice] = choice
    while state.depth >= 0:
        level = m.levels[state.depth]
        if level.side == NONE:
            state.depth -= 1
            continue
        if state.work >= work:
            return PAUSED
        if level.trail + len(m.events) > len(m.trail) or level.stop + len(m.choices) > len(m.broken):
            return FULL
        side, bound = level.side, level.bound
        level.side, level.bound, level.other = level.other, level.other_bound, NONE
        if bound > state.best - state.step:
            continue
        _undo(m, level.trail, level.imposed)
        state.node += 1
        state.cost, state.first, state.stop = level.cost, level.stop, level.stop
        for index in range(level.first, level.stop):
            m.choices[m.broken[index]].listed, m.broken[state.stop] = state.node, m.broken[index]
            state.stop += 1
        outcome = _settle(m) if _take(m, side) else DEAD
        if outcome == SCHEDULE:
            state.best = state.cost
            for event in range(len(m.events)):
                m.best[event] = m.events[event].time
        elif outcome != DEAD:
            state.depth += 1
    return DONE
