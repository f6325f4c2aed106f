"""When a link can be taken, and what that costs."""

import math
from typing import Any

from optimizer.compiled import inline, inner
from optimizer.plan.arrays import (
    CLOSED,
    DELAYED,
    HALTED,
    NEVER,
    SLOW,
    TICK,
    TOO_LATE,
    Arrays,
    later,
    ticks,
)


@inline
def _progress(hindrances: Any, link: Any, time: int, seconds: int) -> int:
    """When the train has made that much progress, and is able to move."""
    for index in range(link.first_hindrance, link.stop_hindrance):
        halt = hindrances[index]
        if halt.effect == HALTED and halt.start <= later(time, seconds) and time < halt.until:
            time, seconds = halt.until, seconds - max(0, halt.start - time)
    return later(time, seconds)


@inner
def _hindered(hindrances: Any, link: Any, entered: int, earliest: int) -> int:
    seconds, delay = link.seconds, 0
    for index in range(link.first_hindrance, link.stop_hindrance):
        hindrance = hindrances[index]
        if hindrance.effect == DELAYED:
            delay += int(hindrance.amount) * TICK
        elif hindrance.effect == SLOW and hindrance.start <= entered < hindrance.until:
            seconds = max(seconds, math.ceil(ticks(link.seconds) * hindrance.amount - 1e-9) * TICK)
    return _progress(hindrances, link, max(_progress(hindrances, link, entered, seconds), earliest), delay)


@inline
def ready_time(p: Arrays, number: int, entered: int, earliest: int) -> int:
    """When a train that entered the link's source at that time can take it, from `earliest` on."""
    link = p.links[number]
    if link.first_hindrance == link.stop_hindrance:
        return max(later(entered, link.seconds), earliest)
    return _hindered(p.hindrances, link, entered, earliest)


@inline
def reopened(p: Arrays, number: int, time: int) -> int:
    """The first moment from `time` on at which the link may be taken."""
    for index in range(p.links[number].first_hindrance, p.links[number].stop_hindrance):
        hindrance = p.hindrances[index]
        if bars(hindrance) and hindrance.start <= time < hindrance.until:
            time = hindrance.until
    return time if time < TOO_LATE else NEVER


@inline
def bars(hindrance: Any) -> bool:
    return bool(hindrance.effect == CLOSED or hindrance.effect == HALTED)


@inline
def link_cost(p: Arrays, number: int, time: int) -> float:
    cost = p.links[number].price
    for index in range(p.links[number].first_term, p.links[number].stop_term):
        term = p.terms[index]
        if term.due <= time < TOO_LATE:
            cost += term.weight * ticks(time - term.due) + term.increment
    return float(cost)


@inline
def weights(p: Arrays, number: int) -> tuple[float, float]:
    """The sum of the link's weights, and of each weight times its due tick."""
    weight = moment = 0.0
    for index in range(p.links[number].first_term, p.links[number].stop_term):
        weight += p.terms[index].weight
        moment += p.terms[index].weight * ticks(p.terms[index].due)
    return weight, moment
