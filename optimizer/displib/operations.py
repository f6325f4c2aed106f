"""A duty's graph of steps as DISPLIB's operations."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from optimizer.displib.problem import Component, Operation
from optimizer.plan.graphs import LATEST, NEVER, Effect, Graph, Link, Term, Waiting
from optimizer.traffic.resources import Uses
from scenarios import limits

# The format has no place for names, so each train's entry holds a resource of its own, called this.
DUTY = "turnout duty {}"
MOST_SCALE = 10**6


def scale_for(weights: Collection[float]) -> int:
    """The least that makes every weight whole, or else the most that there is room for."""
    most = max(1, min(MOST_SCALE, int(limits.MOST_PRICE / max([1, *weights]))))
    least = math.lcm(*(Fraction(weight).limit_denominator(most).denominator for weight in weights))
    return least if least <= most and are_whole(weights, least) else most


def are_whole(weights: Iterable[float], scale: int) -> bool:
    return all(math.isclose(weight * scale, round(weight * scale), rel_tol=1e-12) for weight in weights)


class _Entry(NamedTuple):
    """A way into a step, from `first` to `last`. Throughout, the step takes the same time."""

    first: int = -NEVER
    last: int = LATEST
    terms: tuple[Term, ...] = ()
    switches: Uses = ()


@dataclass(eq=False)
class Stay:
    """An operation in the making."""

    entry: _Entry
    soonest: int
    before: Sequence["Stay"] = ()
    uses: Uses = ()
    seconds: int = 0
    step: int = 0  # Of the graph.
    after: list["Stay"] = field(default_factory=list)


_Entries = dict[_Entry, dict[Stay, int]]  # The stays that lead to each, and how soon.


def stays_of(graphs: Sequence[Graph], time: int) -> list[Stay]:
    """One duty's operations in order, or none if it has no way to its end.

    DISPLIB puts bounds, seconds and costs on operations, and a graph has them on links. So a step becomes an
    operation for each way into it and each length of stay.
    """
    stays, ends = [outside := Stay(_Entry(), time)], []
    for graph in graphs:
        entries: list[_Entries] = [defaultdict(dict) for _ in graph]
        for _, target, entry in _moves(graph, 0, time):
            entries[target][entry][outside] = max(time, entry.first)
        for number, step in enumerate(graph):
            own = entries[number]
            for entry in [entry for entry in own if entry.switches]:
                # The train holds the block already, or the switches would be one more place to wait in.
                before = own.pop(entry)
                stays.append(
                    stay := Stay(
                        entry, min(before.values()), [*before], step.uses + entry.switches, 0, number
                    )
                )
                own[_Entry(entry.first, entry.last)][stay] = stay.soonest
            for entry, before in own.items():
                soonest, lengths = min(before.values()), dict[int, Stay]()
                for seconds, target, onward in _moves(graph, number, soonest):
                    stay = lengths.setdefault(
                        seconds, Stay(entry, soonest, [*before], step.uses, seconds, number)
                    )
                    entries[target][onward][stay] = max(soonest + seconds, onward.first)
                stays += lengths.values()
                if not step.links:
                    ends.append(Stay(entry, soonest, [*before], step.uses, 0, number))
    if not ends:
        return []
    last = Stay(_Entry(), min(end.soonest for end in ends), ends, ends[0].uses, 0, ends[0].step)
    stays += ends if len(ends) == 1 else [*ends, last]
    for stay in reversed(stays):
        for earlier in stay.before if stay.after or stay is stays[-1] else ():
            earlier.after.append(stay)
    return [stay for stay in stays if stay.after or stay is stays[-1]]


def _moves(graph: Graph, number: int, soonest: int) -> Iterator[tuple[int, int, _Entry]]:
    """The least seconds in a step, the next step, and the way into that. `soonest` tells the window."""
    for link in graph[number].links:
        step = graph[link.target]
        crosses = step.waiting is Waiting.NEVER
        target, switches = (step.links[0].target, step.uses) if crosses else (link.target, ())
        for first, last in _windows(link, graph[target].links):
            seconds, earliest = _timing(link, soonest, first) if number else (0, link.earliest)
            if max(soonest, soonest + seconds, earliest) <= last:
                yield seconds, target, _Entry(max(first, earliest), last, link.terms, switches)


def _windows(link: Link, onward: Sequence[Link]) -> Iterator[tuple[int, int]]:
    """When the link may be taken, cut wherever the time in the next step changes."""
    bars = [h for h in link.hindrances if h.effect in (Effect.CLOSED, Effect.HALTED)]
    changes = [h for each in onward for h in each.hindrances if h.effect in (Effect.SLOW, Effect.HALTED)]
    cuts = {min(time, LATEST + 1) for h in (*bars, *changes) for time in (h.start, h.until)}
    for first, stop in pairwise(sorted({-NEVER, *cuts, LATEST + 1})):
        if not any(h.start <= first < h.until for h in bars):
            yield first, stop - 1


def _timing(link: Link, entered: int, left: int) -> tuple[int, int]:
    """The least seconds before the link and its earliest time, in the windows that hold these two times."""
    factor = max(
        (h.amount for h in link.hindrances if h.effect is Effect.SLOW and h.start <= entered < h.until),
        default=1,
    )
    delay = sum(int(h.amount) for h in link.hindrances if h.effect is Effect.DELAYED)
    seconds = math.ceil(link.seconds * factor - 1e-9) + delay
    # A train's own clock stands still while it is broken down.
    stood = _stood(link, left)
    earliest = (
        link.earliest - _stood(link, link.earliest) + delay + stood if link.earliest > -NEVER else -NEVER
    )
    standing = stood - _stood(link, entered)
    if _stood(link, entered + 1) > _stood(link, entered):  # It took over its stock while broken down.
        return seconds, max(earliest, entered + seconds + standing)
    return seconds + standing, earliest


def _stood(link: Link, time: int) -> int:
    """For how long the train has been broken down by then. Breakdowns may overlap."""
    total, since = 0, -NEVER
    for halt in link.hindrances:
        if halt.effect is Effect.HALTED:
            total += max(0, min(time, halt.until) - max(since, halt.start))
            since = max(since, halt.until)
    return total


def operations(duty: str, stays: list[Stay], names: list[str], midnight: int) -> tuple[Operation, ...]:
    numbers = {stay: number for number, stay in enumerate(stays)}
    outside, *rest = (
        Operation(
            successors=tuple(sorted(numbers[later] for later in stay.after)),
            start_lb=stay.soonest + midnight,
            start_ub=None if stay.entry.last == LATEST else stay.entry.last + midnight,
            min_duration=stay.seconds,
            resources=tuple((names[number], release) for number, release in stay.uses),
        )
        for stay in stays
    )
    label = DUTY.format(duty)
    while label in names:
        label += "'"
    return outside._replace(resources=((label, 0),)), *rest


def components(train: int, stays: list[Stay], scale: int, midnight: int) -> Iterator[Component]:
    for number, stay in enumerate(stays):
        for due, weight, increment in stay.entry.terms:
            yield Component(train, number, max(0, due + midnight), round(weight * scale), round(increment))
