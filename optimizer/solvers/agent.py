"""A problem put to an agent, one conflict at a time, so that no answers can end in deadlock."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from optimizer.problem import Answer, Problem, Solver, Status
from optimizer.schedule import checked, cost, keeps, sides_at, start_times
from optimizer.solvers.orders import Orders, Party
from optimizer.solvers.rules import FirstComeFirstServed


class Contender(NamedTuple):
    """One of the two trains of a conflict. Times are in the problem's ticks."""

    train: str
    at: str  # Where it would wait.
    weight: float
    comes: int  # When it could take what they share.
    late: int  # By then.
    wait: int  # If the other goes first.
    cost: float  # What that adds at once, to all trains.


class _Way(NamedTuple):
    """An order for the conflict, and a proof that it is free of deadlock."""

    orders: Orders
    proof: Sequence[bool]  # Sides for all choices that keep to it.


class Agent:
    """Conflicts in which only one order is known to be safe are settled without asking.

    As a solver, it gives the orders that were chosen, and keeps the plan of any other problem.
    """

    baseline = True

    def __init__(self) -> None:
        self.contenders: tuple[Contender, ...] = ()  # Of the conflict in hand, the first to come first.
        self._problem: Problem | None = None
        self._ways: list[_Way] = []
        self._choice, self._sides = 0, (True, False)

    def begin(self, problem: Problem) -> None:
        self._problem = problem
        self._go_on(_Way(Orders(problem), problem.start or ()))

    def choose(self, contender: int) -> None:
        """Let that one go first."""
        self._go_on(self._ways[contender])

    @property
    def cost(self) -> float:
        """Of the orders so far, if no conflict were left."""
        return cost(self._way.orders.problem, self._way.orders.times)

    def advice(self, solver: Solver) -> int | str:
        """The contender that goes first in the solver's plan for what is left, or why it has none."""
        problem = replace(self._way.orders.problem, start=tuple(self._way.proof))
        solution = checked(problem, solver)
        if solution.times is None:
            return solution.reason or solution.status
        return self._sides.index(keeps(solution.times, problem.choices[self._choice].first))

    def solve(self, problem: Problem) -> Answer:
        if problem is self._problem and self._way.orders.feasible:
            return Answer(Status.FEASIBLE, sides_at(problem, self._way.orders.times))
        return Answer(Status.NO_ANSWER if start_times(problem) is None else Status.FEASIBLE, problem.start)

    def _go_on(self, way: _Way) -> None:
        while way.orders.feasible and (choice := way.orders.next_conflict()) is not None:
            ways = {side: found for side in (True, False) if (found := _taking(way, choice, side))}
            if len(ways) == 2:
                self._ask(way, choice, ways)
                return
            if not ways:
                way.orders.feasible = False
            way = next(iter(ways.values()), way)
        self._way, self.contenders = way, ()

    def _ask(self, way: _Way, choice: int, ways: dict[bool, _Way]) -> None:
        self._way, self._choice = way, choice
        one, other = way.orders.parties(choice)
        pair = {
            True: _contender(way.orders, one, ways[False].orders),
            False: _contender(way.orders, other, ways[True].orders),
        }
        first = min(pair, key=lambda side: (pair[side].comes, -pair[side].weight, pair[side].train))
        self._sides = first, not first
        self._ways = [ways[side] for side in self._sides]
        self.contenders = tuple(pair[side] for side in self._sides)


def _taking(way: _Way, choice: int, side: bool) -> _Way | None:
    """None unless all other conflicts can then be settled."""
    orders = way.orders.taking(*way.orders.problem.choices[choice].side(side))
    if not orders.feasible:
        return None
    proof = way.proof if way.proof[choice] == side else FirstComeFirstServed().complete(orders.taking()).sides
    return None if proof is None else _Way(orders, proof)


def _contender(orders: Orders, party: Party, yielding: Orders) -> Contender:
    problem, times = orders.problem, orders.times
    index, _ = min(party.takes, key=lambda moment: times[moment[0]] + moment[1])
    event = problem.events[index]
    late = times[index] - (event.earliest if event.due is None else event.due)
    wait = max(yielding.times[each] - times[each] for each, _ in party.takes)
    added = cost(problem, yielding.times) - cost(problem, times)
    weight = event.priority or 0.0
    return Contender(event.train, event.at, weight, orders.comes(party), max(0, late), wait, added)
