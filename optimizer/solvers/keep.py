"""The control: a solver that changes nothing, and so shows what any other adds."""

from dataclasses import dataclass

from optimizer.problem import Answer, Problem, Status
from optimizer.schedule import start_times


@dataclass(frozen=True)
class Keep:
    def solve(self, problem: Problem) -> Answer:
        if start_times(problem) is None:
            return Answer(
                Status.NO_ANSWER, reason="there is no plan in hand that keeps to the problem's limits"
            )
        return Answer(Status.FEASIBLE, problem.start)
