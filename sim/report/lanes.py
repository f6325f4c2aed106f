"""A track diagram as signallers draw one: every station level, and each branch in a lane of its own."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from sim.report.graph import Graph, Pair, crossings

MOST_LANES = 24  # More are slow to order, and read no better than a map.
GAP = 1.7  # Between the edges of neighbouring lanes, with room for a name.


def in_lanes(graph: Graph) -> np.ndarray | None:
    """For a connected graph. None if it has too many branches, or no left and right, as with a ring."""
    if len(graph.lengths) > len(graph.widths) + MOST_LANES or not (found := _directed(graph)):
        return None
    arrows, x = found
    before: dict[int, list[int]] = {place: [] for place in x}
    for a, b in arrows:
        before[b].append(a)
    try:
        order = list(TopologicalSorter(before).static_order())
    except CycleError:
        return None
    for b in order:  # Of two ways between the same places, the longer sets the distance.
        x[b] = max([x[b], *(x[a] + arrows[a, b] for a in before[b])])
    chains = _chains(graph, order, before, arrows)
    return _stacked(graph, chains, np.array([x[place] for place in sorted(x)])) if chains else None


def _directed(graph: Graph) -> tuple[dict[Pair, float], dict[int, float]] | None:
    """The lines from left to right with their lengths, and each place's distance along them."""
    facing, x, arrows = {0: 1}, {0: 0.0}, {}
    reached = [0]
    for a in reached:  # It grows meanwhile.
        for b, side in graph.sides[a].items():
            way, length = facing[a] * side, graph.lengths[min(a, b), max(a, b)]
            if b not in facing:
                facing[b], x[b] = -way * graph.sides[b][a], x[a] + way * length
                reached.append(b)
            elif facing[b] * graph.sides[b][a] == way:
                return None
            arrows[(a, b) if way > 0 else (b, a)] = length
    return arrows, x


def _chains(
    graph: Graph, order: Sequence[int], before: Mapping[int, list[int]], arrows: Mapping[Pair, float]
) -> list[list[int]] | None:
    """The longest way from left to right, and then, again and again, the longest that touches those taken."""
    chains: list[list[int]] = []
    left = dict.fromkeys(order)
    while left:
        if len(chains) == MOST_LANES:
            return None
        best: dict[int, tuple[bool, float, int]] = {}  # Whether it touches, its length, and the place before.
        for b in left:
            touches = any(other not in left for other in graph.sides[b])
            # A wide place counts for more, so that the main line runs through the main stations.
            ways = [(touches or best[a][0], best[a][1] + arrows[a, b], a) for a in before[b] if a in left]
            touches, length, last = max(ways, default=(touches, 0.0, -1))
            best[b] = touches, length + 4 * graph.widths[b], last
        chain = [max(best, key=best.__getitem__)]
        while (last := best[chain[-1]][2]) >= 0:
            # What a direct line bypasses is left for a lane of its own.
            del chain[next(i for i, place in enumerate(chain) if place in graph.sides[last]) + 1 :]
            chain.append(last)
        chains.append(chain)
        for place in chain:
            del left[place]
    return chains


def _stacked(graph: Graph, chains: list[list[int]], x: np.ndarray) -> np.ndarray:
    """Each chain joins the stack where it crosses least, and then where it strays least."""
    main, stack = chains[0], [chains[0]]

    def cost(trial: list[list[int]]) -> tuple[int, float]:
        y = _heights(graph, trial, trial.index(main), x)
        pairs = [(a, b) for a, b in graph.lengths if a in y and b in y]
        points = x + 1j * np.array([y.get(place, 0) for place in range(len(x))])
        return crossings(points, pairs) + _grazes(points, pairs, list(y)), round(
            sum(abs(y[a] - y[b]) for a, b in pairs), 6
        )

    for chain in chains[1:]:
        stack = min(([*stack[:i], chain, *stack[i:]] for i in range(len(stack), -1, -1)), key=cost)
    y = _heights(graph, stack, stack.index(main), x)
    return x + 1j * np.array([y[place] for place in range(len(x))])


def _grazes(points: np.ndarray, pairs: list[Pair], places: list[int]) -> int:
    """How many places lie so near a line between two others that it would seem to run through them."""
    start, end = points[np.array(pairs).T]
    seen = (points[places, None] - start) / (end - start)  # With the line from 0 to 1.
    between = (seen.real > 1e-6) & (seen.real < 1 - 1e-6)
    return int((between & (np.abs(seen.imag * (end - start)) < GAP)).sum())


def _heights(graph: Graph, stack: list[list[int]], main: int, x: np.ndarray) -> dict[int, float]:
    """Outwards from the main chain, each as close in as those beside it allow."""
    y = dict.fromkeys(stack[main], 0.0)
    for way, chains in (1, stack[main + 1 :]), (-1, stack[:main][::-1]):
        inner = list(stack[main])
        for chain in chains:
            reach = x[[*chain, *(other for place in chain for other in graph.sides[place])]]
            beside = (
                p for p in inner if any(reach.min() <= x[q] <= reach.max() for q in (p, *graph.sides[p]))
            )
            edge = max((abs(y[place]) + graph.widths[place] / 2 for place in beside), default=0)
            y |= dict.fromkeys(chain, way * (edge + GAP + max(graph.widths[place] for place in chain) / 2))
            inner += chain
    return y
