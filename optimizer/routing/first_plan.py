"""A first plan: the trains are fitted in one by one, and one that finds no way moves up the queue."""

import random
from collections.abc import Callable
from threading import Event

import numpy as np

from optimizer.plan.arrays import ANYTIME
from optimizer.plan.graphs import LATEST
from optimizer.plan.plan import Manner, Plan
from optimizer.routing.search import Scale

REACH = 5  # Typical steps.
WORK_OF_ATTEMPT = 1000  # Besides the steps that it looks at.


def first_plan(plan: Plan, scale: Scale, seed: int, may_go_on: Callable[[], bool], stop: Event) -> bool:
    """Give every train a route. Unless stopped, it tries once, and then for as long as it may go on."""
    p, rng, reach = plan.arrays, random.Random(seed), round(REACH * scale.ticks)
    manner = Manner(reach, reach, push_price=2, tick_price=scale.weight / 2)
    order = sorted(range(len(p.trains)), key=lambda train: _start(plan, train))
    with_stubs = True
    while True:
        failed = None
        if _begin(plan, with_stubs):
            failed = next((train for train in order if stop.is_set() or not plan.fit(train, manner)), None)
            if failed is None and plan.retime():
                plan.commit()
                return True
        plan.undo()
        p.state["work"] += WORK_OF_ATTEMPT
        if not may_go_on():
            return False
        with_stubs = rng.random() < 0.8  # They fix the order of two trains that enter in one instant.
        if failed is None or rng.random() < 1 / len(order):
            rng.shuffle(order)
        else:
            place = order.index(failed)
            order.insert(rng.randint(0, place) // 2, order.pop(place))
        reach = rng.choice([0, round(REACH * scale.ticks), LATEST])
        noise = scale.ticks * scale.weight * rng.choice([1e-3, 1, 30])
        manner = manner._replace(reach=reach, most_push=reach, daring=rng.random() < 0.5, noise=noise)


def _start(plan: Plan, train: int) -> int:
    """When the train could first take a resource, by its first links."""
    p = plan.arrays
    step, time = p.steps[p.trains["first"][train]], p.state["now"][0]
    while step["first_use"] == step["stop_use"] and step["first_link"] < step["stop_link"]:
        link = p.links[step["first_link"]]
        step, time = p.steps[link["target"]], max(time + link["seconds"], link["earliest"])
    return int(time)


def _begin(plan: Plan, with_stubs: bool) -> bool:
    """Stubs put each train whose entry is fixed into its first step, so that nobody is routed through it."""
    p = plan.arrays
    outside = p.steps[p.trains["first"]]
    entries = p.links[outside["first_link"]]
    fixed = (outside["stop_link"] == outside["first_link"] + 1) & (entries["latest"] <= entries["earliest"])
    fixed &= (p.steps["waiting"][entries["target"]] == ANYTIME) & with_stubs
    p.trains["cut"] = np.where(fixed, entries["target"], p.trains["first"])
    plan.lay(outside["first_link"][fixed], entries["earliest"][fixed])
    return plan.retime()
