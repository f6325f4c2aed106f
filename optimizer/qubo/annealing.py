"""Solve a problem with a sampler, whole if it fits and then part by part.

Every order that changes comes from a feasible read. The code here only shrinks, cuts, decodes and retimes.
"""

import math
import random
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal

import dimod
import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PositiveInt

from optimizer.configure import Count, Positive
from optimizer.problem import Answer, Precedence, Problem, Status
from optimizer.qubo import compact, paper
from optimizer.qubo.grids import coarse_grid, full_grid, size
from optimizer.qubo.parts import Cutter
from optimizer.qubo.tally import Tally
from optimizer.qubo.terms import Encoded, Grid
from optimizer.schedule import TOLERANCE, broken_choices, cost, keeps, schedule, sides_at, start_times
from optimizer.shrink import shrink
from scenarios.limits import MOST_PART_BITS

BITS_FOR_EVENT = 4  # A part has few enough events that each can have about this many.
ORDERS_RETIMED = 12  # Of a part's feasible reads, those with the lowest energies.


class SamplerFailure(Exception):
    """The sampler could not answer. The message is the reason of the fallback."""


class BudgetSpent(SamplerFailure):
    """No more may be sampled, but what was found still counts."""


@dataclass(kw_only=True)
class Encoding:
    """`penalty` is the compact encoding's, and is derived by default. The others are the paper's."""

    encoding: Literal["compact", "paper"] = "compact"
    penalty: Positive | None = None
    p_sum: Positive = paper.Penalties.p_sum
    p_pair: Positive = paper.Penalties.p_pair
    p_qubic: Positive = paper.Penalties.p_qubic

    def __post_init__(self) -> None:
        if self.encoding == "paper" and self.penalty is not None:
            raise ValueError("The paper's encoding takes p_sum, p_pair and p_qubic in place of penalty")
        if self.encoding == "compact" and self._paper_penalties() != paper.Penalties():
            raise ValueError("p_sum, p_pair and p_qubic need the encoding `paper`")

    def _paper_penalties(self) -> paper.Penalties:
        return paper.Penalties(self.p_sum, self.p_pair, self.p_qubic)

    def encode(self, problem: Problem, grid: Grid) -> Encoded:
        if self.encoding == "paper":
            return paper.encode(problem, grid, self._paper_penalties())
        return compact.encode(problem, grid, self.penalty)


@dataclass(kw_only=True)
class Annealing(Encoding):
    """A model has about `bits` bits for its times. Solving stops after `passes` passes that gain nothing."""

    bits: Annotated[int, Field(ge=8, le=MOST_PART_BITS)] = 300
    passes: PositiveInt = 3
    time_limit: Positive | None = None  # Seconds, after which no more models are sampled.
    seed: int = 0

    def sample(self, bqm: dimod.BinaryQuadraticModel, seed: int) -> dimod.SampleSet:
        """Numbers under `info["details"]` of the result are recorded with the decision."""
        raise NotImplementedError

    def solve(self, problem: Problem) -> Answer:
        shrunk = shrink(problem)
        if shrunk is None:
            return Answer(Status.INFEASIBLE)
        search = _Search(self, shrunk.problem)
        try:
            search.run()
        except SamplerFailure as failure:
            if not (isinstance(failure, BudgetSpent) and search.times and search.tally.models):
                return Answer(Status.NO_ANSWER, reason=str(failure), details=search.tally.details())
        details = search.tally.details()
        if search.times is None or (search.tally.models and not search.tally.feasible):
            attempt = search.attempt or [event.earliest for event in shrunk.problem.events]
            broken = next(iter(broken_choices(problem, attempt)), None)
            return Answer(Status.NO_ANSWER, reason="no read was feasible", broken=broken, details=details)
        return Answer(Status.FEASIBLE, sides_at(problem, search.times), shrunk.offset, details=details)


@dataclass(kw_only=True)
class Sampling(Annealing):
    """Any dimod sampler. `parameters` go to its `sample`, as do `reads` and the seed if it takes them."""

    sampler: Any
    reads: Count = 40
    parameters: dict[str, Any] = field(default_factory=dict)

    def sample(self, bqm: dimod.BinaryQuadraticModel, seed: int) -> dimod.SampleSet:
        known = getattr(self.sampler, "parameters", {})
        standard = {key: value for key, value in (("num_reads", self.reads), ("seed", seed)) if key in known}
        return self.sampler.sample(bqm, **standard | self.parameters)


class _Search:
    """One solve of a shrunk problem."""

    def __init__(self, options: Annealing, problem: Problem) -> None:
        self._options, self._problem, self._cutter = options, problem, Cutter(problem)
        self._rng, self.tally = random.Random(options.seed), Tally()
        self._deadline = time.monotonic() + (options.time_limit or math.inf)
        self.times = start_times(problem)
        self._tried: set[tuple[int, ...]] = set()  # The parts sampled since the plan last changed.
        self.attempt: list[int] | None = None  # The best read of the last model with no feasible one.

    def run(self) -> None:
        problem, options = self._problem, self._options
        earliest = [event.earliest for event in problem.events]
        if not problem.choices:
            self.times = earliest
            return
        if size(full_grid(problem)) <= options.bits:
            self._take_best(self._anneal(problem, full_grid(problem)))
        if self.times is None:
            self._build_up(earliest)
        number = idle = 0
        while self.times and idle < options.passes and cost(problem, self.times) > TOLERANCE:
            idle = 0 if self._improve(self.times, number) else idle + 1
            number += 1

    def _improve(self, times: list[int], number: int) -> bool:
        """One pass over the waits."""
        improved = False
        for free in self._cutter.around_waits(times, number, self._options.bits // BITS_FOR_EVENT, self._rng):
            if tuple(free) not in self._tried and self.times:
                if self._take_best(self._reads_of(self._cutter.part(self.times, free), self.times)):
                    improved, self._tried = True, set()
                self._tried.add(tuple(free))
        return improved

    def _build_up(self, times: list[int]) -> None:
        """With no plan in hand, take the trains in one at a time, and anneal when one does not fit."""
        cutter, problem = self._cutter, self._problem
        trains = sorted(
            cutter.events_of, key=lambda train: min(times[event] for event in cutter.events_of[train])
        )
        for count, train in enumerate(trains, 1):
            absent = [event for later in trains[count:] for event in cutter.events_of[later]]
            free = list(cutter.events_of[train])
            part = cutter.part(times, free, absent)
            if keeps(times, part.precedences) and not broken_choices(part, times):
                continue
            # If it cannot fit between the others, those that came in before it may give way too.
            for earlier in reversed(trains[: count - 1]):
                free += cutter.events_of[earlier]
                if reads := self._reads_of(replace(cutter.part(times, free, absent), start=None), times):
                    times = [reads[0][e] if e in free else t for e, t in enumerate(times)]
                    break
            else:
                return
        self.times = schedule(problem, sides_at(problem, times))

    def _reads_of(self, part: Problem, times: Sequence[int]) -> list[list[int]]:
        # The part's own cost is no limit on it, as its orders may let trains outside it gain.
        shrunk = shrink(replace(part, start=None))
        if shrunk is None:
            return []
        small = shrunk.problem
        if not small.choices:
            return [[event.earliest for event in small.events]]
        plan = [
            min(max(t, event.earliest), event.latest) for event, t in zip(small.events, times, strict=True)
        ]
        if part.start is not None:
            small = replace(small, start=sides_at(small, plan))
            plan = start_times(small) or plan
        return self._anneal(small, coarse_grid(small, plan, self._options.bits))

    def _anneal(self, problem: Problem, grid: Grid) -> list[list[int]]:
        """The times of feasible reads with different orders, from the lowest energy up."""
        if time.monotonic() > self._deadline:
            raise BudgetSpent("the time limit came before any schedule")
        encoded = self._options.encode(problem, grid)
        bqm = encoded.bqm
        if not bqm.num_variables:
            return []
        samples = self._options.sample(bqm, self._rng.randrange(2**31)).change_vartype(
            dimod.BINARY, inplace=False
        )
        if not len(samples):
            raise SamplerFailure("the sampler returned no reads")
        reads = samples.record.sample[:, [samples.variables.index(bit) for bit in range(bqm.num_variables)]]
        energies = bqm.energies((reads, range(bqm.num_variables)))
        times, feasible = encoded.decode(reads)
        feasible &= _kept(times, problem.precedences)
        orders = np.zeros((len(times), len(problem.choices)), dtype=bool)
        for index, choice in enumerate(problem.choices):
            orders[:, index] = _kept(times, choice.first)
            feasible &= orders[:, index] | _kept(times, choice.second)
        self.tally.add(
            bqm, energies, feasible, samples.record.num_occurrences, samples.info.get("details", {})
        )
        ranked = np.argsort(energies, kind="stable")
        if not feasible.any():
            self.attempt = times[ranked[0]].tolist()
        distinct: dict[bytes, list[int]] = {}
        for read in ranked[feasible[ranked]]:
            distinct.setdefault(orders[read].tobytes(), times[read].tolist())
        return list(distinct.values())[:ORDERS_RETIMED]

    def _take_best(self, reads: list[list[int]]) -> bool:
        """Retime each read's orders exactly, and keep the best if it is better than the plan."""
        problem, before = self._problem, self.times
        for read in reads:
            times = schedule(problem, sides_at(problem, read))
            if times and (self.times is None or cost(problem, times) < cost(problem, self.times) - TOLERANCE):
                self.times = times
        return self.times is not before


def _kept(times: NDArray[np.int64], precedences: Sequence[Precedence]) -> NDArray[np.bool_]:
    a, b, gap = np.array(precedences, dtype=np.int64).reshape(-1, 3).T
    return np.asarray((times[:, a] + gap <= times[:, b]).all(axis=1))
