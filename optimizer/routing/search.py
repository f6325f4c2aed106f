"""One search on one plan."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from optimizer.compiled import saying_if_it_compiles
from optimizer.plan.arrays import END, TICK, TOO_LATE
from optimizer.plan.graphs import Link, Step
from optimizer.plan.plan import Manner, Plan
from optimizer.plan.windows import pin_first
from optimizer.routing.annealing import GAIN, anneal
from optimizer.routing.tuning import TUNING, Tuning, search_state

EXACT = 2.0**45  # A larger cost may have been rounded by enough to spoil a proof.


class Scale(NamedTuple):
    """What the tuning is relative to, so that it holds in any units."""

    ticks: float  # For which a step typically holds a resource.
    weight: float  # What a tick's delay of one train typically costs.


def scale_of(plan: Plan) -> Scale:
    p = plan.arrays
    uses = p.uses[p.uses["step"] > END]
    spans = p.steps["shortest"][uses["step"]] + uses["release"]
    ticks = typical(spans[spans < TOO_LATE] // TICK)
    # Each link into a step has that step's terms, so one of them stands for all.
    links = p.links[np.unique(p.links["target"], return_index=True)[1]]
    sums = np.concatenate(([0], (p.terms["weight"] + p.terms["increment"] / ticks).cumsum()))
    weights = np.bincount(
        p.steps["train"][links["target"]] + 1, sums[links["stop_term"]] - sums[links["first_term"]]
    )
    return Scale(ticks, float(weights[weights > 0].mean()) if weights.any() else 1.0)


def typical(spans: Sequence[int] | np.ndarray) -> float:
    """A geometric mean in which longer spans count for more, but the very longest do not rule."""
    lengths = np.array(spans, float)
    lengths = lengths[lengths > 0]
    if not len(lengths):
        return 1.0
    return float(np.exp(np.average(np.log(lengths), weights=np.minimum(lengths, np.quantile(lengths, 0.9)))))


class Search:
    """Anneals a valid plan round the waits of some trains. `plan.restore()` gives the best that it met."""

    def __init__(self, plan: Plan, trains: Sequence[int], scale: Scale, tuning: Tuning = TUNING) -> None:
        self.plan, self._trains, self._tuning = plan, np.array(trains, np.int64), tuning
        self._typical = scale.ticks * scale.weight
        self._state = search_state(tuning, *scale, plan.cost)
        self._group = np.zeros(int(tuning.most_trains), np.int64)
        rows = plan.arrays.trains[self._trains]
        self._bound = plan.cost - float((rows["cost"] - rows["least"]).sum())

    @property
    def best(self) -> float:
        return float(self._state["best"][0])

    @property
    def proven(self) -> bool:
        """Whether the trains cost no more than each would alone."""
        return self.best <= min(self._bound + GAIN, EXACT)

    def cool(self, work: int, fervour: float = 1.0) -> None:
        """From the first heat to the last, in that much work."""
        start, stages = self.plan.work, int(self._tuning.stages)
        while (done := self.plan.work - start) < work and not self.proven:
            self.run(work // stages + 1, done / work, fervour)

    def run(self, work: int, cooled: float, fervour: float = 1.0) -> None:
        """Go on for that much work, at the heat that lies a share `cooled` of the way from first to last."""
        last = self._tuning.last_heat
        first = max(last, fervour * self._tuning.first_heat)
        heat = self._typical * first * (last / first) ** cooled
        anneal(self.plan.arrays, self._state, self._trains, self._group, work, heat)


@cache
def compile_search() -> None:
    """Load the compiled code from its cache, or else compile it and say so."""
    with saying_if_it_compiles("the routing search"):
        plan = Plan(0)
        plan.fit(plan.add([Step(links=(Link(1),)), Step()]), Manner())
        plan.lay([], [])
        plan.commit()
        Search(plan, [0], Scale(1, 1)).run(0, 0)
        plan.undo()
        plan.review(0, [])
        plan.visits(0)
        plan.meet([], 0)
        pin_first(plan.arrays, END, END + 1, np.zeros(0, np.int64))
        plan.advance(0, [(0, 0)])
        plan.take_out(plan.present(0))
        plan.restore()
