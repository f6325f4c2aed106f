"""Improve a schedule by freeing some of its choices, again and again."""

import math
import random

import numpy as np
from numpy.typing import NDArray

from optimizer.problem import Problem
from optimizer.schedule import TOLERANCE
from optimizer.search import kernel
from optimizer.search.layout import Arrays, first_ways, slacks
from optimizer.search.tree import Schedule, Tree

PROBES = 4000  # For one neighbourhood.
GROWTH = 1.1  # Of a kind of neighbourhood, each time that one is searched to its end.
STALL = 30  # Neighbourhoods without a gain, after which a wait is turned round whatever that costs.
DRIFT = 1.05  # How much worse than the best a schedule may be, and still be worked on after a stall.


class Improver:
    """A neighbourhood is the choices in a window of time, or those of a few trains that run close together.

    Each kind grows or shrinks until about half of its searches end within their limit.
    """

    def __init__(self, problem: Problem, arrays: Arrays, tree: Tree, seed: int) -> None:
        self._arrays, self._tree, self._random = arrays, tree, random.Random(seed)
        numbers: dict[str, int] = {}
        trains = np.array([numbers.setdefault(event.train, len(numbers)) for event in problem.events])
        # For each choice, the event that waits if it goes one way, and the other.
        arcs = arrays.sides["first"][:-1].clip(max=len(arrays.arcs) - 1)
        self._waiting = arrays.arcs["head"][arcs].reshape(-1, 2)
        self._trains, self._train_count = trains[self._waiting], len(numbers)
        self._shares = dict.fromkeys((self._window, self._neighbours), min(0.2, 150 / len(self._waiting)))
        self._record = math.inf

    def improve(self, best: Schedule, patience: float, probes: float) -> Schedule:
        """Go on until `patience` probes have brought no gain, or `probes` are spent."""
        tree = self._tree
        if best.cost < self._record:
            self._work_on(best)
        limit, gained = tree.probes + probes, tree.probes
        while (
            tree.probes < min(limit, gained + patience)
            and best.cost > TOLERANCE
            and tree.may_go_on(best.cost)
        ):
            if self._idle < STALL:
                self._descend()
            else:
                self._kick(best)
            if self._present.cost < best.cost - TOLERANCE:
                best, gained = self._present, tree.probes
        self._record = best.cost
        return best

    def _descend(self) -> None:
        kind = self._random.choice(list(self._shares))
        held = self._held.copy()
        held[kind(self._shares[kind])] = kernel.FREE
        self._search(held, self._present.cost)
        self._shares[kind] = min(1, self._shares[kind] * (GROWTH if self._tree.done else 1 / GROWTH))

    def _kick(self, best: Schedule) -> None:
        if self._present.cost > best.cost * DRIFT:
            self._work_on(best)
        kind = self._random.choice(list(self._shares))
        free, held = kind(self._shares[kind]), self._held.copy()
        held[free] = kernel.FREE
        if len(waits := free[self._tight[free]]):
            turned = self._random.choice(waits)
            held[turned] = self._held[turned] ^ 1
        self._search(held, 2 * self._present.cost)

    def _search(self, held: NDArray[np.int64], cost: float) -> None:
        self._tree.restart(cost, held)
        self._idle += 1
        if found := self._tree.explore(PROBES):
            self._work_on(found)

    def _work_on(self, schedule: Schedule) -> None:
        arrays, times = self._arrays, schedule.times
        self._present, self._idle = schedule, 0
        self._held = 2 * np.arange(len(self._waiting)) + ~first_ways(arrays, times)
        self._when = times[self._waiting]
        self._order = self._when.min(axis=1).argsort(kind="stable")
        tight = np.concatenate(([0], (slacks(arrays, times) == 0).cumsum()))
        self._tight = tight[arrays.sides["stop"][self._held]] > tight[arrays.sides["first"][self._held]]
        self._waits = np.flatnonzero(self._tight)

    def _centre(self) -> int:
        """When a neighbourhood is to lie: where a train waits."""
        choice = self._random.choice(self._waits) if len(self._waits) else 0
        return int(self._random.choice(self._when[choice]))

    def _window(self, share: float) -> NDArray[np.int64]:
        size = max(2, int(share * len(self._order)))
        centre = np.searchsorted(self._when.min(axis=1)[self._order], self._centre())
        first = max(0, int(centre) - self._random.randrange(size))
        return self._order[first : first + size]

    def _neighbours(self, share: float) -> NDArray[np.int64]:
        count = max(1, round(share * self._train_count / 2))
        near = np.abs(self._when - self._centre()).max(axis=1).argsort(kind="stable")
        near = near[: max(2, int(share * len(near)))]
        trains = list(dict.fromkeys(self._trains[near].ravel().tolist()))[: 2 * count + 1]
        chosen = np.zeros(self._train_count, bool)
        chosen[self._random.sample(trains, min(count, len(trains)))] = True
        return np.flatnonzero(chosen[self._trains].any(axis=1))
