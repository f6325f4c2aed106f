"""The dispatching rules: settle conflicts in order of time, and give way only to avoid a deadlock."""

from dataclasses import dataclass
from typing import ClassVar

from pydantic import PositiveInt

from optimizer.problem import Answer, Problem, Status
from optimizer.schedule import sides_at
from optimizer.solvers.orders import Orders, Party


@dataclass(frozen=True)
class _Rule:
    """`steps` limits the decisions tried for each choice, deadlocked ones included."""

    baseline: ClassVar[bool] = True  # Its answers are adopted even when they are worse.
    steps: PositiveInt = 200

    def rank(self, orders: Orders, party: Party) -> int:
        """The train with the lower rank goes first."""
        raise NotImplementedError

    def solve(self, problem: Problem) -> Answer:
        return self.complete(Orders(problem))

    def complete(self, orders: Orders) -> Answer:
        problem = orders.problem
        if not orders.feasible:
            return Answer(Status.INFEASIBLE)
        for _ in range(self.steps * (len(problem.choices) + 1)):
            index = orders.next_conflict()
            if index is None:
                return Answer(Status.FEASIBLE, sides_at(problem, orders.times))
            if not orders.settle(index, self._favoured(orders, orders.parties(index))):
                return Answer(Status.INFEASIBLE)
        return Answer(Status.NO_ANSWER, reason="the limit came before an order free of deadlock")

    def _favoured(self, orders: Orders, parties: tuple[Party, Party]) -> bool:
        problem = orders.problem

        def key(party: Party) -> tuple[int, float, str]:
            event = problem.events[party.takes[0][0]]
            priority = event.priority
            if priority is None:
                priority = max(e.weight for e in problem.events if e.train == event.train)
            return self.rank(orders, party), -priority, event.train

        return key(parties[0]) <= key(parties[1])


class FirstComeFirstServed(_Rule):
    def rank(self, orders: Orders, party: Party) -> int:
        return orders.comes(party)


class FirstLeaveFirstServed(_Rule):
    def rank(self, orders: Orders, party: Party) -> int:
        events = orders.problem.events
        takes, frees = ([events[event].earliest + offset for event, offset in moments] for moments in party)
        return orders.comes(party) + max(frees) - min(takes)


class TimetableOrder(_Rule):
    def rank(self, orders: Orders, party: Party) -> int:
        events = [(orders.problem.events[event], offset) for event, offset in party.takes]
        return min((event.earliest if event.due is None else event.due) + offset for event, offset in events)
