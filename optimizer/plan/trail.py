"""Undoing. Each row is saved before its first change since the last commit."""

from optimizer.compiled import inline, outer
from optimizer.plan.arrays import NONE, Arrays


@inline
def save_step(p: Arrays, index: int) -> None:
    state, step = p.state[0], p.steps[index]
    if step.saved != state.change:
        step.saved, saved = state.change, p.saved_steps[state.saved_steps]
        saved.step, saved.link, saved.before, saved.after = index, step.link, step.before, step.after
        saved.time, saved.left, saved.cost = step.time, step.left, step.cost
        state.saved_steps += 1


@inline
def save_use(p: Arrays, index: int) -> None:
    state, use = p.state[0], p.uses[index]
    if use.saved != state.change:
        use.saved, saved = state.change, p.saved_uses[state.saved_uses]
        saved.use, saved.before, saved.after = index, use.before, use.after
        state.saved_uses += 1


@inline
def set_cost(p: Arrays, index: int, cost: float) -> None:
    step = p.steps[index]
    p.state[0].cost += cost - step.cost
    step.cost = cost


@outer
def undo(p: Arrays) -> None:
    """Go back to the last commit."""
    state = p.state[0]
    for index in range(state.saved_steps):
        saved = p.saved_steps[index]
        step = p.steps[saved.step]
        step.link, step.before, step.after = saved.link, saved.before, saved.after
        step.time, step.left, step.cost, step.fresh = saved.time, saved.left, saved.cost, False
    for index in range(state.saved_uses):
        saved = p.saved_uses[index]
        p.uses[saved.use].before, p.uses[saved.use].after = saved.before, saved.after
    for index in range(state.loose):
        p.steps[p.loose[index]].loose = False
    state.loose = state.saved_steps = state.saved_uses = 0
    state.cost = state.committed_cost
    state.change += 1


@outer
def commit(p: Arrays, keep: bool) -> None:
    """Make the changes stand. With `keep`, this is also the plan that a search comes back to."""
    state = p.state[0]
    for index in range(state.saved_steps):
        saved = p.saved_steps[index]
        step = p.steps[saved.step]
        # Summed afresh, as a very dear trial on the way would have left its rounding in the running cost.
        state.committed_cost += step.cost - saved.cost
        p.trains[step.train].cost += step.cost - saved.cost
        p.trains[step.train].changed = True
    state.cost = state.committed_cost
    state.saved_steps = state.saved_uses = 0
    state.change += 1
    for number in range(len(p.trains) if keep else 0):
        train = p.trains[number]
        if train.changed:
            train.changed, train.unread, index = False, True, train.present
            while index != NONE:
                step = p.steps[index]
                step.kept_link, step.kept_after, step.kept_time = step.link, step.after, step.time
                index = step.after
