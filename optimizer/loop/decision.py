"""The record of a solver call, and of a change of route."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple


class Outcome(StrEnum):
    ADOPTED = "adopted"
    KEPT = "kept"  # The plan in hand was as good.
    WIDENED = "widened"  # The answer ran into other trains, so the next call includes them.
    UNDONE = "undone"  # The new routes that the call tried did not pay.
    INFEASIBLE = "infeasible"
    FALLBACK = "fallback"


class Held(NamedTuple):
    """A wait that a decision plans."""

    train: str
    block: str  # Empty outside the network.
    seconds: int
    waits_for: str  # A train, or a closure's name.


@dataclass
class Decision:
    """Costs are the weighted seconds of delay still to come for the trains in the problem."""

    time: int
    trains: list[str]
    resource: str
    events: int
    choices: int
    status: str
    outcome: Outcome
    cost_before: float
    cost_after: float
    saved: float = 0.0  # The gain of its answer, if that stands, over the plan that the solver was given.
    seconds: float = 0.0
    reason: str = ""
    news: str = ""
    reroutes: int = 0
    held: list[Held] = field(default_factory=list)
    by_solver: bool = True  # Not so the choice of measures.
    details: Mapping[str, object] = field(default_factory=dict)

    def undone(self) -> "Decision":
        """The change that the call was made for did not pay."""
        self.cost_after, self.saved, self.reroutes, self.held = self.cost_before, 0.0, 0, []
        if self.outcome in (Outcome.ADOPTED, Outcome.KEPT):
            self.outcome = Outcome.UNDONE
        return self


class Reroute(NamedTuple):
    time: int
    train: str
    leaves: tuple[str, ...]  # The blocks that it no longer uses.
    takes: tuple[str, ...]
