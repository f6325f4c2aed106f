"""What all of a run's calls to the solver share."""

from dataclasses import dataclass, replace
from pathlib import Path

from optimizer import displib
from optimizer.displib.problem import AnySolver
from optimizer.loop.fallbacks import Fallbacks
from optimizer.problem import Problem
from optimizer.problem_file import save_problem
from scenarios.clock import clock


@dataclass
class Calls:
    solver: AnySolver
    fallbacks: Fallbacks
    folder: Path | None = None  # For each problem to be saved in.
    saved: int = 0

    @property
    def baseline(self) -> bool:
        """Whether the solver is a rule, whose answers stand even if they are worse."""
        return bool(getattr(self.solver, "baseline", False))

    def save(self, problem: Problem | displib.Problem, now: int) -> None:
        if self.folder:
            self.saved += 1
            name = f"{self.saved:05}-{clock(now).replace(':', '')}"
            save_problem(replace(problem, name=name), self.folder / f"{name}.json")
