"""The railway-free problem that every solver takes, and the answer that it gives."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Protocol

Precedence = tuple[int, int, int]  # (a, b, gap): t[b] >= t[a] + gap
Hold = tuple[int, int, int, int]  # (a, x, b, y): from t[a] + x to t[b] + y
Clash = tuple[Hold, Hold]


class Event(NamedTuple):
    """A train leaving a place where it may wait.

    The last three fields serve the dispatching rules. `ready` is since when the train has stood waiting.
    """

    train: str
    at: str
    earliest: int
    latest: int
    weight: float = 0.0
    due: int | None = None
    priority: float | None = None
    ready: int | None = None


class Choice(NamedTuple):
    """All precedences of `first` hold, or all of `second`."""

    kind: str
    first: tuple[Precedence, ...]
    second: tuple[Precedence, ...]
    clashes: tuple[Clash, ...] = ()

    @classmethod
    def of_clashes(cls, kind: str, clashes: Iterable[Clash]) -> "Choice":
        """Every first hold ends by the time that its second begins, or the reverse."""
        clashes = tuple(clashes)
        first = strongest((one[2], other[0], one[3] - other[1]) for one, other in clashes)
        second = strongest((other[2], one[0], other[3] - one[1]) for one, other in clashes)
        return cls(kind, first, second, clashes)

    def side(self, first: bool) -> tuple[Precedence, ...]:
        return self.first if first else self.second


def strongest(precedences: Iterable[Precedence]) -> tuple[Precedence, ...]:
    """The precedences without those that a larger gap between the same events implies."""
    gaps: dict[tuple[int, int], int] = {}
    for a, b, gap in precedences:
        if gaps.setdefault((a, b), gap) < gap:
            gaps[a, b] = gap
    return tuple([(a, b, gap) for (a, b), gap in gaps.items()])


@dataclass(frozen=True)
class Problem:
    """Minimise the sum of weight × (t − earliest), over whole ticks from `earliest` to `latest`.

    `start` is the plan in hand, if there is one: for each choice, whether it goes the `first` way.
    """

    events: tuple[Event, ...]
    precedences: tuple[Precedence, ...] = ()
    choices: tuple[Choice, ...] = ()
    start: tuple[bool, ...] | None = None
    name: str = ""
    tick_seconds: int = 1


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    NO_ANSWER = "no answer"


@dataclass(frozen=True)
class Answer:
    """How each choice goes: true for `first`. Times and cost follow from that."""

    status: Status
    sides: Sequence[bool] | None = None
    bound: float | None = None  # No schedule costs less.
    reason: str = ""  # Why there is no answer.
    broken: int | None = None  # With no answer: the choice that the best attempt failed on.
    details: Mapping[str, object] = field(default_factory=dict)  # Recorded with the decision.


class Solver(Protocol):
    """Decides the orders, on routes that are fixed."""

    def solve(self, problem: Problem) -> Answer: ...
