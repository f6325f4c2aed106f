"""The times that each event may take in a model of bits."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from optimizer.problem import Problem
from optimizer.qubo.terms import Grid
from scenarios.errors import Fault, InputError

GENERATIONS = 3  # How many waits in a row, one train for the next, the coarse grid can express.


def full_grid(problem: Problem) -> Grid:
    if any(event.latest < event.earliest for event in problem.events):
        raise InputError(
            Fault("", None, "An event's `latest` is before its `earliest`.", "Widen its window.")
        )
    return [range(event.earliest, event.latest + 1) for event in problem.events]


def size(grid: Grid) -> int:
    return sum(len(times) - 1 for times in grid)


def coarse_grid(problem: Problem, plan: Sequence[int] | None, bits: int) -> Grid:
    """Each event's earliest time, its time in the plan, and those that waiting for another would give it.

    An even grid would round up at every step of a delayed train. These times are exact as far as the bits
    allow. Beyond that, times that lie close together are merged into the latest of them.
    """
    events = problem.events
    kept = [{event.earliest} for event in events]
    for times, time in zip(kept, plan or (), strict=False):
        times.add(time)
    movable = sum(event.latest > event.earliest for event in events)
    most = max(2, 2 * bits // max(1, movable))
    while True:
        grid = [sorted(times) for times in kept]
        for _ in range(GENERATIONS):
            grid = _next_generation(problem, grid, kept, most)
        if size(grid) <= bits or most <= 1:
            return grid
        most = min(most - 1, most * bits // size(grid) + 1)


def _next_generation(problem: Problem, grid: Grid, kept: Sequence[set[int]], most: int) -> list[list[int]]:
    events, found = problem.events, [set(times) for times in grid]
    for choice in problem.choices:
        for side in (choice.first, choice.second):
            for (a, b), gap in _binding(problem, side).items():
                found[b].update(time + gap for time in grid[a])
    before: list[list[tuple[int, int]]] = [[] for _ in events]
    for a, b, gap in problem.precedences:
        before[b].append((a, gap))
    result = [list(times) for times in grid]
    for b in sorted(range(len(events)), key=lambda event: events[event].earliest):
        for a, gap in before[b]:
            found[b].update(time + gap for time in result[a])
        times = sorted(time for time in found[b] if events[b].earliest < time <= events[b].latest)
        result[b] = sorted(kept[b].union(_thinned(times, most)))
    return result


def _binding(problem: Problem, side: Sequence[tuple[int, int, int]]) -> Mapping[tuple[int, int], int]:
    """For each event that the side makes wait, the precedence that makes it wait longest."""
    events = problem.events
    longest = {b: (a, gap) for a, b, gap in sorted(side, key=lambda p: events[p[0]].earliest + p[2])}
    return {(a, b): gap for b, (a, gap) in longest.items()}


def _thinned(times: list[int], most: int) -> list[int]:
    """At most so many of the times. Those go that the next would replace with the least relative delay."""
    if len(times) <= most:
        return times
    origin = times[0] - max(1, (times[-1] - times[0]) // 20)
    while len(times) > most:
        losses = [((later - time) / (later - origin), i) for i, (time, later) in enumerate(pairwise(times))]
        # Neighbours must not both go in one sweep.
        dropped: set[int] = set()
        for _, index in sorted(losses)[: max(1, (len(times) - most) // 2)]:
            if index - 1 not in dropped and index + 1 not in dropped:
                dropped.add(index)
        times = [time for index, time in enumerate(times) if index not in dropped]
    return times
