"""The default solver: start from a plan, improve it by neighbourhoods, and prove it by branch and bound."""

import math
import time
from dataclasses import dataclass

import numpy as np
from pydantic import PositiveInt

from optimizer.configure import Cost, Positive
from optimizer.problem import Answer, Problem, Status
from optimizer.search.improve import Improver
from optimizer.search.layout import first_ways, lay_out
from optimizer.search.tree import Schedule, Tree, compile_kernel

PROBES_WITH_PLAN, PROBES_WITHOUT = 300_000, 50_000_000
FIRST_TURN = 20_000  # Probes. Most problems are proven in that, and each later turn is twice as long.


@dataclass(frozen=True)
class Search:
    """`probes` limits the work: a probe is one way of a choice, tried.

    `time_limit`, in seconds, takes the place of the default limit. A schedule that costs no more than
    `target` ends the search.
    """

    probes: PositiveInt | None = None
    time_limit: Positive | None = None
    target: Cost | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        compile_kernel()

    def solve(self, problem: Problem) -> Answer:
        deadline = time.monotonic() + (self.time_limit or math.inf)
        arrays = lay_out(problem)
        if (arrays.events["time"] > arrays.events["latest"]).any():
            return Answer(Status.INFEASIBLE)
        proof = Tree(arrays, deadline, -math.inf if self.target is None else self.target)
        best = _plan_in_hand(problem, proof)
        default = math.inf if self.time_limit else PROBES_WITH_PLAN if best else PROBES_WITHOUT
        limit = proof.probes + (self.probes or default)
        best = best or _first_schedule(proof, limit)
        if best is None:
            if proof.done:
                return Answer(Status.INFEASIBLE)
            return Answer(Status.NO_ANSWER, bound=proof.bound, reason="the limit came before any schedule")

        proof.restart(best.cost)
        turn, bound, improver, parts = FIRST_TURN, 0.0, None, None
        while True:
            spent = proof.probes + (parts.probes if parts else 0)
            best = proof.explore(min(turn, limit - spent)) or best
            bound = max(bound, proof.bound)
            if proof.done or spent + turn >= limit or not proof.may_go_on(best.cost):
                break
            parts = parts or proof.copy()
            improver = improver or Improver(problem, arrays, parts, self.seed)
            better = improver.improve(best, patience=30_000 + turn / 4, probes=limit - spent - turn)
            if better is not best:  # A new tree forces far more near its root than the old one could.
                best = better
                proof.restart(best.cost)
            turn *= 2
        status = Status.OPTIMAL if proof.done else Status.FEASIBLE
        details = {"probes": proof.probes + (parts.probes if parts else 0)}
        return Answer(status, first_ways(arrays, best.times).tolist(), min(bound, best.cost), details=details)


def _plan_in_hand(problem: Problem, tree: Tree) -> Schedule | None:
    if problem.start is None:
        return None
    tree.restart(math.inf, held=2 * np.arange(len(problem.choices)) + np.logical_not(problem.start))
    return tree.explore(math.inf, whatever_the_time=True)


def _first_schedule(tree: Tree, limit: float) -> Schedule | None:
    tree.restart(math.inf, in_order=True)
    while not tree.done and tree.probes < limit and tree.may_go_on(math.inf):
        if found := tree.explore(min(200 + tree.probes, limit - tree.probes)):
            return found
    return None
