"""Refusing a model that is too large, by counting before it is built.

A coupler counts each time that a constraint asks for it, so the finished model may have fewer.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator

from optimizer.problem import Clash, Hold, Precedence, Problem
from optimizer.qubo.holds import goes_by_clashes
from optimizer.qubo.terms import Grid
from scenarios.files.faults import NOWHERE
from scenarios.limits import MOST_BITS, MOST_COUPLERS

Size = tuple[int, int]  # Bits and couplers.


def check_size(parts: Iterable[Size], remedy: str) -> None:
    bits = couplers = 0
    for more_bits, more_couplers in parts:
        bits, couplers = bits + more_bits, couplers + more_couplers
        for count, most, what in (bits, MOST_BITS, "bits"), (couplers, MOST_COUPLERS, "couplers"):
            if count > most:
                raise NOWHERE.error(f"The model would have over {most:,} {what}.", remedy)


def compact_sizes(problem: Problem, grid: Grid) -> Iterator[Size]:
    for times in grid:
        yield len(times) - 1, max(len(times) - 2, 0)
    for precedence in problem.precedences:
        yield 0, _implications(grid, precedence)
    by_clashes = goes_by_clashes(problem)
    for choice in problem.choices:
        if by_clashes(choice):
            for clash in choice.clashes:
                yield 0, 6 * _moments(grid, clash)  # The pairs among the four ends of two holds.
        else:
            yield 1, 0
            yield from (_compact_side(grid, side) for side in (choice.first, choice.second))


def _compact_side(grid: Grid, side: Iterable[Precedence]) -> Size:
    """A product bit is made only for a time that the other event can still follow."""
    products: Counter[int] = Counter()
    couplers = 0
    for a, b, gap in side:
        count = _implications(grid, (a, b, gap))
        products[a] += count - 1
        couplers += count + 1
    bits = sum(min(count, len(grid[a]) - 1) for a, count in products.items())
    return bits, 3 * bits + couplers


def _implications(grid: Grid, precedence: Precedence) -> int:
    """One for each time of `a` that pushes `b` further, up to the first that leaves it no time."""
    a, b, gap = precedence
    pushing = bisect_right(grid[a], grid[b][-1] - gap) - bisect_right(grid[a], grid[b][0] - gap)
    return min(pushing + 1, len(grid[b]))


def _moments(grid: Grid, clash: Clash) -> int:
    """Those at which one hold can begin during the other."""
    first = max(grid[a][0] + x for a, x, _, _ in clash)
    last = min(grid[b][-1] + y for _, _, b, y in clash)
    starts = sum(bisect_left(grid[a], last - x) - bisect_left(grid[a], first - x) for a, x, _, _ in clash)
    return max(min(starts, last - first), 0)


def paper_sizes(problem: Problem, grid: Grid) -> Iterator[Size]:
    yield sum(map(len, grid)), sum(len(times) * (len(times) - 1) // 2 for times in grid)
    for precedence in problem.precedences:
        yield 0, _breaking(grid, precedence)
    by_clashes, multiplied = goes_by_clashes(problem), set[frozenset[int]]()
    for choice in problem.choices:
        if by_clashes(choice):
            for one, other in choice.clashes:
                yield from _paper_clash(grid, one, other, multiplied)
        else:
            yield 2, 1
            for side in choice.first, choice.second:
                products = sum(len(grid[a]) for a in {a for a, _, _ in side})
                yield products, 3 * products + sum(_breaking(grid, precedence) for precedence in side)


def _breaking(grid: Grid, precedence: Precedence) -> int:
    a, b, gap = precedence
    return sum(bisect_left(grid[b], time + gap) for time in grid[a])


def _paper_clash(grid: Grid, one: Hold, other: Hold, multiplied: set[frozenset[int]]) -> Iterator[Size]:
    """`multiplied` holds the pairs of events that have their product bits already."""
    if one[0] == one[2] and other[0] == other[2]:
        a, b = one[0], other[0]
        yield 0, _breaking(grid, (a, b, one[3] - other[1])) - _breaking(grid, (a, b, one[1] - other[3] + 1))
        return
    for (_, _, b, y), (a, x, d, w) in (one, other), (other, one):
        pairs = len(grid[b]) * len(grid[d])
        if len({a, b, d}) < 3:
            yield 0, len(grid[a]) * len(grid[b]) if b == d else pairs
            continue
        if (ends := frozenset((b, d))) not in multiplied:
            multiplied.add(ends)
            yield pairs, 3 * pairs
        for time in grid[b]:
            ending_later = len(grid[d]) - bisect_left(grid[d], time + y - w)
            yield 0, ending_later * bisect_left(grid[a], time + y - x)
