"""The CP-SAT model: a flow through each train's graph, and an order for each pair of holds that may clash.

A handover with no release time takes one fraction of a tick, so that no trains swap or rotate in one instant.
A tick has more fractions than there are operations, so they never add up to a delay.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from optimizer.displib.cpsat.routes import NEVER, Hold, Routes
from optimizer.displib.cpsat.windows import Times
from optimizer.displib.problem import Component, Event, Problem
from scenarios import limits


class TooLarge(Exception):
    """The model would not fit in memory, or its numbers in 64 bits."""


class _Stay(NamedTuple):
    """A hold with its variables. It lies between `low` and `high`, release included."""

    low: int
    high: int
    train: int
    hold: Hold
    used: Any
    begin: Any
    free: Any  # None if it ends with the train's exit, and so never.


class Model:
    def __init__(self, problem: Problem, routes: Sequence[Routes], earliest: Times, latest: Times) -> None:
        self.cp = cp_model.CpModel()
        self._routes, self._earliest, self._latest = routes, earliest, latest
        operations = [operation for train in problem.trains for operation in train]
        instant = any(not release for operation in operations for _, release in operation.resources)
        self._tick = len(operations) + 1 if instant else 1
        self._true = self.cp.new_constant(1)
        self._times: list[list[Any]] = []  # For each train and junction.
        self._taken: list[dict[int, Any]] = []  # For each train and operation.
        self._orders: dict[tuple[int, ...], list[tuple[_Stay, _Stay, Any]]] = defaultdict(list)
        stays = defaultdict(list)
        for t, train in enumerate(routes):
            self._times.append(self._junction_times(t))
            self._taken.append(self._flow(t))
            self._timing(t)
            for hold in train.holds:
                if any(latest[t][o] >= 0 for o in hold.entries):
                    stays[hold.resource].append(self._stay(t, hold))
        overlaps = (pair for each in stays.values() for pair in _overlapping(each))
        clashes = list(islice(overlaps, limits.MOST_CLASHES + 1))
        if len(clashes) > limits.MOST_CLASHES:
            raise TooLarge(f"more than {limits.MOST_CLASHES:,} pairs of holds may clash")
        for a, b in clashes:
            self._separate(a, b)
        self.cp.minimize(sum(term for each in problem.objective for term in self._price(each)))
        if self.cp.validate():
            raise TooLarge("its times and costs are too large for CP-SAT's integers")

    def _span(self, t: int, o: int) -> tuple[int, int]:
        """The first and the last fraction at which an operation may start."""
        return self._earliest[t][o] * self._tick, (self._latest[t][o] + 1) * self._tick - 1

    def _end(self, t: int, o: int) -> int:
        """The last fraction at which it may end."""
        return max((self._span(t, s)[1] for s in self._routes[t].operations[o].successors), default=NEVER)

    def _add(self, constraint: Any, *conditions: Any) -> None:
        self.cp.add(constraint).only_enforce_if([each for each in conditions if each is not self._true])

    def _junction_times(self, t: int) -> list[Any]:
        routes = self._routes[t]
        spans: dict[int, list[int]] = defaultdict(list)
        for o, latest in enumerate(self._latest[t]):
            if latest >= 0:
                for junction in (routes.start[o], *(routes.end[p] for p in routes.predecessors[o])):
                    spans[junction] += self._span(t, o)
        bounds = [spans.get(junction, [0]) for junction in range(len(routes.leaving) - 1)]
        return [self.cp.new_int_var(min(each), max(each), "") for each in bounds]

    def _flow(self, t: int) -> dict[int, Any]:
        """A literal for each operation. Those that are always taken together share one."""
        routes, times, taken = self._routes[t], self._times[t], {}
        stages = routes.stages()
        arriving: dict[int, list[Any]] = defaultdict(list)
        for junction, edges in enumerate(routes.leaving[:-1]):
            into = [self._true] if junction in stages else arriving[junction]
            if len(edges) == len(into) == 1:
                out = into
            else:
                out = [self.cp.new_bool_var("") for _ in edges]
                self.cp.add(sum(out) == sum(into))
            for (_, head, o), literal in zip(edges, out, strict=True):
                arriving[head].append(literal)
                if o is None:
                    self._add(times[head] == times[junction], literal)
                else:
                    taken[o] = literal
        for o, operation in enumerate(routes.operations):
            if len(operation.successors) < len(routes.leaving[routes.end[o]]):  # Not every turn is allowed.
                self.cp.add_bool_or([~taken[o], *(taken[s] for s in operation.successors)])
        # Implied, but it carries a delay forward before any route is chosen.
        for a, b in pairwise(list(stages)[:-1]):
            if len(routes.leaving[a]) > 1:
                self.cp.add(times[b] >= times[a] + stages[b] * self._tick)
        return taken

    def _timing(self, t: int) -> None:
        routes, times = self._routes[t], self._times[t]
        for o, operation in enumerate(routes.operations):
            taken, start = self._taken[t][o], times[routes.start[o]]
            if self._latest[t][o] < 0:
                self.cp.add_bool_or([~taken])
                continue
            if len(routes.leaving[routes.start[o]]) > 1:
                low, high = self._span(t, o)
                self._add(start >= low, taken)
                self._add(start <= high, taken)
            if operation.successors:
                self._add(times[routes.end[o]] >= start + operation.min_duration * self._tick, taken)

    def _stay(self, t: int, hold: Hold) -> _Stay:
        routes, times, taken = self._routes[t], self._times[t], self._taken[t]
        gaps = {o: max(1, release * self._tick) for o, release in hold.exits}
        low = min(self._span(t, o)[0] for o in hold.entries)
        high = max(low, *(self._end(t, o) + gap for o, gap in gaps.items()))
        if any(taken[o] is self._true for o in hold.operations):
            used = self._true
        elif len(hold.entries) == 1:
            used = taken[hold.entries[0]]
        else:
            used = self.cp.new_bool_var("")
            self.cp.add_max_equality(used, [taken[o] for o in hold.entries])
        begin = times[hold.taken]
        if any(routes.start[o] != hold.taken for o in hold.entries):
            begin = self.cp.new_int_var(low, max(low, *(self._span(t, o)[1] for o in hold.entries)), "")
            for o in hold.entries:
                self._add(begin <= times[routes.start[o]], taken[o])
        if len(routes.operations) - 1 in gaps:
            free = None
        elif len({(routes.end[o], gap) for o, gap in gaps.items()}) == 1:
            free = times[hold.left] + max(gaps.values())
        else:
            free = self.cp.new_int_var(low, high, "")
            for o, gap in gaps.items():
                self._add(free >= times[routes.end[o]] + gap, taken[o])
        return _Stay(low, high, t, hold, used, begin, free)

    def _separate(self, a: _Stay, b: _Stay) -> None:
        # One train cannot pass another between holds that touch, so these share their order.
        known = self._orders[a.train, b.train, a.used.index, b.used.index]
        shared = (
            order for c, d, order in reversed(known) if a.hold.touches(c.hold) and b.hold.touches(d.hold)
        )
        if (order := next(shared, None)) is None:
            order = self.cp.new_bool_var("")
            if a.low <= b.low:  # CP-SAT tries false first, so let that be first come, first served.
                order = ~order
        known.append((a, b, order))
        for first, second, literal in ((a, b, order), (b, a, ~order)):
            self._add(first.free is not None and second.begin >= first.free, literal, a.used, b.used)

    def _price(self, component: Component) -> Iterator[Any]:
        t, o, threshold, coeff, increment = component
        if self._latest[t][o] < threshold:
            return
        start, taken = self._times[t][self._routes[t].start[o]], self._taken[t][o]
        if coeff:
            delay = self.cp.new_int_var(0, self._latest[t][o] - threshold, "")
            self._add(start < (threshold + delay + 1) * self._tick, taken)
            yield coeff * delay
        if increment:
            late = self.cp.new_bool_var("")
            self._add(start < threshold * self._tick, taken, ~late)
            yield increment * late

    def hint(self, events: Sequence[Event]) -> None:
        """Start from the routes and orders of an earlier plan."""
        place = {(event.train, event.operation): index for index, event in enumerate(events)}

        def begins(stay: _Stay) -> int:
            return min(place.get((stay.train, o), NEVER) for o in stay.hold.entries)

        values: dict[int, tuple[Any, bool]] = {}
        for t, taken in enumerate(self._taken):
            values |= {literal.index: (literal, (t, o) in place) for o, literal in taken.items()}
        for orders in self._orders.values():
            for a, b, order in orders:
                values[order.index] = order, begins(a) < begins(b)
        for literal, value in values.values():
            self.cp.add_hint(literal, value)

    def events(self, values: Sequence[int]) -> tuple[Event, ...]:
        """The plan, from the value of each variable."""
        fractions = sorted(
            (values[self._times[t][self._routes[t].start[o]].index], t, o)
            for t, taken in enumerate(self._taken)
            for o, literal in taken.items()
            if values[literal.index]
        )
        return tuple(Event(fraction // self._tick, t, o) for fraction, t, o in fractions)


def _overlapping(stays: list[_Stay]) -> Iterator[tuple[_Stay, _Stay]]:
    """The pairs of two trains' stays whose windows overlap, the lower train first."""
    open_: list[_Stay] = []
    for stay in sorted(stays, key=lambda each: each.low):
        open_ = [other for other in open_ if other.high > stay.low]
        for other in open_:
            if other.train != stay.train:
                yield (other, stay) if other.train < stay.train else (stay, other)
        open_.append(stay)
