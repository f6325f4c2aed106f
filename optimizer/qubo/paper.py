"""The paper's encoding: a bit for each event and time, a cubic polynomial, and Rosenberg's reduction."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import dimod
import numpy as np
from numpy.typing import NDArray

from optimizer.problem import Choice, Hold, Precedence, Problem
from optimizer.qubo.holds import goes_by_clashes
from optimizer.qubo.sizes import check_size, paper_sizes
from optimizer.qubo.terms import Encoded, Grid, Terms


@dataclass(frozen=True)
class Penalties:
    p_sum: float = 2.5
    p_pair: float = 1.25
    p_qubic: float = 2.1


def hobo(problem: Problem, grid: Grid, penalties: Penalties) -> dimod.BinaryPolynomial:
    """The higher-order model. Its first bits are those of each event in turn, one for each of its times."""
    return _Builder(problem, grid, penalties, reduce=False).terms.polynomial()


def encode(problem: Problem, grid: Grid, penalties: Penalties) -> Encoded:
    builder = _Builder(problem, grid, penalties, reduce=True)
    bits = builder.bits

    def decode(reads: NDArray[np.int8]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        times, valid = np.zeros((len(reads), len(grid)), dtype=np.int64), np.ones(len(reads), dtype=bool)
        for event, own in enumerate(bits):
            ones = reads[:, own.start : own.stop]
            times[:, event] = np.asarray(grid[event])[ones.argmax(axis=1)]
            valid &= ones.sum(axis=1) == 1
        return times, valid

    return Encoded(builder.terms.quadratic(), decode)


class _Builder:
    def __init__(self, problem: Problem, grid: Grid, penalties: Penalties, *, reduce: bool) -> None:
        self.terms, self._penalties, self._reduce = Terms(), penalties, reduce
        check_size(paper_sizes(problem, grid), "Use longer ticks, narrower windows or the compact encoding.")
        self.bits = [self.terms.new_bits(len(times)) for times in grid]
        self._options = [
            list(zip(bits, times, strict=True)) for bits, times in zip(self.bits, grid, strict=True)
        ]
        self._event_of = [event for event, bits in enumerate(self.bits) for _ in bits]
        self._products: dict[tuple[int, int], int] = {}
        self._add_times(problem)
        for precedence in problem.precedences:
            for pair in self._breaking(precedence):
                self._forbid(*pair)
        by_clashes = goes_by_clashes(problem)
        for choice in problem.choices:
            if by_clashes(choice):
                for one, other in choice.clashes:
                    self._add_clash(one, other)
            else:
                self._add_order(choice)

    def _add_times(self, problem: Problem) -> None:
        d_max = max([1, *(event.latest - event.earliest for event in problem.events)])
        for event, options in zip(problem.events, self._options, strict=True):
            for bit, time in options:
                self.terms.add(event.weight * (time - event.earliest) / d_max - self._penalties.p_sum, bit)
            for (one, _), (other, _) in combinations(options, 2):
                self.terms.add(2 * self._penalties.p_sum, one, other)

    def _breaking(self, precedence: Precedence) -> Iterator[tuple[int, int]]:
        a, b, gap = precedence
        for one, t in self._options[a]:
            for other, u in self._options[b]:
                if u >= t + gap:
                    break
                if a != b or one == other:
                    yield one, other

    def _add_clash(self, one: Hold, other: Hold) -> None:
        if one[0] == one[2] and other[0] == other[2]:
            for (p, t), (q, u) in product(self._options[one[0]], self._options[other[0]]):
                if t + one[1] < u + other[3] and u + other[1] < t + one[3]:
                    self._forbid(p, q)
            return
        # Two holds overlap if the one that ends last begins before the other ends.
        for (_, _, b, y), (a, x, d, w) in ((one, other), (other, one)):
            for (p, t), (q, u) in product(self._options[b], self._options[d]):
                if self._reduce and len({a, b, d}) == 3:
                    self._product(p, q)  # The paper has one for every pair of end times, used or not.
                for r, v in self._options[a] if t + y <= u + w else ():
                    if v + x < t + y:
                        self._forbid(p, q, r)

    def _add_order(self, choice: Choice) -> None:
        """One bit for each side, of which one is set, like the bits of an event."""
        sides = self.terms.new_bits(2)
        p_sum = self._penalties.p_sum
        self.terms.add(p_sum)
        self.terms.add(2 * p_sum, *sides)
        for side, precedences in zip(sides, (choice.first, choice.second), strict=True):
            self.terms.add(-p_sum, side)
            for precedence in precedences:
                for one, other in self._breaking(precedence):
                    self._forbid(one, side, other)

    def _forbid(self, *bits: int) -> None:
        """Penalise these bits being set together."""
        distinct = list(dict.fromkeys(bits))
        events = [self._event_of[bit] for bit in distinct if bit < len(self._event_of)]
        if len(set(events)) < len(events):
            return  # Two times of one event are penalised already.
        if len(distinct) == 3 and self._reduce:
            distinct = [self._product(distinct[0], distinct[1]), distinct[2]]
        self.terms.add(2 * self._penalties.p_pair, *distinct)

    def _product(self, one: int, other: int) -> int:
        pair = (min(one, other), max(one, other))
        if pair not in self._products:
            self._products[pair] = self.terms.product_bit(one, other, self._penalties.p_qubic)
        return self._products[pair]
