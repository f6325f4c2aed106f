"""Improve a schedule a part at a time, with the orders outside that part held."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from optimizer.problem import Problem, strongest
from optimizer.schedule import sides_at


def restricted(problem: Problem, times: Sequence[int], free: Collection[int]) -> Problem:
    """The problem with only the `free` choices open, and `times` as its plan in hand."""
    sides, free = sides_at(problem, times), sorted(free)
    held = set(range(len(sides))).difference(free)
    fixed = (precedence for index in sorted(held) for precedence in problem.choices[index].side(sides[index]))
    return replace(
        problem,
        precedences=strongest((*problem.precedences, *fixed)),
        choices=tuple(problem.choices[index] for index in free),
        start=tuple(sides[index] for index in free),
    )


def windows(problem: Problem, times: Sequence[int], size: int) -> Iterator[list[int]]:
    """Overlapping runs of `size` choices, in the order of time."""
    when = [min(times[b] for _, b, _ in choice.first + choice.second) for choice in problem.choices]
    order = sorted(range(len(when)), key=when.__getitem__)
    for first in range(0, max(1, len(order) - size // 2), max(1, size // 2)):
        yield order[first : first + size]


def choices_by_train(problem: Problem) -> dict[str, list[int]]:
    choices: dict[str, list[int]] = {}
    for index, choice in enumerate(problem.choices):
        events = {event for a, b, _ in choice.first + choice.second for event in (a, b)}
        for train in sorted({problem.events[event].train for event in events}):
            choices.setdefault(train, []).append(index)
    return choices
