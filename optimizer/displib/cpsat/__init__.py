"""DISPLIB on OR-Tools' CP-SAT, with routes as variables: the yardstick for the search."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Annotated

from pydantic import Field

from optimizer.configure import Positive
from optimizer.displib.problem import Problem, Progress, Solution

WORK = 60


@dataclass(frozen=True)
class CpSat:
    """`work` is the limit in CP-SAT's deterministic seconds. With it and one worker, answers repeat.

    `time_limit` runs from when the first model is built.
    """

    time_limit: Positive | None = None
    work: Positive | None = None
    workers: Annotated[int, Field(ge=1, le=256)] = 1
    seed: int = 0

    def __post_init__(self) -> None:
        if not find_spec("ortools"):
            raise ValueError(
                "It needs OR-Tools: run `pip install ortools`, or install turnout's extra `cpsat`"
            )

    def solve(self, problem: Problem, progress: Progress | None = None) -> Solution:
        from optimizer.displib.cpsat.rounds import Rounds

        work = self.work or (None if self.time_limit else WORK)
        return Rounds(problem, self.time_limit, work, self.workers, self.seed, progress).solve()
