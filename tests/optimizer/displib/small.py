"""Small DISPLIB problems, and their optima by brute force."""

import random

from optimizer.displib import Component, Event, Operation, Problem, Solution
from optimizer.problem import Status


def line(*stays, **entry):
    """A train with one route. Each stay is a duration and its resources, as names or with release times."""
    operations = [
        Operation((o + 1,), min_duration=duration, resources=tuple(map(_use, uses)))
        for o, (duration, *uses) in enumerate(stays)
    ]
    return (operations[0]._replace(**entry), *operations[1:], Operation(()))


def _use(use):
    return (use, 0) if isinstance(use, str) else use


def plan(objective, *events):
    return Solution(Status.FEASIBLE, objective, tuple(Event(*event) for event in events))


def crossing():
    """Two trains head on, with a loop between them. One takes its slow track, which costs 3."""

    def train(here, there):
        return (
            Operation((1, 2), start_ub=0, min_duration=5, resources=((here, 0),)),
            Operation((3,), min_duration=1, resources=(("main", 0),)),
            Operation((3,), min_duration=4, resources=(("loop", 0),)),
            Operation((4,), min_duration=5, resources=((there, 0),)),
            Operation(()),
        )

    objective = Component(0, 4, threshold=11, coeff=1), Component(1, 4, threshold=11, coeff=2)
    return Problem((train("west", "east"), train("east", "west")), objective, "crossing")


def tangle(seed, trains=3, length=5):
    """Any graph that the format allows, on few resources."""
    rng = random.Random(seed)
    releases = rng.choice([(0,), (0, 0, 1, 4), (1, 3)])

    def train():
        count = rng.randint(1, length)
        successors = [set(rng.choices(range(o + 1, count), k=rng.randint(1, 2))) for o in range(count - 1)]
        for o in range(1, count):
            if not any(o in each for each in successors):
                successors[rng.randrange(o)].add(o)
        return tuple(
            Operation(
                tuple(sorted(after)),
                rng.choice([0, 0, 0, rng.randrange(8)]),
                rng.randrange(10) * bool(o) if rng.random() < (0.1 if o else 0.4) else None,
                rng.choice([0, 0, 1, 2, 5]),
                tuple(
                    (name, rng.choice(releases))
                    for name in rng.sample("abcd", rng.choice([0, 1, 1, 2] if after else [0] * 9 + [1]))
                ),
            )
            for o, after in enumerate([*successors, ()])
        )

    made = tuple(train() for _ in range(trains))
    objective = tuple(
        Component(t, o, rng.randrange(6), rng.randrange(4), rng.choice([0, 0, 5]))
        for t, operations in enumerate(made)
        for o in (len(operations) - 1, rng.randrange(len(operations)))
    )
    return Problem(made, objective)


def optimum(problem):
    """Tries every list of events, each as early as may be. None if no list is valid."""
    trains, known = problem.trains, {}

    def rest(now, places, released):
        if (state := (now, places, released)) not in known:
            done = all(place and place[0] == len(t) - 1 for place, t in zip(places, trains, strict=True))
            known[state] = 0 if done else min(moves(*state), default=None)
        return known[state]

    def moves(now, places, released):
        for t, place in enumerate(places):
            old = trains[t][place[0]] if place else None
            held = {n for u, p in enumerate(places) if p and u != t for n, _ in trains[u][p[0]].resources}
            for o in old.successors if old else (0,):
                new = trains[t][o]
                names = {name for name, _ in new.resources}
                waits = [until for u, name, until in released if u != t and name in names]
                time = max(now, new.start_lb, place[1] + old.min_duration if old else 0, *waits)
                if names & held or (new.start_ub is not None and time > new.start_ub):
                    continue
                freed = {(t, name, time + release) for name, release in (old.resources if old else ())}
                after = frozenset(each for each in released | freed if each[2] > time)
                if (cost := rest(time, (*places[:t], (o, time), *places[t + 1 :]), after)) is not None:
                    yield cost + sum(
                        c.coeff * (time - c.threshold) + c.increment
                        for c in problem.objective
                        if (c.train, c.operation) == (t, o) and time >= c.threshold
                    )

    return rest(0, (None,) * len(trains), frozenset())
