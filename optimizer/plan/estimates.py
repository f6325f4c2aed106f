"""What a train has still to pay: the lower bounds that guide fitting, and the price of pushing one back."""

from typing import Any

import numpy as np

from optimizer.compiled import inner, once, outer
from optimizer.plan.arrays import NONE, TICK, Arrays, chance, ticks, whole
from optimizer.plan.links import link_cost, reopened, weights
from optimizer.plan.orders import follower

STEEPEST = 1e6  # Of an estimate, in place of a latest time.


@inner
def cost_of_pushing(p: Arrays, index: int, time: int) -> float:
    """What it costs the step's own train to enter it that late, with a guess for those that follow it."""
    cost, price, behind, most = 0.0, p.state[0].knock_on_price, NONE, 0
    while time > p.steps[index].time:
        step = p.steps[index]
        if time > p.links[step.link].latest or step.made:
            return np.inf
        cost += link_cost(p, step.link, time) - step.cost
        index = step.after
        if index == NONE:
            break
        time = reopened(p, p.steps[index].link, time + p.links[p.steps[index].link].seconds)
        if price and step.first_use < step.stop_use:
            other = p.steps[follower(p, step.first_use)]
            push = time + p.uses[step.first_use].release - other.time
            if push > 0 and other.train != behind:
                behind, most = other.train, 0
            if push > most:
                cost, most = cost + price * ticks(push - most), push
    return cost


@once
def _rejoining(p: Arrays, cut: int, rejoin: int) -> float:
    """The price of each tick on the way to the rest of the route, by a trial."""
    time = whole(p.steps[rejoin].time)
    trial = whole((time - max(p.steps[cut].time, p.state[0].now)) // 4) + TICK
    return min(cost_of_pushing(p, rejoin, time + max(trial, TICK)) / max(ticks(trial), 1), STEEPEST)


@once
def _soonest(p: Arrays, number: int, time: int) -> int:
    """For a train that cannot get to the link before that time. A closure that has begun by then counts."""
    link = p.links[number]
    if link.first_hindrance == link.stop_hindrance:
        return int(link.earliest)
    return reopened(p, number, max(link.earliest, time))


@once
def _avoided(p: Arrays, index: int) -> bool:
    found = False
    for use in range(p.steps[index].first_use, p.steps[index].stop_use):
        found |= p.uses[use].resource == p.state[0].avoid
    return found


@once
def _lower(own: Any, base: float, slope: float, knee: float) -> None:
    """Make an estimate hold for one more way on."""
    if own.base < np.inf:
        least, slope = min(base, own.base), min(slope, own.slope)
        if slope:
            knee = max(knee - (base - least) / slope, own.knee - (own.base - least) / slope)
        base = least
    own.base, own.slope, own.knee = base, slope, knee


@outer
def estimate(p: Arrays, number: int) -> None:
    """Work out the estimates in the gap of a train's route. Each link gets its noise: infinite if no use."""
    state, train = p.state[0], p.trains[number]
    last = train.stop - 1 if train.rejoin == NONE else train.rejoin
    for index in range(last, train.cut - 1, -1):
        step, own = p.steps[index], p.estimates[index]
        own.labels, own.base, own.slope, own.knee = NONE, np.inf, 0.0, ticks(state.now)
        if index == train.rejoin:
            own.base, own.slope = 0.0, _rejoining(p, train.cut, index)
        elif step.first_link == step.stop_link and train.rejoin == NONE:
            own.base = 0.0
        elif state.avoid == NONE or index == train.cut or not _avoided(p, index):
            for way in range(step.first_link, step.stop_link):
                link = p.links[way]
                onward, link.noise = p.estimates[link.target], np.inf
                if (
                    link.target <= last
                    and onward.base < np.inf
                    and (train.free or link.chosen == state.change)
                ):
                    link.noise = state.noise * chance(state) if step.stop_link > step.first_link + 1 else 0.0
                    weight, moment = weights(p, way)
                    earliest = ticks(_soonest(p, way, max(p.steps[train.cut].time, state.now)))
                    slope = onward.slope + weight
                    knee = (onward.slope * onward.knee + moment) / slope if weight else onward.knee
                    base = onward.base + link.price + link.noise + slope * max(0, earliest - knee)
                    _lower(own, base, slope, max(knee, earliest) - ticks(link.seconds))
    state.work += (last - train.cut) // 8
