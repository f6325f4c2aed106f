"""One search tree, which can be paused, resumed and started again."""

import math
import sys
import time
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled import saying_if_it_compiles
from optimizer.problem import Problem
from optimizer.schedule import TOLERANCE
from optimizer.search import kernel
from optimizer.search.layout import Arrays, lay_out

SLICE = 50_000  # Probes between two looks at the clock. Python sees Ctrl-C only then.


class Schedule(NamedTuple):
    cost: float
    times: NDArray[np.int64]


class Tree:
    """It stops early at the `deadline`, and once it has a schedule that costs no more than `target`."""

    def __init__(self, arrays: Arrays, deadline: float = math.inf, target: float = -math.inf) -> None:
        self._arrays, self._state = arrays, arrays.state[0]
        self._deadline, self._target = deadline, target + TOLERANCE
        self._state["step"], self._state["work"] = _step(arrays.events["weight"]), 0
        self._restart, self.done = True, False

    def copy(self) -> "Tree":
        return Tree(
            Arrays(*(array.copy() for array in self._arrays)), self._deadline, self._target - TOLERANCE
        )

    def restart(
        self, cost: float, held: NDArray[np.int64] | int = kernel.FREE, in_order: bool = False
    ) -> None:
        """Start at the root, to beat `cost`. Each `held` choice has the side that it takes once it is broken.

        `in_order` branches on the earliest conflict, which finds a first schedule soonest.
        """
        self._arrays.choices["held"], self._state["in_order"] = held, in_order
        self._state["best"], self._restart, self.done = min(cost, sys.float_info.max), True, False

    def may_go_on(self, cost: float) -> bool:
        return cost > self._target and time.monotonic() < self._deadline

    def explore(self, probes: float, *, whatever_the_time: bool = False) -> Schedule | None:
        """Search on, and return the best schedule that this finds."""
        state, limit, before = self._state, self.probes + probes, self._state["best"]
        while not self.done and self.probes < limit and (whatever_the_time or self.may_go_on(state["best"])):
            arrays = self._arrays
            outcome = kernel.explore(arrays, math.ceil(min(limit, self.probes + SLICE)), self._restart)
            self._restart, self.done = False, outcome == kernel.DONE
            if outcome == kernel.FULL:
                self._arrays = arrays._replace(
                    trail=np.tile(arrays.trail, 2), broken=np.tile(arrays.broken, 2)
                )
        return Schedule(float(state["best"]), self._arrays.best.copy()) if state["best"] < before else None

    @property
    def probes(self) -> int:
        return int(self._state["work"])

    @property
    def bound(self) -> float:
        """No schedule costs less, if no choice is held."""
        if self._restart:
            return 0.0
        levels = self._arrays.levels[: self._state["depth"] + 1]
        untried = (
            levels["bound"][levels["side"] != kernel.NONE],
            levels["other_bound"][levels["other"] != kernel.NONE],
        )
        return float(np.concatenate(untried).min(initial=self._state["best"]))


def _step(weights: NDArray[np.float64]) -> float:
    """By how much a better schedule is better at least: costs are multiples of the weights' divisor."""
    thousandths = np.rint(weights * 1000)
    exact = weights.max(initial=0) < 1e9 and np.abs(thousandths - weights * 1000).max(initial=0) < 1e-11
    divisor = np.gcd.reduce(thousandths.astype(np.int64), initial=0) / 1000 if exact else 0
    return max(0.9 * divisor, TOLERANCE)


@cache
def compile_kernel() -> None:
    """Load the compiled code from its cache, or else compile it and say so."""
    with saying_if_it_compiles("the search"):
        Tree(lay_out(Problem(()))).explore(1)
