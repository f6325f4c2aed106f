"""The moves of the routing search, and their acceptance by simulated annealing."""

import math
from typing import Any

from optimizer.compiled import once, outer
from optimizer.plan.arrays import ANYTIME, NEVER, NONE, TICK, Arrays, chance
from optimizer.plan.fitting import fit
from optimizer.plan.orders import take_out
from optimizer.plan.times import own_time, retime
from optimizer.plan.trail import commit, undo
from optimizer.routing.drawing import (
    between,
    draw_group,
    draw_loser,
    draw_manner,
    draw_step,
    draw_train,
    duration,
    step_at,
)

WORK_OF_MOVE = 40  # Besides the steps that it looks at.
GAIN = 1e-6  # A plan that is better by less is no better.


@once
def _stays(p: Arrays, index: int) -> bool:
    """Whether the step after this one stays on its route. So does an entry at a fixed time, as a rule."""
    step = p.steps[index]
    after = p.steps[step.after]
    fixed = (
        step.stop_link == step.first_link + 1 and p.links[after.link].latest <= p.links[after.link].earliest
    )
    fixed = fixed and step.made and after.waiting == ANYTIME and not p.state[0].daring
    return bool(after.frozen or step.waiting != ANYTIME or fixed)


@once
def _open_gap(p: Arrays, index: int, start: int, until: int) -> bool:
    """Take the step out of its route, with all between these times, as far as the route may change."""
    steps = p.steps
    if not steps[index].made:
        start = min(start, steps[steps[index].before].time - 1)
    cut = step_at(p, index, start)
    while not steps[cut].made and (steps[cut].after == NONE or steps[cut].waiting != ANYTIME):
        cut = steps[cut].before
    while steps[cut].after != NONE and _stays(p, cut):
        cut = steps[cut].after
    if steps[cut].after == NONE:
        return False
    # The gap ends where every way meets again, and the train may wait.
    last = steps[step_at(p, cut, max(until, steps[steps[cut].after].time))]
    while last.after != NONE and (last.waiting != ANYTIME or last.stop_link > last.first_link + 1):
        last = steps[last.after]
    take_out(p, cut, NONE if last.after == NONE or steps[last.after].after == NONE else last.after)
    return True


@once
def _refit(p: Arrays, search: Any, group: Any, size: int, start: int, until: int) -> bool:
    """Take the group's trains out and fit them in, one by one. Their room may be left open meanwhile."""
    state, count, lot = p.state[0], 0, chance(p.state[0])
    for place in range(size):
        if _open_gap(p, group[place], start, until):
            group[count], count = p.steps[group[place]].train, count + 1
    for place in range(count + 1):
        if not retime(p, place == count or lot < (search.tighten_between if place else search.tighten_first)):
            return False
        if place < count:
            draw_manner(state, search)
            if not fit(p, group[place]):
                return False
    return True


@once
def _move(p: Arrays, search: Any, trains: Any, group: Any, limit: float) -> bool:
    """Change the plan round a wait. While it costs more than `limit`, trains that lose by it may answer."""
    state, typical = p.state[0], search.tick * search.weight
    train = draw_train(p, search, trains)
    group[0] = draw_step(p, train, chance(state) >= search.any_step, state.now, int(NEVER))
    if group[0] == NONE:
        return False
    least = search.least_span * search.tick * TICK
    span = int(between(state, least, max(least, search.most_span * duration(p, group[0]))))
    start, until = own_time(p, group[0]) - int(span * chance(state)) - 1, NEVER
    if chance(state) < search.rejoin:
        until = p.steps[group[0]].time + int(span * (0.5 + chance(state)))
    size = draw_group(p, search, group, start, span)
    state.ceiling, hopeless = limit + search.ceiling * typical, state.cost + search.hopeless * typical
    for _ in range(int(search.repairs) + 1):
        if not _refit(p, search, group, size, start, until):
            return False
        if state.cost <= limit:
            return True
        group[0], size = draw_loser(p) if state.cost <= hopeless else NONE, 1
        if group[0] == NONE:
            return False
        start = p.steps[group[0]].time - int(span * search.repair_span * chance(state)) - 1
        until = max(until, p.steps[group[0]].time) + int(span * chance(state))
    return False


@outer
def anneal(p: Arrays, searches: Any, trains: Any, group: Any, work: int, heat: float) -> None:
    """Make moves round the waits of these trains, for that much work. The best plan is kept."""
    state, search = p.state[0], searches[0]
    until = state.work + work
    while state.work < until:
        search.moves += 1
        state.work += WORK_OF_MOVE
        if _move(p, search, trains, group, state.cost + GAIN - heat * math.log(1 - chance(state))):
            better = state.cost < search.best - GAIN
            commit(p, better)
            if better:
                search.best, search.improved = state.cost, state.work
        else:
            undo(p)
    state.ceiling = math.inf
