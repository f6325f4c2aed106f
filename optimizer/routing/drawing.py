"""Drawing by lot: a wait, the trains that meet near it, and the manner in which each is fitted in."""

from typing import Any

from optimizer.compiled import inline, inner, once
from optimizer.plan.arrays import END, NEVER, NONE, TICK, TOO_LATE, Arrays, chance, ticks
from optimizer.plan.orders import neighbours
from optimizer.plan.times import awaited, own_time

NEAR = 3  # Typical steps. A neighbour in an order is of interest within this and the move's span.
NO_WAIT = 1e-4  # The weight of a step without a wait, against a tick of waiting.


@inline
def between(state: Any, low: float, high: float) -> float:
    """As likely in one order of magnitude as in another."""
    return float(low * (high / low) ** chance(state))


@inline
def below(state: Any, count: int) -> int:
    return int(chance(state) * count)


@once
def draw_train(p: Arrays, search: Any, trains: Any) -> int:
    """One of these trains, mostly by what it loses to others."""
    state, total = p.state[0], 0.0
    drawn = trains[below(state, len(trains))]
    if chance(state) >= search.any_train:
        for train in trains:
            total += max(0.0, p.trains[train].cost - p.trains[train].least)
        total *= chance(state)
        for train in trains:
            total -= max(0.0, p.trains[train].cost - p.trains[train].least)
            if total < 0:
                return int(train)
    return int(drawn)


@inner
def draw_step(p: Arrays, train: int, by_wait: bool, start: int, until: int) -> int:
    """One of the steps that the train enters between two times, perhaps by how long it waits to."""
    index, total, drawn = p.steps[p.trains[train].present].after, 0.0, NONE
    while index != NONE and p.steps[index].time <= until:
        if p.steps[index].time >= start:
            weight = NO_WAIT + ticks(p.steps[index].time - own_time(p, index)) * by_wait
            total += weight
            if chance(p.state[0]) * total < weight:
                drawn = index
        index = p.steps[index].after
    return drawn


@inline
def step_at(p: Arrays, index: int, time: int) -> int:
    """Where the train of this step is at that time, or else is now."""
    steps = p.steps
    while steps[index].time > time and not steps[index].made:
        index = steps[index].before
    while steps[index].after != NONE and steps[steps[index].after].time <= time:
        index = steps[index].after
    return index


@once
def duration(p: Arrays, index: int) -> int:
    """How long the step's train has still to be in the network."""
    last, first = step_at(p, index, NEVER), p.steps[p.trains[p.steps[index].train].present].after
    while p.steps[first].first_use == p.steps[first].stop_use and first != last:
        first = p.steps[first].after
    return int(p.steps[last].time - p.steps[first].time)


@once
def _leader(p: Arrays, index: int) -> int:
    """The step of the train that this one's waits for, here or further on where it may not wait."""
    while index != NONE:
        use = awaited(p, index, p.steps[index].time - 1)[1]
        if use != NONE:
            return int(p.uses[p.uses[use].before].step)
        index = p.steps[index].after if p.steps[index].waiting else NONE
    return END


@once
def _neighbour(p: Arrays, search: Any, index: int, span: int) -> int:
    """A step of a train that comes before or after this one's near here, on its route or just off it."""
    state = p.state[0]
    here = p.steps[step_at(p, index, p.steps[index].time + int(span * (chance(state) - 0.5)))]
    if here.first_link == here.stop_link:
        return END
    step = p.steps[p.links[here.first_link + below(state, here.stop_link - here.first_link)].target]
    if step.first_use == step.stop_use:
        return END
    before, after = neighbours(p, step.first_use + below(state, step.stop_use - step.first_use), here.left)
    forward = chance(state) < 0.5
    use = p.uses[after if forward else before]
    while use.train == step.train:
        use = p.uses[use.after if forward else use.before]
    return (
        int(use.step) if abs(p.steps[use.step].time - here.left) <= span + NEAR * search.tick * TICK else END
    )


@once
def draw_group(p: Arrays, search: Any, group: Any, start: int, span: int) -> int:
    """Add to the group's first step those of trains that meet near it, and shuffle. Returns the count."""
    state, steps, size, wanted = p.state[0], p.steps, 1, 1
    while wanted < search.most_trains and chance(state) < (
        search.one_more if wanted > 1 else search.with_leader
    ):
        wanted += 1
    for attempt in range(4 * wanted):
        if size == wanted:
            break
        other = group[below(state, size)]
        if attempt and chance(state) >= search.by_wait:
            other = _neighbour(p, search, other, span)
        else:
            if attempt:
                other = draw_step(p, steps[other].train, bool(attempt), start, steps[group[0]].time + span)
            other = _leader(p, other)
        new = other > END
        for place in range(size):
            new &= steps[group[place]].train != steps[other].train
        if new:
            group[size], size = other, size + 1
    if size > 1 and chance(state) < search.without_first:
        group[0], size = group[size - 1], size - 1
    for place in range(size):
        swap = below(state, place + 1)
        group[place], group[swap] = group[swap], group[place]
    return size


@once
def draw_manner(state: Any, search: Any) -> None:
    lot, typical = chance(state), search.tick * search.weight
    state.reach = int(search.tick * between(state, search.least_reach, search.most_reach) + 1) * TICK
    if lot < search.no_reach + search.any_reach:
        state.reach = 0 if lot < search.no_reach else TOO_LATE // 2
    state.most_push, state.daring = state.reach, chance(state) < search.daring
    state.push_price = between(state, search.least_push_price, search.most_push_price)
    state.tick_price = search.tick_price * search.weight * chance(state)
    state.knock_on_price = search.knock_on_price * search.weight * chance(state)
    state.noise = typical * (
        between(state, search.least_noise, search.most_noise) if chance(state) < search.noisy else search.tie
    )


@once
def draw_loser(p: Arrays) -> int:
    """Where a train that the change has made dearer begins to be later, or NONE."""
    state, total, drawn = p.state[0], 0.0, NONE
    for place in range(state.saved_steps):
        saved = p.saved_steps[place]
        step = p.steps[saved.step]
        if step.link != NONE and saved.link != NONE and step.cost > saved.cost:
            total += (step.cost - saved.cost) ** 2
            if chance(state) * total < (step.cost - saved.cost) ** 2:
                drawn = saved.step
    for place in range(0 if drawn == NONE else state.saved_steps):
        saved = p.saved_steps[place]
        step, later = p.steps[saved.step], p.steps[drawn]
        if step.train == later.train and step.link != NONE and saved.time < step.time < later.time:
            drawn = saved.step
    return drawn
