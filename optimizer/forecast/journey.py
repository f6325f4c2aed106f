"""What the plan has for one duty."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.plan.graphs import NEVER
from optimizer.traffic.graph import DutyGraph
from scenarios.disruptions import Closure
from scenarios.timetable import Duty, Route, RouteStep


class Wait(NamedTuple):
    """A duty could make a move at `ready`, and is held until `time` not to get to `resource` too soon."""

    name: str
    move: int
    ready: int
    time: int
    resource: str
    other: str = ""  # The duty that goes first there,
    other_train: str = ""  # the train that it is then running,
    freed: int = 0  # and when it leaves.
    closure: Closure | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, self.other) if self.other else (self.name,)


@dataclass(frozen=True, eq=False)
class Journey:
    """Move n of a duty is its entering step n of its route. With the move after the last, it leaves.

    The forecast makes a new journey whenever the plan changes, so an old one tells how the plan was. One with
    `stranded` trains stays in its last step for good, or outside if it has none.
    """

    name: str
    route: Route
    stranded: int
    past: list[int]  # When it made each move so far. The list grows as the duty runs.
    first: int  # The first move in `moves`.
    moves: NDArray[np.int64]  # Their times.
    graph: DutyGraph
    path: NDArray[np.int64]  # The links of the graph that they take,
    costs: NDArray[np.float64]  # and the weighted seconds of delay of each move.
    waits: tuple[Wait, ...]

    @property
    def duty(self) -> Duty:
        return self.graph.pricing.duty

    @property
    def entered(self) -> int:
        return len(self.past)

    @cached_property
    def _times(self) -> list[int]:
        times: list[int] = self.moves.tolist()
        return times

    @property
    def times(self) -> list[int]:
        """Of the moves that are still to make."""
        return self._times[self.entered - self.first :]

    @property
    def blocks(self) -> NDArray[np.int64]:
        """The resource that each of them enters, or else -1."""
        return self.graph.blocks[self.path[self.graph.ends_move[self.path]]][self.entered - self.first :]

    def time(self, move: int) -> int:
        """NEVER for a move that it is not going to make."""
        return self._times[move - self.first] if move - self.first < len(self.moves) else NEVER

    @property
    def stuck(self) -> bool:
        """Whether a move that it needs to make is never going to happen."""
        return bool(len(self.moves)) and bool(self.moves[-1] >= NEVER)

    @property
    def cost(self) -> float:
        """The weighted seconds of delay that are still to come."""
        return float(self.costs[self.entered - self.first :].sum())

    def stands(self, now: int) -> bool:
        """Whether it could go on, but is held or parked."""
        return not self.times or any(wait.move == self.entered and wait.ready <= now for wait in self.waits)

    def step_before(self, move: int) -> RouteStep:
        """The step in which the duty waits for this move. For its entry, the first."""
        return self.route[max(0, move - 1)]

    def same_as(self, other: "Journey") -> bool:
        """Whether both have the same route and times from now on."""
        return self is other or (
            self.route is other.route and self.duty is other.duty and self.times == other.times
        )
