"""Small random problems, and a brute force that shares no code with the optimizer."""

import random
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from optimizer import Choice, Event, Problem


class Schedule(NamedTuple):
    cost: float
    sides: tuple[bool, ...]
    times: list[int]


def random_problem(seed):
    """Two to four trains and up to seven choices. An odd seed has a start, if it is feasible."""
    rng = random.Random(seed)
    events, precedences, trains = [Event("", "origin", 0, 0)], [], []
    slack = rng.choice([3, 8, 15, 40])
    for train in "abcd"[: rng.randint(2, 4)]:
        first, time = len(events), rng.randint(-3, 6)
        for place in range(rng.randint(1, 3)):
            if place:
                gap = rng.randint(0, 5)
                precedences.append((len(events) - 1, len(events), gap))
                time += gap + rng.randint(-1, 2)
            events.append(Event(train, str(place), time, time + slack, rng.choice([0, 0.5, 1, 1.75])))
        trains.append(range(first, len(events)))
    choices = [_choice(rng, *rng.sample(trains, 2)) for _ in range(rng.randint(1, 7))]
    problem = Problem(tuple(events), tuple(precedences), tuple(choices), name=f"random-{seed}")
    if seed % 2 and (feasible := schedules(problem)):
        return replace(problem, start=rng.choice(feasible).sides)
    return problem


def _choice(rng, one, other):
    def hold(train):
        begins = rng.choice(train)
        ends, offset = min(begins + rng.randint(0, 1), train[-1]), rng.randint(0, 2)
        return begins, offset, ends, offset + rng.randint(1, 4)

    def side(before, after):
        return tuple(
            (rng.choice(before), rng.choice(after), rng.randint(1, 5)) for _ in range(rng.randint(1, 2))
        )

    kind = rng.choice(["block", "block", "blocks", "order", "order", "closure"])
    if kind == "order":
        return Choice(kind, side(one, other), side(other, one))
    if kind == "closure":
        event, begins = rng.choice(one), rng.randint(0, 8)
        return Choice(kind, ((event, 0, 1 - begins),), ((0, event, begins + rng.randint(1, 6)),))
    clashes = [(hold(one), hold(other))]
    if kind == "blocks":  # Each train goes straight on into a second shared block.
        clashes.append(tuple((b, y - 1, b, y + rng.randint(1, 2)) for _, _, b, y in clashes[0]))
    return Choice.of_clashes(kind, clashes)


def _demands(choice, first):
    """What one side asks for, taken from the holds themselves where there are any."""
    if not choice.clashes:
        return list(choice.first if first else choice.second)
    ordered = choice.clashes if first else [(other, one) for one, other in choice.clashes]
    return [(ends, begins, y - x) for (_, _, ends, y), (begins, x, _, _) in ordered]


def _hold(times, demands):
    return all(times[b] >= times[a] + gap for a, b, gap in demands)


def is_feasible(problem, times):
    return (
        all(e.earliest <= t <= e.latest for e, t in zip(problem.events, times, strict=True))
        and _hold(times, problem.precedences)
        and all(_hold(times, _demands(c, True)) or _hold(times, _demands(c, False)) for c in problem.choices)
    )


def cost_of(problem, times):
    return sum(e.weight * (t - e.earliest) for e, t in zip(problem.events, times, strict=True))


def schedule_of(problem, sides):
    """Push events later until every demand holds, or until one is too late."""
    demands = list(problem.precedences)
    for choice, side in zip(problem.choices, sides, strict=True):
        demands += _demands(choice, side)
    times = [event.earliest for event in problem.events]
    while all(t <= event.latest for event, t in zip(problem.events, times, strict=True)):
        if _hold(times, demands):
            return Schedule(cost_of(problem, times), tuple(sides), times)
        for a, b, gap in demands:
            times[b] = max(times[b], times[a] + gap)
    return None


def schedules(problem):
    tried = (schedule_of(problem, sides) for sides in product((True, False), repeat=len(problem.choices)))
    return [schedule for schedule in tried if schedule]


def brute_force(problem):
    """The cheapest schedule, or None if the problem is infeasible."""
    return min(schedules(problem), default=None)
