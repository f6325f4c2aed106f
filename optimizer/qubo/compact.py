"""The compact encoding: a bit says that an event is no earlier than a time, and overlaps are quadratic."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from optimizer.problem import Choice, Clash, Precedence, Problem
from optimizer.qubo.holds import goes_by_clashes
from optimizer.qubo.sizes import check_size, compact_sizes
from optimizer.qubo.terms import Encoded, Grid, Terms
from optimizer.schedule import cost, start_times

ALWAYS, NEVER = -1, -2  # In place of a bit whose value the window settles.


def safe_penalty(problem: Problem, grid: Grid) -> float:
    """More than a feasible schedule costs, so that every ground state is feasible.

    The plan in hand is one, if the grid has it. Otherwise no schedule costs more than the last times.
    """
    times = start_times(problem)
    if times is None or any(t not in options for t, options in zip(times, grid, strict=True)):
        times = [options[-1] for options in grid]
    above_least = cost(problem, times) - cost(problem, [options[0] for options in grid])
    return 1.05 * above_least or 1.0


def encode(problem: Problem, grid: Grid, penalty: float | None = None) -> Encoded:
    """A feasible read's energy is its cost. Each fault adds `penalty` or more."""
    check_size(compact_sizes(problem, grid), "Use longer ticks or narrower windows.")
    builder = _Builder(problem, grid, penalty or safe_penalty(problem, grid))
    bits = builder.bits

    def decode(reads: NDArray[np.int8]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        times, valid = np.zeros((len(reads), len(grid)), dtype=np.int64), np.ones(len(reads), dtype=bool)
        for event, own in enumerate(bits):
            wall = reads[:, own.start : own.stop]
            times[:, event] = np.asarray(grid[event])[wall.sum(axis=1)]
            if len(own) > 1:
                valid &= (wall[:, :-1] >= wall[:, 1:]).all(axis=1)
        return times, valid

    return Encoded(builder.terms.quadratic(), decode)


class _Builder:
    def __init__(self, problem: Problem, grid: Grid, penalty: float) -> None:
        self.terms, self._grid, self._penalty = Terms(), grid, penalty
        self.bits = [self.terms.new_bits(len(times) - 1) for times in grid]
        for event, bits, times in zip(problem.events, self.bits, grid, strict=True):
            self.terms.add(event.weight * (times[0] - event.earliest))
            for bit, (before, time) in zip(bits, pairwise(times), strict=True):
                self.terms.add(event.weight * (time - before), bit)
            for earlier, later in pairwise(bits):
                self._require(later, earlier)
        for cause, effect in self._implications(problem.precedences):
            self._require(cause, effect)
        by_clashes = goes_by_clashes(problem)
        for choice in problem.choices:
            if by_clashes(choice):
                for overlap in dict.fromkeys(n for clash in choice.clashes for n in self._occupancies(clash)):
                    self._add_overlap(overlap)
            else:
                self._add_order(choice)

    def _from(self, event: int, time: int) -> int:
        """The bit that is set when the event is at that time or later."""
        index = bisect_left(self._grid[event], time)
        return (
            ALWAYS
            if index == 0
            else NEVER
            if index == len(self._grid[event])
            else self.bits[event][index - 1]
        )

    def _implications(self, precedences: Iterable[Precedence]) -> Iterator[tuple[int, int]]:
        for a, b, gap in precedences:
            last = ALWAYS
            for time in self._grid[a]:
                cause, effect = self._from(a, time), self._from(b, time + gap)
                if effect not in (last, cause):  # A later cause of the same effect is implied.
                    yield cause, effect
                last = effect

    def _add(self, bias: float, *bits: int) -> None:
        if NEVER not in bits:
            self.terms.add(bias, *(bit for bit in bits if bit != ALWAYS))

    def _require(self, cause: int, effect: int) -> None:
        self._add(self._penalty, cause)
        self._add(-self._penalty, cause, effect)

    def _occupancies(self, clash: Clash) -> Iterator[tuple[tuple[int, int], ...]]:
        """For each span of time that both holds can cover, how many do: a sum of bits with signs."""
        grid = self._grid
        first = max(grid[a][0] + x for a, x, _, _ in clash)
        last = min(grid[b][-1] + y for _, _, b, y in clash)
        # Two holds that overlap do so at the moment when the later one begins.
        for moment in sorted(
            {time + x for a, x, _, _ in clash for time in grid[a] if first <= time + x < last}
        ):
            count: Counter[int] = Counter()
            for a, x, b, y in clash:
                count[self._from(b, moment - y + 1)] += 1
                count[self._from(a, moment - x + 1)] -= 1
            yield tuple(sorted((bit, sign) for bit, sign in count.items() if sign and bit != NEVER))

    def _add_overlap(self, count: tuple[tuple[int, int], ...]) -> None:
        """N(N − 1)/2, which is 0 for one hold or none, and never negative."""
        for bit, sign in count:
            self._add(self._penalty * sign * (sign - 1) / 2, bit)
        for (one, sign), (other, other_sign) in combinations(count, 2):
            self._add(self._penalty * sign * other_sign, one, other)

    def _add_order(self, choice: Choice) -> None:
        """An order bit, set for the first side, and a product bit for it and each cause."""
        (order,) = self.terms.new_bits(1)
        penalty = self._penalty
        for first in (True, False):
            applies: dict[int, int] = {}
            for cause, effect in self._implications(choice.side(first)):
                if cause == ALWAYS or effect == NEVER:
                    for bias, *bits in ((penalty, cause), (-penalty, cause, effect)):
                        self._add(bias if first else -bias, order, *bits)
                        self._add(0 if first else bias, *bits)
                    continue
                if cause not in applies:
                    applies[cause] = self._both(order, first, cause)
                self._require(applies[cause], effect)

    def _both(self, order: int, first: bool, bit: int) -> int:
        """A bit for `bit` and the order together."""
        if first:
            return self.terms.product_bit(order, bit, self._penalty)
        # Rosenberg's penalty, with 1 − order in place of order.
        (z,) = self.terms.new_bits(1)
        for bias, *bits in ((1, z), (1, bit), (-1, order, bit), (2, order, z), (-2, bit, z)):
            self.terms.add(bias * self._penalty, *bits)
        return z
