"""A DISPLIB problem and its solution: trains that choose their routes and share resources."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

from optimizer.problem import Solver, Status


class Operation(NamedTuple):
    """One step that a train may take. Its first is the train's entry, and its last the exit."""

    successors: tuple[int, ...]
    """Later operations of the same train, of which it takes exactly one."""
    start_lb: int = 0
    """Its earliest start, in the problem's unit of time. In turnout's own problems that is seconds."""
    start_ub: int | None = None
    """Its latest start, in the same unit."""
    min_duration: int = 0
    """The least time until the train's next event, in the same unit."""
    resources: tuple[tuple[str, int], ...] = ()
    """The name and release time of each resource that it holds. No name comes twice."""


class Component(NamedTuple):
    """A term of the objective, which counts if the train's path has the operation.

    A start at `t >= threshold` costs `coeff * (t - threshold) + increment`.
    """

    train: int
    """The train's index."""
    operation: int
    """The index among that train's operations."""
    threshold: int = 0
    """The time from which a start costs, in the problem's unit."""
    coeff: int = 0
    """The cost of each unit of time after that."""
    increment: int = 0
    """The cost of reaching the threshold at all."""


@dataclass(frozen=True)
class Problem:
    """A DISPLIB problem, in which routes are free as well as orders. Times are whole, in any one unit."""

    trains: tuple[tuple[Operation, ...], ...]
    """Each train's operations."""
    objective: tuple[Component, ...] = ()
    """The components whose sum is to be least."""
    name: str = ""
    """What messages call it."""


class Event(NamedTuple):
    """A train starts an operation, and so ends its previous one."""

    time: int
    """In the problem's unit of time."""
    train: int
    """The train's index."""
    operation: int
    """The index among that train's operations."""


@dataclass(frozen=True)
class Solution:
    """A solver's answer. It has an objective and events only if a plan was found."""

    status: Status
    """How far the solver got."""
    objective: int | None = None
    """The sum of the problem's components."""
    events: tuple[Event, ...] | None = None
    """In the order in which they happen, which matters even within one instant."""
    bound: int | None = None
    """No plan costs less, as far as the solver has proved."""
    seconds: float = 0.0
    """The time that the search took."""
    reason: str = ""
    """Why it has no plan, or ended early."""


@dataclass(frozen=True)
class RoutingProblem(Problem):
    """One decision of a run, in which routes are free as well as orders. Times are in seconds."""

    duties: tuple[str, ...] = ()
    """For each of the `trains`, the first train of the duty that it stands for."""
    start: Solution = Solution(Status.NO_ANSWER)
    """The plan in hand."""
    midnight: int = 0
    """The problem's time at midnight, in seconds."""
    no_wait: tuple[frozenset[int], ...] = ()
    """For each train, the operations that should last only their `min_duration`, as it may not be held there.

    A wait that an answer has in one is moved back to the last place where the train may wait.
    """


@runtime_checkable
class RoutingSolver(Protocol):
    """Decides routes and orders together."""

    def route(self, problem: RoutingProblem) -> Solution: ...


AnySolver = Solver | RoutingSolver

Progress = Callable[[float, int], None]
"""Is told the seconds so far and the cost, whenever a solver finds a better plan."""
