"""The paper's integer linear program, on PuLP."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pulp
from pydantic import NonNegativeInt, PositiveFloat, PositiveInt

from optimizer.neighbourhoods import choices_by_train, restricted, windows
from optimizer.problem import Answer, Problem, Status
from optimizer.schedule import TOLERANCE, cost, keeps, schedule, sides_at, start_times
from optimizer.shrink import shrink
from optimizer.solvers.highs import MOST_NODES, Highs

NODES_WITH_PLAN, NODES_WITHOUT, NODES_FOR_PART = 1000, 200_000, 200
WINDOW = 60  # Choices in one part.


class _Result(NamedTuple):
    status: Status
    times: list[int] | None = None
    bound: float = 0.0


@dataclass(frozen=True)
class Ilp:
    """A time for each event and a binary for each choice, with a tight big-M on each row.

    `engine` is any that `pulp.listSolvers()` names. If `nodes` of branching prove nothing, the best
    schedule is improved part by part, in up to `passes` passes. With `time_limit`, in seconds, branching
    goes on until then.
    """

    engine: str = "HiGHS"
    nodes: PositiveInt | None = None
    passes: NonNegativeInt = 2
    time_limit: PositiveFloat | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.engine != "HiGHS" and self.engine not in (installed := pulp.listSolvers(onlyAvailable=True)):
            raise ValueError(f"PuLP has no engine {self.engine!r} here. It has {', '.join(installed)}.")

    def solve(self, problem: Problem) -> Answer:
        deadline = time.monotonic() + (self.time_limit or math.inf)
        shrunk = shrink(problem)
        if shrunk is None:
            return Answer(Status.INFEASIBLE)
        small = shrunk.problem
        nodes = MOST_NODES if self.time_limit else NODES_WITHOUT if small.start is None else NODES_WITH_PLAN
        status, times, bound = self._branch(small, self.nodes or nodes, deadline)
        if status is Status.INFEASIBLE:
            return Answer(status)
        if times is None:
            return Answer(status, bound=bound + shrunk.offset, reason="the limit came before any schedule")
        if status is Status.FEASIBLE:
            times = self._improve(small, times, deadline)
        return Answer(status, sides_at(problem, times), min(bound, cost(small, times)) + shrunk.offset)

    def _improve(self, problem: Problem, times: list[int], deadline: float) -> list[int]:
        for _ in range(self.passes):
            before = cost(problem, times)
            for free in [*choices_by_train(problem).values(), *windows(problem, times, WINDOW)]:
                if time.monotonic() < deadline and (part := shrink(restricted(problem, times, free))):
                    times = self._branch(part.problem, NODES_FOR_PART, deadline).times or times
            if cost(problem, times) > before - TOLERANCE:
                break
        return times

    def _branch(self, problem: Problem, nodes: int, deadline: float) -> _Result:
        """Solve a shrunk problem. The result is no worse than its start. An engine's failure is raised."""
        if not problem.choices:
            return _Result(Status.OPTIMAL, [event.earliest for event in problem.events])
        start = start_times(problem)
        model, first = big_m_model(problem, start)
        engine = self._engine(start is not None, nodes, deadline)
        model.solve(engine)
        late = time.monotonic() >= deadline  # CBC may call a model infeasible when its time runs out.
        if model.status == pulp.LpStatusInfeasible and start is None and not late:
            return _Result(Status.INFEASIBLE)
        # PuLP's own status says "Optimal" after a time-out too; the solution's status does not.
        solved = model.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
        times = schedule(problem, [(y.varValue or 0) > 0.5 for y in first]) if solved else None
        if solved and times is None:
            raise pulp.PulpSolverError(f"{self.engine} gave orders that no schedule keeps")
        if not solved and not self._met_a_limit(model.status, late):
            raise pulp.PulpSolverError(
                f"{self.engine} failed, with the status '{pulp.LpStatus[model.status]}'"
            )
        proven = model.sol_status == pulp.LpSolutionOptimal
        if start is not None and (times is None or cost(problem, times) > cost(problem, start) - TOLERANCE):
            times = start
        bound = max(0.0, getattr(engine, "bound", 0.0))
        if times is None:
            return _Result(Status.NO_ANSWER, None, bound)
        return (
            _Result(Status.OPTIMAL, times, cost(problem, times))
            if proven
            else _Result(Status.FEASIBLE, times, bound)
        )

    def _met_a_limit(self, status: int, late: bool) -> bool:
        if status == pulp.LpStatusNotSolved:
            return late or self.engine == "HiGHS" or "CBC" in self.engine  # These two count nodes.
        return late and status == pulp.LpStatusInfeasible

    def _engine(self, warm: bool, nodes: int, deadline: float) -> pulp.LpSolver:
        seconds = max(0.01, deadline - time.monotonic())
        if self.engine == "HiGHS":
            return Highs(warm, nodes, seconds, self.seed)
        limits = {"maxNodes": nodes, "warmStart": warm} if "CBC" in self.engine else {}
        return pulp.getSolver(self.engine, msg=False, timeLimit=self.time_limit and seconds, **limits)


def big_m_model(
    problem: Problem, start: Sequence[int] | None = None
) -> tuple[pulp.LpProblem, list[pulp.LpVariable]]:
    """The program, and its binaries: 1 where a choice goes the `first` way."""
    events, model = problem.events, pulp.LpProblem("rescheduling")
    # Delays, not clock times, keep the numbers small. Whole gaps make them whole by themselves.
    delay = [model.add_variable(f"d{i}", 0, event.latest - event.earliest) for i, event in enumerate(events)]
    first = [model.add_variable(f"y{i}", cat=pulp.LpBinary) for i in range(len(problem.choices))]
    model += pulp.LpAffineExpression([(d, event.weight) for d, event in zip(delay, events, strict=True)])
    for a, b, gap in problem.precedences:
        model += delay[b] - delay[a] >= gap + events[a].earliest - events[b].earliest
    for choice, y in zip(problem.choices, first, strict=True):
        for side in (True, False):
            for a, b, gap in choice.side(side):
                need, big_m = (
                    gap + events[a].earliest - events[b].earliest,
                    gap + events[a].latest - events[b].earliest,
                )
                row = pulp.LpAffineExpression([(delay[b], 1), (delay[a], -1), (y, -big_m if side else big_m)])
                model += row >= (need - big_m if side else need)
    if start is not None:
        for d, event, t in zip(delay, events, start, strict=True):
            d.setInitialValue(t - event.earliest)
        for y, choice in zip(first, problem.choices, strict=True):
            y.setInitialValue(int(keeps(start, choice.first)))
    return model, first
