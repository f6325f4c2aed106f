"""Changing routes without changing orders.

A rerouted train keeps its place on each resource that it still uses. On a new one it goes behind those that
are there before it, or else takes the first place that is free of deadlock. No cost is looked at.

The order on a switch follows from the tracks on either side. So it alone may give, if no place can keep it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from optimizer.forecast.forecast import Forecast
from optimizer.plan.arrays import NEVER, NONE
from optimizer.plan.graphs import LATEST, Waiting
from optimizer.plan.plan import Manner, Plan
from optimizer.schedule import TOLERANCE

AS_IT_COMES = Manner(most_push=LATEST, daring=True)
FIRST_PLACE = Manner(reach=LATEST, most_push=LATEST, daring=True)


class Detour(NamedTuple):
    """Links of the plan that leave a train's route at the step `cut`, and meet it again."""

    train: int
    cut: int
    links: tuple[int, ...]


def detours(forecast: Forecast, paths: Mapping[str, Sequence[int]]) -> list[Detour]:
    """What would put these duties on these paths through their graphs."""
    found, p = [], forecast.plan.arrays
    for name, path in paths.items():
        placed, links = forecast.placed[name], list[int]()
        numbers = np.array(path, np.int64) + placed.first_link
        taken = p.steps["link"][p.links["target"][numbers]]
        for link, instead in zip(numbers.tolist(), taken.tolist(), strict=True):
            if link != instead:
                links.append(link)
            if links and instead >= 0:
                found.append(Detour(placed.train, int(p.links["source"][links[0]]), tuple(links)))
                links = []
    return found


def reroute(forecast: Forecast, wanted: Sequence[Detour]) -> bool:
    """Make as many of these detours as can be made. True if there are any."""
    plan, mark, made = forecast.plan, forecast.mark(), False
    while wanted:
        left = []
        for group in _exchanges(plan, wanted):
            if not _take(plan, group):
                left += [detour for detour in group if len(group) == 1 or not _take(plan, [detour])]
        if len(left) == len(wanted):
            break
        wanted, made = left, True
    return made and forecast.read(mark)


def straighten(forecast: Forecast, names: Sequence[str]) -> None:
    """Give up each of these duties' detours that gains nothing."""
    plan, mark = forecast.plan, forecast.mark()
    made = [
        _take(plan, [back], plan.cost - TOLERANCE) for name in names for back in _ways_back(forecast, name)
    ]
    if any(made):
        forecast.read(mark)


def _ways_back(forecast: Forecast, name: str) -> Iterator[Detour]:
    """Wherever the duty leaves its timetabled route, the way that it would have gone."""
    placed, p = forecast.placed[name], forecast.plan.arrays
    taken = forecast.plan.visits(placed.train)["link"]
    for cut in p.links["source"][taken[p.links["price"][taken] > 0]].tolist():
        step, links = cut, list[int]()
        while not links or p.steps["link"][step] < 0:
            ways = range(p.steps["first_link"][step], p.steps["stop_link"][step])
            link = next((link for link in ways if not p.links["price"][link]), None)
            if link is None or link == p.steps["link"][step := p.links["target"][link]]:
                break
            links.append(link)
        else:
            yield Detour(placed.train, cut, tuple(links))


def _given_up(plan: Plan, detour: Detour) -> list[int]:
    """The steps that the detour takes the place of."""
    p, steps = plan.arrays, []
    step, rejoin = p.steps["after"][detour.cut], p.links["target"][detour.links[-1]]
    while step != rejoin:
        steps.append(int(step))
        step = p.steps["after"][step]
    return steps


def _uses(plan: Plan, steps: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Each use of these steps, with its resource and its step."""
    p = plan.arrays
    for step in steps:
        for use in range(p.steps["first_use"][step], p.steps["stop_use"][step]):
            yield use, int(p.uses["resource"][use]), step


def _new_steps(plan: Plan, detour: Detour) -> list[int]:
    steps: list[int] = plan.arrays.links["target"][list(detour.links[:-1])].tolist()
    return steps


def _exchanges(plan: Plan, wanted: Sequence[Detour]) -> list[list[Detour]]:
    """Groups in which one train takes what another gives up, as when two change platforms at a crossing."""
    groups: list[tuple[list[Detour], set[int], set[int]]] = []
    for detour in wanted:
        takes, frees = (
            {r for _, r, _ in _uses(plan, steps(plan, detour))} for steps in (_new_steps, _given_up)
        )
        group, takes, frees = [detour], takes - frees, frees - takes
        for other in [other for other in groups if other[1] & frees or other[2] & takes]:
            groups.remove(other)
            group, takes, frees = other[0] + group, takes | other[1], frees | other[2]
        groups.append((group, takes, frees))
    return [group for group, _, _ in groups]


def _pins(plan: Plan, detour: Detour, on_switches: bool, first: bool) -> Iterator[tuple[int, int]]:
    """The places that the train keeps. With `first`, it asks for the first place on each new resource."""
    steps, old = plan.arrays.steps, defaultdict[int, list[int]](list)
    for _, resource, step in _uses(plan, _given_up(plan, detour)):
        old[resource].append(step)
    for use, resource, step in _uses(plan, _new_steps(plan, detour)):
        if plan.arrays.uses["pin"][use] != NEVER:  # Its place is fixed.
            continue
        if old[resource] and (on_switches or steps["waiting"][step] != Waiting.NEVER):
            yield use, steps["time"][old[resource].pop(0)]
        elif first:
            yield use, NONE


def _take(plan: Plan, group: Sequence[Detour], limit: float = np.inf) -> bool:
    """Make all of these detours, if the plan then costs less than `limit`, or else none."""
    p = plan.arrays
    if any(
        p.steps["frozen"][p.steps["after"][detour.cut]] or p.steps["after"][detour.cut] < 0
        for detour in group
    ):
        return False
    if any(p.steps["link"][detour.cut] < 0 and not p.steps["made"][detour.cut] for detour in group):
        return False
    for on_switches, manner in product((True, False), (AS_IT_COMES, FIRST_PLACE)):
        pins = [pin for detour in group for pin in _pins(plan, detour, on_switches, manner is FIRST_PLACE)]
        if plan.take_ways([(detour.train, detour.links) for detour in group], pins, manner):
            if plan.cost < limit:
                plan.commit()
                return True
            plan.undo()
            break
        plan.undo()
    return False
