"""Make a problem smaller without losing its optimum."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from optimizer.problem import Choice, Precedence, Problem, strongest
from optimizer.schedule import TOLERANCE, cost, earliest_times, start_times


@dataclass(frozen=True)
class Shrunk:
    """A problem over the same events, with tighter windows and only the choices that are still open.

    Its times are a schedule of the original, where they cost `offset` more.
    """

    problem: Problem
    offset: float


def shrink(problem: Problem) -> Shrunk | None:
    """Tighten the windows, fix choices with one possible side and drop those that cannot bind.

    With a feasible start, schedules that cost more than it are given up too. None means infeasible.
    """
    lower = [event.earliest for event in problem.events]
    upper = [event.latest for event in problem.events]
    weights = [event.weight for event in problem.events]
    start = start_times(problem)
    precedences = list(problem.precedences)
    choices = list(enumerate(problem.choices))
    while True:
        earliest = earliest_times(lower, upper, precedences)
        if earliest is None:
            return None
        lower = earliest
        if start is not None:
            budget = cost(problem, start) - cost(problem, lower)
            upper = list(map(min, upper, affordable(lower, weights, problem.precedences, budget)))
        latest = latest_times(lower, upper, precedences)
        if latest is None:
            return None
        upper = latest
        still_open, known = [], len(precedences)
        for index, choice in choices:
            first, second = _binding(choice.first, lower, upper), _binding(choice.second, lower, upper)
            if first is None and second is None:
                return None
            if first is None or second is None:
                precedences += first or second or ()
            elif first and second:
                still_open.append((index, Choice(choice.kind, first, second, choice.clashes)))
        choices = still_open
        if len(precedences) == known:
            break
    small = replace(
        problem,
        events=tuple(
            e._replace(earliest=a, latest=b) for e, a, b in zip(problem.events, lower, upper, strict=True)
        ),
        precedences=strongest(p for p in precedences if upper[p[0]] + p[2] > lower[p[1]]),
        choices=tuple(choice for _, choice in choices),
        start=None if start is None or problem.start is None else tuple(problem.start[i] for i, _ in choices),
    )
    return Shrunk(small, cost(problem, lower))


def _binding(
    side: Iterable[Precedence], lower: Sequence[int], upper: Sequence[int]
) -> tuple[Precedence, ...] | None:
    """The side's precedences that the windows do not settle, or None if one of them cannot hold."""
    binding = []
    for precedence in side:
        a, b, gap = precedence
        if (gap > 0) if a == b else (lower[a] + gap > upper[b]):
            return None
        if a != b and upper[a] + gap > lower[b]:
            binding.append(precedence)
    return tuple(binding)


def latest_times(
    lower: Sequence[int], upper: Sequence[int], precedences: Iterable[Precedence]
) -> list[int] | None:
    """The greatest times within the limits that keep the precedences."""
    mirrored = earliest_times(
        [-t for t in upper], [-t for t in lower], ((b, a, gap) for a, b, gap in precedences)
    )
    return None if mirrored is None else [-t for t in mirrored]


UNLIMITED = 10**9


def affordable(
    earliest: Sequence[int], weights: Sequence[float], precedences: Iterable[Precedence], budget: float
) -> list[int]:
    """For each event, a time beyond which it and its successors alone would cost more than the budget."""
    following: dict[int, tuple[int, int]] = {}
    for a, b, gap in precedences:
        if b > a:  # One chain of successors is enough for a bound, and this one cannot loop.
            following.setdefault(a, (b, gap))
    limits = []
    for first, time in enumerate(earliest):
        # Delay d costs rate × d − credit, where each successor counts once its slack is used up.
        event, slack, rate, credit, delay = first, 0, 0.0, 0.0, float(UNLIMITED)
        while slack < delay:
            if weights[event]:
                rate += weights[event]
                credit += weights[event] * slack
                delay = min(delay, (budget + credit) / rate)
            if event not in following:
                break
            successor, gap = following[event]
            slack += earliest[successor] - earliest[event] - gap
            event = successor
        limits.append(time + math.floor(delay + TOLERANCE))
    return limits
