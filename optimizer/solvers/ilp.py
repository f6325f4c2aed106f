"""The paper's integer linear program, on PuLP."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import highspy
import pulp
from pydantic import PositiveFloat, PositiveInt

from optimizer.problem import Answer, Problem, Status
from optimizer.schedule import TOLERANCE, cost, keeps, schedule, sides_at, start_times
from optimizer.shrink import shrink


@dataclass(frozen=True)
class Ilp:
    """A time for each event and a binary for each choice, with a tight big-M on each row.

    `engine` is any that `pulp.listSolvers()` names. `nodes` limits the branching in each solve of
    HiGHS or CBC, and `time_limit` is in seconds.
    """

    engine: str = "HiGHS"
    nodes: PositiveInt = 300
    time_limit: PositiveFloat | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.engine != "HiGHS" and self.engine not in (installed := pulp.listSolvers(onlyAvailable=True)):
            raise ValueError(f"PuLP has no engine {self.engine!r} here. It has {', '.join(installed)}.")

    def solve(self, problem: Problem) -> Answer:
        deadline = None if self.time_limit is None else time.monotonic() + self.time_limit
        shrunk = shrink(problem)
        if shrunk is None:
            return Answer(Status.INFEASIBLE)
        small = shrunk.problem
        best = start_times(small)
        status, times, bound = self._solve(small, range(len(small.choices)), best, deadline)
        if status is Status.INFEASIBLE:
            return Answer(status)
        if times is not None and (best is None or cost(small, times) < cost(small, best) - TOLERANCE):
            best = times
        if best is None:
            return Answer(
                Status.NO_ANSWER, bound=bound + shrunk.offset, reason="the limit came before a schedule"
            )
        status = Status.OPTIMAL if status is Status.OPTIMAL else Status.FEASIBLE
        return Answer(status, sides_at(problem, best), min(bound, cost(small, best)) + shrunk.offset)

    def _solve(
        self, problem: Problem, chosen: Iterable[int], start: Sequence[int] | None, deadline: float | None
    ) -> tuple[Status, list[int] | None, float]:
        events = problem.events
        if not problem.choices:
            return Status.OPTIMAL, [event.earliest for event in events], 0.0
        model = pulp.LpProblem("rescheduling")
        # Delays, not clock times, keep the numbers small. Whole gaps make them whole by themselves.
        delay = [model.add_variable(f"d{i}", 0, e.latest - e.earliest) for i, e in enumerate(events)]
        model += pulp.LpAffineExpression([(d, e.weight) for d, e in zip(delay, events, strict=True)])
        for a, b, gap in problem.precedences:
            model += delay[b] - delay[a] >= gap + events[a].earliest - events[b].earliest
        first = {}
        for index in chosen:
            y = first[index] = model.add_variable(f"y{index}", cat=pulp.LpBinary)
            for side in (True, False):
                for a, b, gap in problem.choices[index].side(side):
                    big_m = events[a].latest + gap - events[b].earliest
                    need = gap + events[a].earliest - events[b].earliest
                    row = pulp.LpAffineExpression(
                        [(delay[b], 1), (delay[a], -1), (y, -big_m if side else big_m)]
                    )
                    model += row >= (need - big_m if side else need)
        if start is not None:
            for variable, event, t in zip(delay, events, start, strict=True):
                variable.setInitialValue(t - event.earliest)
            for index, y in first.items():
                y.setInitialValue(int(keeps(start, problem.choices[index].first)))
        engine = self._engine(start is not None, deadline)
        model.solve(engine)
        # PuLP's own status says "Optimal" after a time-out too; the solution's status does not.
        if model.status == pulp.LpStatusInfeasible:
            return Status.INFEASIBLE, None, math.inf
        bound = max(0.0, getattr(engine, "bound", 0.0))
        if model.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
            return Status.NO_ANSWER, None, bound
        times = schedule(problem, [y.varValue > 0.5 for y in first.values()])
        if times is None:
            return Status.NO_ANSWER, None, bound
        if model.sol_status == pulp.LpSolutionOptimal:
            return Status.OPTIMAL, times, cost(problem, times)
        return Status.FEASIBLE, times, bound

    def _engine(self, warm: bool, deadline: float | None) -> pulp.LpSolver:
        seconds = None if deadline is None else max(0.01, deadline - time.monotonic())
        if self.engine == "HiGHS":
            return _Highs(
                warm,
                timeLimit=seconds,
                mip_max_nodes=self.nodes,
                random_seed=self.seed % 2**31,
            )
        limits = {"maxNodes": self.nodes, "warmStart": warm} if "CBC" in self.engine else {}
        return pulp.getSolver(self.engine, msg=False, timeLimit=seconds, **limits)


class _Highs(pulp.HiGHS):
    """PuLP's adapter, with the warm start that it ignores and the node limit that it fails on."""

    def __init__(self, warm: bool, **options: object) -> None:
        super().__init__(msg=False, gapRel=0, threads=1, **options)
        self._warm = warm
        self.bound = 0.0

    def callSolver(self, lp: pulp.LpProblem) -> None:
        if self._warm:
            start = highspy.HighsSolution()
            start.col_value = [variable.varValue or 0 for variable in lp.variables()]
            lp.solverModel.setSolution(start)
        lp.solverModel.run()

    def findSolutionValues(self, lp: pulp.LpProblem) -> tuple[int, int]:
        highs = lp.solverModel
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
            return pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible
        self.bound = info.mip_dual_bound
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
        for variable, value in zip(lp.variables(), highs.getSolution().col_value, strict=True):
            variable.varValue = value
        proven = status == highspy.HighsModelStatus.kOptimal
        return pulp.LpStatusOptimal, pulp.LpSolutionOptimal if proven else pulp.LpSolutionIntegerFeasible
