"""A train's graph as the model sees it: one time for each junction, and one hold for each stay."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from optimizer.displib.problem import Operation

NEVER = 2**62


class Edge(NamedTuple):
    """An operation between two junctions, or else a link that makes their times equal."""

    tail: int
    head: int
    operation: int | None


class Hold(NamedTuple):
    """Operations that use a resource, and that a path takes in one run or not at all."""

    resource: str
    operations: tuple[int, ...]
    entries: tuple[int, ...]
    exits: tuple[tuple[int, int], ...]  # Those whose end may decide when it is free, with the release time.
    taken: int  # The last junction at which it may begin.
    left: int  # The first at which it may end.

    def touches(self, other: "Hold") -> bool:
        """Whether a path with both takes each before it leaves the other."""
        return self.taken <= other.left and other.taken <= self.left


class Routes:
    """Junctions are numbered so that every edge leads to a later one. The last follows the exit."""

    def __init__(self, operations: Sequence[Operation]) -> None:
        self.operations = operations
        self.predecessors: list[list[int]] = [[] for _ in operations]
        for o, operation in enumerate(operations):
            for successor in operation.successors:
                self.predecessors[successor].append(o)
        junctions = self._junctions()
        number = {side: index for index, sides in enumerate(junctions) for side in sides}
        self.start = [number[2 * o] for o in range(len(operations))]
        self.end = [number[2 * o + 1] for o in range(len(operations))]
        self.leaving: list[list[Edge]] = [[] for _ in junctions]
        for o, operation in enumerate(operations):
            self.leaving[self.start[o]].append(Edge(self.start[o], self.end[o], o))
            for successor in operation.successors:
                if self.end[o] != self.start[successor]:
                    self.leaving[self.end[o]].append(Edge(self.end[o], self.start[successor], None))
        self.holds = list(self._holds())

    def _junctions(self) -> list[list[int]]:
        """Groups of sides, where 2o is an operation's start and 2o + 1 its end.

        Ends and starts that meet share a junction, unless a path might pass it twice.
        """
        depth: list[int] = []
        for before in self.predecessors:
            start = 1 + max((depth[2 * o + 1] for o in before), default=-1)
            depth += start, start + 1
        meetings = [(2 * o + 1, 2 * s) for o, each in enumerate(self.operations) for s in each.successors]
        ranked: list[tuple[float, list[int]]] = []
        for sides in _connected(range(len(depth)), meetings):
            last_end = max((depth[side] for side in sides if side % 2), default=-1)
            if all(last_end < depth[side] for side in sides if not side % 2):
                ranked.append((last_end, sides))
            else:
                ranked += [(depth[side] - 0.5, [side]) for side in sides]
        return [sides for _, sides in sorted(ranked)]

    def _holds(self) -> Iterator[Hold]:
        uses: dict[str, dict[int, int]] = defaultdict(dict)
        for o, operation in enumerate(self.operations):
            for name, release in operation.resources:
                uses[name][o] = release
        for name, releases in uses.items():
            arcs = [(o, s) for o in releases for s in self.operations[o].successors if s in releases]
            for group in _connected(releases, arcs):
                for run in [[o] for o in group] if self._may_return(group) else [group]:
                    yield self._hold(name, {o: releases[o] for o in run})

    def _may_return(self, group: list[int]) -> bool:
        """Whether a path can leave these operations and come back to them."""
        inside, last = set(group), max(group)
        stack = [s for o in group for s in self.operations[o].successors if s not in inside]
        seen = set(stack)
        while stack:
            if (o := stack.pop()) in inside:
                return True
            if o < last:
                stack += (new := set(self.operations[o].successors) - seen)
                seen |= new
        return False

    def _hold(self, name: str, releases: dict[int, int]) -> Hold:
        def may_end(o: int, release: int) -> bool:
            after = self.operations[o].successors
            return not after or any(releases.get(s, -1) < release for s in after)

        entries = [o for o in releases if not o or any(p not in releases for p in self.predecessors[o])]
        exits = [(o, release) for o, release in releases.items() if may_end(o, release)]
        taken, left = max(self.start[o] for o in entries), min(self.end[o] for o, _ in exits)
        return Hold(name, tuple(releases), tuple(entries), tuple(exits), taken, left)

    def stages(self) -> dict[int, int]:
        """The junctions that every path passes, each with the least time from the one before it."""
        stages, reach = {}, 0
        least = [0] + [NEVER] * (len(self.leaving) - 1)
        for junction, edges in enumerate(self.leaving):
            if reach == junction:
                stages[junction], least[junction] = least[junction], 0
            for _, head, o in edges:
                duration = 0 if o is None else self.operations[o].min_duration
                reach, least[head] = max(reach, head), min(least[head], least[junction] + duration)
        return stages


def _connected(items: Iterable[int], pairs: Iterable[tuple[int, int]]) -> list[list[int]]:
    groups = {item: [item] for item in items}
    for a, b in pairs:
        if groups[a] is not groups[b]:
            small, large = sorted((groups[a], groups[b]), key=len)
            large += small
            groups.update(dict.fromkeys(small, large))
    return [group for item, group in groups.items() if group[0] == item]
