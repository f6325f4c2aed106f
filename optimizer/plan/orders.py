"""Routes, and the order on each resource: a list of occupations, linked both ways and sorted by time."""

from optimizer.compiled import inline, inner, outer
from optimizer.plan.arrays import END, NEVER, NONE, Arrays, later
from optimizer.plan.trail import save_step, save_use, set_cost


@inline
def locate(p: Arrays, index: int, time: int) -> int:
    """The last occupation of this use's resource that begins by that time."""
    uses, steps, use = p.uses, p.steps, p.uses[index]
    beginning, at = uses[2 * use.resource], use.near
    if uses[at].after == NONE:
        at = beginning.near if uses[beginning.near].after != NONE else 2 * use.resource
    while steps[uses[at].step].time > time:
        at = uses[at].before
    while steps[uses[uses[at].after].step].time <= time:
        at = uses[at].after
    use.near = beginning.near = at
    return int(at)


@inline
def neighbours(p: Arrays, index: int, time: int) -> tuple[int, int]:
    """The occupations between which a use is, or else would be if its step were entered at that time."""
    use = p.uses[index]
    if use.after != NONE:
        return use.before, use.after
    before = locate(p, index, time if use.pin == NEVER else use.pin)
    return before, p.uses[before].after


@inline
def released(p: Arrays, index: int) -> tuple[int, int]:
    """When another train may follow this occupation, and the step whose end says so."""
    use = p.uses[index]
    time, step = later(p.steps[use.step].left, use.release), use.step
    while use.uneven and p.uses[use.before].train == use.train:
        use = p.uses[use.before]
        if later(p.steps[use.step].left, use.release) > time:
            time, step = later(p.steps[use.step].left, use.release), use.step
    return time, step


@inline
def follower(p: Arrays, index: int) -> int:
    """The step of another train that may have to wait for this occupation, or END."""
    use = p.uses[index]
    after = p.uses[use.after]
    while use.uneven and after.train == use.train:
        after = p.uses[after.after]
    return END if after.train == use.train else int(after.step)


@inline
def loosen(p: Arrays, index: int) -> None:
    """Note that the step might now come earlier."""
    state = p.state[0]
    if index > END and not p.steps[index].loose:
        p.steps[index].loose, p.loose[state.loose] = True, index
        state.loose += 1


@inline
def _among_own(p: Arrays, index: int, place: tuple[int, int]) -> tuple[int, int]:
    """A pin may fall among the train's own occupations. They must stay in the order of its route."""
    (before, after), uses, use = place, p.uses, p.uses[index]
    while uses[after].train == use.train and uses[after].step < use.step:
        before, after = after, uses[after].after
    while uses[before].train == use.train and uses[before].step > use.step:
        before, after = uses[before].before, before
    return before, after


@inner
def enter(p: Arrays, link: int, time: int) -> None:
    """Add a link to its train's route. `time` gives the step its place in the orders, until it is retimed."""
    source, target = p.links[link].source, p.links[link].target
    step, uses = p.steps[target], p.uses
    save_step(p, source)
    save_step(p, target)
    p.steps[source].after, p.steps[source].left = target, time
    if step.link == NONE:
        step.after, step.left, step.time = NONE, later(time, step.shortest), time
        for index in range(step.first_use, step.stop_use):
            before, after = _among_own(p, index, neighbours(p, index, time))
            save_use(p, index)
            save_use(p, before)
            save_use(p, after)
            uses[index].before, uses[index].after = before, after
            uses[before].after = uses[after].before = index
    else:
        loosen(p, step.after)
    step.link, step.before, step.time, step.fresh = link, source, time, True


@outer
def take_out(p: Arrays, cut: int, rejoin: int) -> None:
    """Take the steps between these two off their route. With no `rejoin`, all after the cut go.

    The train is taken to stay in `cut` for the least time, so that nobody is routed through it.
    """
    state, steps, uses = p.state[0], p.steps, p.uses
    train, index = p.trains[steps[cut].train], steps[cut].after
    train.cut, train.rejoin = cut, rejoin
    while index != rejoin:
        step = steps[index]
        for use in range(step.first_use, step.stop_use):
            before, after = uses[use].before, uses[use].after
            loosen(p, uses[after].step)
            save_use(p, use)
            save_use(p, before)
            save_use(p, after)
            uses[before].after, uses[after].before = after, before
            uses[use].before, uses[use].after, uses[use].near = NONE, NONE, before
        save_step(p, index)
        set_cost(p, index, 0.0)
        p.links[step.link].chosen = state.change
        index, step.link = step.after, NONE
        state.work += 1
    stub = steps[cut]
    save_step(p, cut)
    stub.after, stub.left = NONE, min(stub.left, later(stub.time, stub.shortest))
    for use in range(stub.first_use, stub.stop_use):
        loosen(p, follower(p, use))
    if rejoin != NONE:
        save_step(p, rejoin)
        p.links[steps[rejoin].link].chosen, steps[rejoin].before = state.change, NONE
