"""Solve with ever wider windows. Narrow ones give a small model and a first plan, and full ones the proof."""

import math
import time

from ortools.sat.python import cp_model

from optimizer.displib.cpsat.model import Model, TooLarge
from optimizer.displib.cpsat.routes import Routes
from optimizer.displib.cpsat.windows import Windows
from optimizer.displib.problem import Event, Problem, Progress, Solution
from optimizer.problem import Status
from optimizer.solvers.native import interruptible

FIRST_DELAY = 0.25  # Of a typical journey.
WIDENING = 2
PATIENCE = 0.5  # The share of what is left after which windows that gave no plan are taken as too narrow.


class Rounds(cp_model.CpSolverSolutionCallback):
    def __init__(
        self,
        problem: Problem,
        seconds: float | None,
        work: float | None,
        workers: int,
        seed: int,
        progress: Progress | None,
    ) -> None:
        super().__init__()
        self._problem, self._workers, self._seed, self._progress = problem, workers, seed, progress
        self._seconds, self._work = seconds or math.inf, work or math.inf
        self._began: float | None = None
        self._best: tuple[int, tuple[Event, ...]] | None = None
        self._bound: float = 0  # Infinite once it is proved that there is no plan.

    def solve(self) -> Solution:
        reason = ""
        try:
            self._widen()
        except KeyboardInterrupt:
            reason = "interrupted"
        except TooLarge as error:
            reason = str(error)
        if self._bound == math.inf:
            return Solution(Status.INFEASIBLE, seconds=self._elapsed())
        if self._best is None:
            reason = reason or "the limit came before any plan"
            return Solution(Status.NO_ANSWER, bound=int(self._bound), seconds=self._elapsed(), reason=reason)
        cost, events = self._best
        status = Status.OPTIMAL if cost <= self._bound else Status.FEASIBLE
        return Solution(status, cost, events, int(self._bound), self._elapsed(), reason)

    def _elapsed(self) -> float:
        return 0.0 if self._began is None else time.monotonic() - self._began

    def _widen(self) -> None:
        routes = [Routes(train) for train in self._problem.trains]
        self._windows = windows = Windows(self._problem)
        self._bound, delay = windows.floor, math.ceil(FIRST_DELAY * windows.journey) or 1
        while self._elapsed() < self._seconds and self._work > 0:
            cost = self._best[0] if self._best else None
            latest = windows.latest(cost, delay)
            whole = latest == windows.latest(cost)
            self._model = Model(self._problem, routes, windows.earliest, latest)
            if self._best:
                self._model.hint(self._best[1])
            last = whole or self._best is not None
            bound, finished = self._round(1 if last else PATIENCE)
            if whole:
                self._bound = max(self._bound, bound)
            if whole or (last and not finished) or (self._best and self._best[0] <= self._bound):
                return
            if finished or not self._best:
                delay *= WIDENING

    def _round(self, share: float) -> tuple[float, bool]:
        """Spend at most a share of what is left. Returns the model's bound, and whether it is exact."""
        self._began = self._began or time.monotonic()
        solver = cp_model.CpSolver()
        parameters = solver.parameters
        parameters.num_workers, parameters.random_seed = self._workers, self._seed % 2**31
        parameters.catch_sigint_signal = False
        parameters.max_time_in_seconds = share * max(0, self._seconds - self._elapsed())
        parameters.max_deterministic_time = share * self._work
        # On these problems, what is turned down here costs more than it saves.
        parameters.max_presolve_iterations = 1
        parameters.linearization_level = parameters.cp_model_probing_level = parameters.symmetry_level = 0
        if self._workers == 1:  # Or it would have no neighbourhood search, and no search by cores.
            parameters.interleave_search, parameters.interleave_batch_size = True, 1
            parameters.subsolvers.extend(["no_lp", "core"])
        outcome = interruptible(lambda: solver.solve(self._model.cp, self), solver.stop_search)
        self._work -= solver.deterministic_time
        if outcome == cp_model.INFEASIBLE:
            return math.inf, True
        return solver.response_proto.inner_objective_lower_bound, outcome == cp_model.OPTIMAL

    def on_solution_callback(self) -> None:
        events = self._model.events(list(self.response_proto.solution))
        cost = self._windows.cost(events)
        if self._best is None or cost < self._best[0]:
            self._best = cost, events
            if self._progress:
                self._progress(self._elapsed(), cost)
        if cost <= self._bound:
            self.stop_search()
