"""The railway-free problem that every solver takes, and the answer that it gives."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Protocol

Precedence = tuple[int, int, int]  # (a, b, gap): t[b] >= t[a] + gap
Hold = tuple[int, int, int, int]  # (a, x, b, y): from t[a] + x to t[b] + y
Clash = tuple[Hold, Hold]


class Event(NamedTuple):
    """A train leaving a place where it may wait. The last three fields serve the dispatching rules."""

    train: str
    """The train's name."""
    at: str
    """The name of the place."""
    earliest: int
    """The first tick at which it may happen."""
    latest: int
    """The last tick at which it may happen."""
    weight: float = 0.0
    """What each tick after `earliest` costs."""
    due: int | None = None
    """The tick at which the timetable has it. By default `earliest`."""
    priority: float | None = None
    """The higher wins a tie. By default the largest weight of the train's events."""
    ready: int | None = None
    """The tick since which the train has stood waiting."""


class Choice(NamedTuple):
    """Which of two trains goes first: all precedences of `first` hold, or all of `second`."""

    kind: str
    """What the trains compete for, such as "single track"."""
    first: tuple[Precedence, ...]
    """Each `(a, b, gap)` keeps event `b` at least `gap` ticks after event `a`."""
    second: tuple[Precedence, ...]
    """The same, for the other order."""
    clashes: tuple[Clash, ...] = ()
    """Pairs of holds that must not overlap. `(a, x, b, y)` lasts from t[a] + x to t[b] + y, in ticks."""

    @classmethod
    def of_clashes(cls, kind: str, clashes: Iterable[Clash]) -> "Choice":
        """Every first hold ends by the time that its second begins, or the reverse."""
        clashes = tuple(clashes)
        first = strongest((one[2], other[0], one[3] - other[1]) for one, other in clashes)
        second = strongest((other[2], one[0], other[3] - one[1]) for one, other in clashes)
        return cls(kind, first, second, clashes)

    def side(self, first: bool) -> tuple[Precedence, ...]:
        """The precedences of `first` if the argument is true, or else of `second`."""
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
    """Minimise the sum of weight × (t − earliest), over whole ticks from `earliest` to `latest`."""

    events: tuple[Event, ...]
    """What is to be timed. Precedences and holds refer to them by index."""
    precedences: tuple[Precedence, ...] = ()
    """Each `(a, b, gap)` keeps event `b` at least `gap` ticks after event `a`."""
    choices: tuple[Choice, ...] = ()
    """The orders that are to be decided."""
    start: tuple[bool, ...] | None = None
    """The plan in hand, if there is one: for each choice, whether it goes the `first` way."""
    name: str = ""
    """What files and messages call it."""
    tick_seconds: int = 1
    """The length of a tick, in seconds."""


class Status(StrEnum):
    """How far a solver got."""

    OPTIMAL = "optimal"
    """No answer costs less, and that is proven."""
    FEASIBLE = "feasible"
    """The answer is valid, but there may be a better one."""
    INFEASIBLE = "infeasible"
    """It is proven that there is no answer."""
    NO_ANSWER = "no answer"
    """None was found, though there may be one."""


@dataclass(frozen=True)
class Answer:
    """What a solver of orders returns. Times and cost follow from it."""

    status: Status
    """How far the solver got."""
    sides: Sequence[bool] | None = None
    """How each choice goes: true for `first`."""
    bound: float | None = None
    """No schedule costs less, in weighted ticks."""
    reason: str = ""
    """Why there is no answer."""
    broken: int | None = None
    """With no answer: the index of the choice that the best attempt failed on."""
    details: Mapping[str, object] = field(default_factory=dict)
    """Anything to be recorded with the decision."""


class Solver(Protocol):
    """Decides the orders, on routes that are fixed."""

    def solve(self, problem: Problem) -> Answer:
        """Say how each of the problem's choices goes."""
        ...
