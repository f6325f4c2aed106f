"""Small random graphs, and their best plans by brute force. Nothing here is shared with the plan."""

import random
from itertools import permutations, product

from optimizer.plan.graphs import Effect, Hindrance, Link, Step, Term, Waiting
from optimizer.plan.plan import Plan

RESOURCES = 4
HORIZON = 300


def random_graphs(seed):
    rng = random.Random(seed)
    return [_graph(rng) for _ in range(rng.choice([2, 3, 3]))]


def _graph(rng):
    count = rng.randint(3, 5)

    def link(source, target):
        earliest = rng.choice([0, 0, rng.randrange(12)])
        limit = {"latest": earliest + rng.randrange(25)} if rng.random() < 0.12 else {}
        if source == 0 and rng.random() < 0.2:
            limit = {"latest": earliest}
        priced = target == count or rng.random() < 0.2
        terms = (Term(rng.randrange(20), rng.choice([0, 1, 1, 3]), rng.choice([0, 0, 7])),) * priced
        start = rng.randrange(15)
        closed = (Hindrance(start, start + rng.randint(1, 12), Effect.CLOSED),) * (rng.random() < 0.15)
        seconds, price = rng.choice([0, 1, 3, 5]) * bool(source), rng.choice([0] * 7 + [4])
        return Link(target, seconds, earliest, price=price, terms=terms, hindrances=closed, **limit)

    steps = [Step(links=(link(0, 1),))]
    for index in range(1, count):
        uses = rng.sample(range(RESOURCES), rng.choice([0, 1, 1, 1, 1, 2]))
        targets = [index + 1, *([index + 2] if index + 2 <= count and rng.random() < 0.35 else [])]
        steps.append(
            Step(
                tuple((resource, rng.choice([0, 0, 0, 2, 6])) for resource in uses),
                tuple(link(index, target) for target in targets),
                Waiting.IF_CAUGHT if rng.random() < 0.2 else Waiting.ANYTIME,
            )
        )
    return [*steps, Step(((rng.randrange(RESOURCES), 0),) * (rng.random() < 0.08))]


def plan_of(graphs, resources=RESOURCES):
    plan = Plan(resources)
    for graph in graphs:
        plan.add(graph)
    return plan


def _routes(graph, index=0):
    """Each as the links that it takes."""
    links = graph[index].links
    return [[link, *rest] for link in links for rest in _routes(graph, link.target)] if links else [[]]


def _cost(link, time):
    return link.price + sum(t.weight * (time - t.due) + t.increment for t in link.terms if time >= t.due)


def least_cost(graphs, most=20_000):
    """Over all routes and orders. None if no plan is valid, and "too many" if there are more than `most`."""
    costs = []
    for routes in product(*map(_routes, graphs)):
        occupations = [[] for _ in range(RESOURCES)]
        for train, route in enumerate(routes):
            for number, link in enumerate(route):
                for resource, release in graphs[train][link.target].uses:
                    occupations[resource].append((train, number, release))
        if max(map(len, occupations)) > 6:
            return "too many"
        for orders in product(*map(_orders, occupations)):
            if (most := most - 1) < 0:
                return "too many"
            costs.append(cost_of(graphs, routes, orders))
    return min((cost for cost in costs if cost is not None), default=None)


def _orders(occupations):
    def keeps_each_trains_own(order):
        return all(a[0] != b[0] or a < b for i, a in enumerate(order) for b in order[i + 1 :])

    return list(filter(keeps_each_trains_own, permutations(occupations)))


def cost_of(graphs, routes, orders):
    """At the earliest times. An event is a train and the number of a link on its route."""
    links = {(train, n): link for train, route in enumerate(routes) for n, link in enumerate(route)}
    arcs = [((train, n - 1), (train, n), link.seconds) for (train, n), link in links.items() if n]
    for order in orders:
        for place, (train, n, release) in enumerate(order):
            arcs += [
                ((train, n + 1), other[:2], release) for other in order[place + 1 :] if other[0] != train
            ]
    if any(tail not in links for tail, _, _ in arcs) or _circular(links, arcs):
        return None
    for (train, n), link in links.items():
        if graphs[train][link.target].waiting != Waiting.ANYTIME:
            arcs.append(((train, n + 1), (train, n), -links[train, n + 1].seconds))
    times, before = {event: link.earliest for event, link in links.items()}, None
    while times != before:
        before = dict(times)
        for tail, head, gap in arcs:
            times[head] = max(times[head], times[tail] + gap)
        for event, link in links.items():
            for start, until, _, _ in link.hindrances:
                times[event] = until if start <= times[event] < until else times[event]
            if times[event] > min(link.latest, HORIZON):
                return None
    return sum(_cost(link, times[event]) for event, link in links.items())


def _circular(events, arcs):
    left = set(events)
    while free := left - {head for tail, head, _ in arcs if tail in left}:
        left -= free
    return bool(left)


def cost_of_plan(graphs, plan):
    """The plan's routes and orders, priced afresh."""
    routes, orders, places = [[] for _ in graphs], [[] for _ in range(RESOURCES)], [0] * len(graphs)
    for _, train, step in plan.sequence():
        for resource, release in graphs[train][step].uses:
            orders[resource].append((train, len(routes[train]), release))
        routes[train].append(next(link for link in graphs[train][places[train]].links if link.target == step))
        places[train] = step
    return cost_of(graphs, routes, orders)
