"""The problem and the state of a search, as the flat arrays that compiled code needs."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled import record
from optimizer.problem import Problem

# `out` begins a linked list of the arcs in force. The stamps say when an event was last logged or trailed.
EVENT = record("time latest out logged trailed queued", "weight counted claim")
ARC = record("tail head gap next")
# Side 2c is the first way of choice c, and 2c + 1 the second. The last side is the problem's precedences.
SIDE = record("first stop raised_first raised_stop", "cost")
CHOICE = record("listed held", "least")
TIME = record("event time")
LEVEL = record("side other trail imposed first stop", "cost bound other_bound")
STATE = record("depth node stamp work logged trail imposed first stop raised in_order", "cost best step")


class Arrays(NamedTuple):
    state: Any  # One STATE.
    events: Any
    arcs: Any
    sides: Any
    choices: Any
    watch_from: Any  # Where in `watchers` each event's begin.
    watchers: Any  # The choices that an event can break by coming later.
    levels: Any
    imposed: Any  # The stack of sides in force.
    broken: Any  # The stack of each level's broken choices.
    trail: Any  # Old times, to undo levels.
    log: Any  # Old times, to undo one side.
    queue: Any
    raised: Any  # The times that the weighted events took in this node's probes.
    best: Any  # The times of the best schedule.


def lay_out(problem: Problem) -> Arrays:
    count, choices = len(problem.events), len(problem.choices)
    events = np.zeros(count, EVENT)
    if count:
        events["time"], events["latest"], events["weight"] = list(zip(*problem.events, strict=True))[2:5]
    events["out"] = -1
    lists = [side for choice in problem.choices for side in (choice.first, choice.second)]
    lists.append(problem.precedences)
    lengths = np.fromiter(map(len, lists), np.int64, len(lists))
    sides = np.zeros(len(lists), SIDE)
    sides["stop"] = stops = lengths.cumsum()
    sides["first"] = stops - lengths
    flat = np.fromiter(chain.from_iterable(chain.from_iterable(lists)), np.int64, 3 * stops[-1])
    if flat.size and not 0 <= (ends := flat.reshape(-1, 3)[:, :2]).min() <= ends.max() < count:
        raise IndexError("a precedence names an event that the problem does not have")
    arcs = np.zeros(stops[-1], ARC)
    arcs["tail"], arcs["head"], arcs["gap"] = flat[::3], flat[1::3], flat[2::3]
    owners = np.arange(2 * choices).repeat(lengths[:-1]) // 2
    tails = flat[: 3 * len(owners) : 3]
    return Arrays(
        state=np.zeros(1, STATE),
        events=events,
        arcs=arcs,
        sides=sides,
        choices=np.zeros(choices, CHOICE),
        watch_from=np.concatenate(([0], np.bincount(tails, minlength=count).cumsum())),
        watchers=owners[tails.argsort(kind="stable")],
        levels=np.zeros(choices + 2, LEVEL),
        imposed=np.empty(choices + 1, np.int64),
        broken=np.empty(4 * choices + 1, np.int64),
        trail=np.empty(8 * count + 1, TIME),
        log=np.empty(count, TIME),
        queue=np.empty(count + 1, np.int64),
        raised=np.empty(32 * choices, TIME),
        best=np.zeros(count, np.int64),
    )


def slacks(arrays: Arrays, times: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.asarray(times[arrays.arcs["head"]] - times[arrays.arcs["tail"]] - arrays.arcs["gap"])


def first_ways(arrays: Arrays, times: NDArray[np.int64]) -> NDArray[np.bool_]:
    """For each choice, whether these times keep its first side."""
    firsts, broken = arrays.sides[:-1:2], np.zeros(len(arrays.arcs) + 1, np.int64)
    (slacks(arrays, times) < 0).cumsum(out=broken[1:])
    return np.asarray(broken[firsts["first"]] == broken[firsts["stop"]])
