"""The problem on OR-Tools' CP-SAT."""

import time
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Annotated, Any

from pydantic import Field

from optimizer.configure import Cost, Positive
from optimizer.problem import Answer, Problem, Status
from optimizer.schedule import TOLERANCE, keeps, sides_at, start_times
from optimizer.shrink import shrink
from optimizer.solvers.native import interruptible

WORK_WITH_PLAN, WORK_WITHOUT = 2, 100


@dataclass(frozen=True)
class CpSat:
    """`work` is the limit in CP-SAT's deterministic seconds. Only with one worker do answers repeat.

    `time_limit` and `target` are as for `search`.
    """

    work: Positive | None = None
    workers: Annotated[int, Field(ge=1, le=256)] = 1
    time_limit: Positive | None = None
    target: Cost | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if not find_spec("ortools"):
            raise ValueError(
                "It needs OR-Tools: run `pip install ortools`, or install turnout's extra `cpsat`"
            )
        import ortools.sat.python.cp_model  # noqa: F401 - so that the first solve does not pay for it

    def solve(self, problem: Problem) -> Answer:
        from ortools.sat.python import cp_model

        began = time.monotonic()
        shrunk = shrink(problem)
        if shrunk is None:
            return Answer(Status.INFEASIBLE)
        small, target = shrunk.problem, -1 if self.target is None else self.target - shrunk.offset + TOLERANCE
        model, times = _model(small)
        solver = cp_model.CpSolver()
        parameters = solver.parameters
        parameters.num_workers, parameters.random_seed = self.workers, self.seed % 2**31
        parameters.absolute_gap_limit, parameters.catch_sigint_signal = TOLERANCE, False
        # On these problems each of the three costs more than it saves.
        parameters.linearization_level = parameters.cp_model_probing_level = parameters.symmetry_level = 0
        if self.time_limit:
            parameters.max_time_in_seconds = max(0.001, began + self.time_limit - time.monotonic())
        if self.work or not self.time_limit:
            default = WORK_WITHOUT if small.start is None else WORK_WITH_PLAN
            parameters.max_deterministic_time = self.work or default

        class StopAtTarget(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                if self.objective_value <= target:
                    self.stop_search()

        callback = StopAtTarget() if target >= 0 else None
        outcome = interruptible(lambda: solver.solve(model, callback), solver.stop_search)
        if outcome == cp_model.MODEL_INVALID:
            return Answer(Status.NO_ANSWER, reason=f"CP-SAT refused the model: {model.validate()}")
        if outcome == cp_model.INFEASIBLE:
            return Answer(Status.INFEASIBLE)
        if outcome not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Answer(Status.NO_ANSWER, reason="the limit came before any schedule")
        status = Status.OPTIMAL if outcome == cp_model.OPTIMAL else Status.FEASIBLE
        bound = shrunk.offset + max(0, solver.best_objective_bound - TOLERANCE)
        return Answer(status, sides_at(problem, [solver.value(t) for t in times]), bound)


def _model(problem: Problem) -> tuple[Any, list[Any]]:
    """A literal for each choice, which enforces one side and whose negation enforces the other."""
    from ortools.sat.python import cp_model

    model, events, start = cp_model.CpModel(), problem.events, start_times(problem)
    delays = [model.new_int_var(0, event.latest - event.earliest, "") for event in events]
    times = [delay + event.earliest for delay, event in zip(delays, events, strict=True)]
    for a, b, gap in problem.precedences:
        model.add(times[b] - times[a] >= gap)
    for choice in problem.choices:
        first = model.new_bool_var("")
        for literal, side in ((first, choice.first), (~first, choice.second)):
            for a, b, gap in side:
                model.add(times[b] - times[a] >= gap).only_enforce_if(literal)
        if start:
            model.add_hint(first, keeps(start, choice.first))
    for delay, event, hint in zip(delays, events, start or (), strict=False):
        model.add_hint(delay, hint - event.earliest)
    model.minimize(sum(e.weight * delay for e, delay in zip(events, delays, strict=True) if e.weight))
    return model, times
