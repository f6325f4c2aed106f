"""Fit a train in: the cheapest way across the gap in its route, by A*, with the others' orders held.

A label is a way of entering a step in one of its windows. It has two times. `time` is when the train would
really get there. `floor` is where that falls among the others' present times, and may be up to `reach`
earlier: the train then goes ahead of one that it has to push back, and pays for that. Floors never fall along
a route. So if the train leaves each window before it closes, the new orders cannot deadlock. A `daring` train
may stay longer, and then that has to be checked.
"""

from typing import Any

import numpy as np

from optimizer.compiled import inline, once, outer
from optimizer.plan import heap
from optimizer.plan.arrays import ANYTIME, NEVER, NONE, TICK, TOO_LATE, Arrays, ticks, whole
from optimizer.plan.estimates import cost_of_pushing, estimate
from optimizer.plan.links import bars, link_cost, ready_time, reopened, weights
from optimizer.plan.orders import enter
from optimizer.plan.times import enqueue
from optimizer.plan.windows import deadlocks, window

HASTE = 1e-4  # The price of a tick of waiting that costs nothing, to break ties.
MOST_IN_WINDOW = 32  # Labels. Each choice between time and cost could otherwise double them.


@inline
def _dominated(p: Arrays, new: Any) -> bool:
    other, rivals = p.estimates[new.step].labels, 0
    while other != NONE:
        old = p.labels[other]
        if (
            old.next_floor == new.next_floor
            and old.time <= new.time
            and old.cost + old.weight * ticks(new.time - old.time) <= new.cost
            and old.entry_deadline >= new.entry_deadline
            and old.entry_latest >= new.entry_latest
        ):
            return True
        other, rivals = old.other, rivals + (old.next_floor == new.next_floor)
    return rivals >= MOST_IN_WINDOW


@once
def _pay_for_pushing(p: Arrays, label: Any, rival: int, by: int) -> None:
    """Pushing one train along a stretch costs what the hardest push does, and not the sum."""
    state, train = p.state[0], p.steps[rival].train
    price = state.tick_price * ticks(by)
    if state.push_price:
        price += state.push_price * cost_of_pushing(p, rival, whole(p.steps[rival].time) + by)
    earlier = label.pushes
    while earlier != NONE and p.labels[earlier].pushed != train:
        earlier = p.labels[p.labels[earlier].parent].pushes
    paid = 0.0 if earlier == NONE else p.labels[earlier].paid
    if price > paid:
        label.pushes, label.pushed, label.paid = state.labels, train, price
        label.cost += price - paid


@once
def _join_stretch(p: Arrays, label: Any, deadline: int, rival: int, latest: int) -> None:
    """A train that may not wait in the step can only leave later by entering later, within these limits."""
    link = p.links[label.link]
    label.entry_deadline, label.entry_rival, label.entry_latest = deadline, rival, latest
    label.weight = p.labels[label.parent].weight + weights(p, label.link)[0]
    for number in range(link.first_hindrance, link.stop_hindrance):
        closure = p.hindrances[number]
        if bars(closure) and label.time < closure.start <= label.entry_latest:
            label.entry_latest, label.reopens = closure.start - TICK, closure.until


@once
def _offer(p: Arrays, source: int, number: int, floor: int, not_before: int, rejoin: int) -> None:
    """Make the label for the first useful window from `floor` on, for leaving `source` by a link."""
    state, parent, link = p.state[0], p.labels[source], p.links[number]
    target, label = p.steps[link.target], p.labels[state.labels]
    unhindered = ready_time(p, number, parent.time, -NEVER)
    soonest = reopened(p, number, max(ready_time(p, number, parent.time, link.earliest), not_before))
    running, deadline, rival = whole(unhindered) - whole(parent.time), parent.deadline, parent.rival
    if parent.entry_deadline + running < deadline:
        deadline, rival = parent.entry_deadline + running, parent.entry_rival
    latest = min(link.latest, parent.entry_latest + running)
    rest = NEVER if rejoin == NONE else p.steps[rejoin].time
    safe = min(parent.close, rest)
    floor = max(floor, min(whole(soonest) - state.reach, rest) - 1)
    while floor < (TOO_LATE if state.daring else min(safe, TOO_LATE)):
        state.work += 1
        room = window(p, link.target, floor)
        if room.opens > floor:
            floor = room.opens
            continue
        time = reopened(p, number, max(soonest, room.ready))
        if whole(time) > min(latest, deadline + state.most_push):
            return
        if whole(time) + min(target.shortest, TOO_LATE) <= room.deadline + state.most_push:
            label.step, label.link, label.parent, label.time, label.floor = (
                link.target,
                number,
                source,
                time,
                floor,
            )
            label.close, label.deadline, label.rival = room.close, room.deadline, room.rival
            label.next_floor, label.not_before, label.reopens = room.next_floor, not_before, NEVER
            label.entry_deadline, label.entry_latest, label.weight = NEVER, NEVER, 0.0
            label.cost, label.pushes = parent.cost + link_cost(p, number, time) + link.noise, parent.pushes
            label.cost += HASTE * ticks(time - soonest) + parent.weight * ticks(time - unhindered)
            if target.waiting != ANYTIME:
                _join_stretch(p, label, deadline, rival, latest)
            if whole(time) > deadline and not _dominated(p, label):
                _pay_for_pushing(p, label, rival, whole(time) - deadline)
            if not _dominated(p, label):
                if label.cost < np.inf and not (floor >= safe and deadlocks(p, label, rejoin)):
                    _add(p, label)
                return
        floor = max(room.next_floor, floor + 1)


@once
def _add(p: Arrays, label: Any) -> None:
    state, ahead = p.state[0], p.estimates[label.step]
    label.other, ahead.labels = ahead.labels, state.labels
    key = label.cost + ahead.base + ahead.slope * max(0.0, ticks(label.time) - ahead.knee)
    state.open = heap.push(p.queue, state.open, state.labels, key)
    state.labels += 1


@once
def _begin(p: Arrays, cut: int) -> None:
    state, root, room = p.state[0], p.labels[0], window(p, cut, p.steps[cut].time)
    root.step, root.parent, root.pushes, root.cost, root.weight = cut, NONE, NONE, 0.0, 0.0
    root.time = root.floor = p.steps[cut].time
    root.close, root.deadline, root.rival = room.close, room.deadline, room.rival
    root.next_floor = root.reopens = root.entry_deadline = root.entry_latest = NEVER
    state.labels = state.open = 1
    p.queue[0].item = 0


@once
def _search(p: Arrays, cut: int, rejoin: int) -> int:
    """The label that ends the best way, or NONE."""
    state = p.state[0]
    _begin(p, cut)
    while state.open:
        index, state.open = heap.pop(p.queue, state.open)
        label = p.labels[index]
        step = p.steps[label.step]
        if label.step == rejoin or step.first_link == step.stop_link:
            return index
        if state.labels + step.stop_link - step.first_link + 2 >= len(p.labels):
            break
        # Later ways into the step cost no less, so they are only made now: the next window, and this one
        # after a closure. Then come the ways on.
        for way in range(step.first_link - 2, step.stop_link):
            if way == step.first_link - 2:
                source, link, floor, not_before = label.parent, label.link, label.next_floor, label.not_before
            elif way == step.first_link - 1:
                source, link, floor, not_before = label.parent, label.link, label.floor, label.reopens
            else:
                source, link, floor, not_before = index, way, label.floor, state.now
            if source != NONE and max(floor, not_before) < TOO_LATE and p.links[link].noise < np.inf:
                _offer(p, source, link, floor, not_before, rejoin)
    return NONE


@outer
def fit(p: Arrays, train: int) -> bool:
    """Close the gap in the train's route, if there is a way. The plan must then be retimed."""
    cut, labels = p.trains[train].cut, p.labels
    estimate(p, train)
    p.state[0].work += 1
    index = _search(p, cut, p.trains[train].rejoin) if p.estimates[cut].base < np.inf else NONE
    if index == NONE:
        return False
    labels[index].other = NONE
    while index:
        labels[labels[index].parent].other, index = index, labels[index].parent
    while labels[index].other != NONE:
        index = labels[index].other
        enter(p, labels[index].link, labels[index].floor)
    if p.steps[cut].after != NONE:
        enqueue(p, p.steps[cut].after)
    return True
