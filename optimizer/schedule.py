"""Times and cost from choices. This is the check that every answer passes, and it belongs to no solver."""

import time
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from optimizer.problem import Answer, Precedence, Problem, Solver, Status

TOLERANCE = 1e-6  # Costs closer than this are equal.


def earliest_times(
    lower: Sequence[int], upper: Sequence[int], precedences: Iterable[Precedence]
) -> list[int] | None:
    """The least times within the limits that keep the precedences, or None if there are none."""
    count = len(lower)
    after: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for a, b, gap in precedences:
        after[a].append((b, gap))
    times, depth, queued = list(lower), [0] * count, [True] * count
    queue = deque(sorted(range(count), key=times.__getitem__))
    while queue:
        a = queue.popleft()
        queued[a] = False
        if times[a] > upper[a] or depth[a] >= count:  # A path that long has gone round a cycle.
            return None
        for b, gap in after[a]:
            if times[a] + gap > times[b]:
                times[b], depth[b] = times[a] + gap, depth[a] + 1
                if not queued[b]:
                    queued[b] = True
                    queue.append(b)
    return times


def schedule(problem: Problem, sides: Sequence[bool]) -> list[int] | None:
    """The earliest times with each choice going that way, or None if those ways cannot all hold."""
    precedences = list(problem.precedences)
    for choice, side in zip(problem.choices, sides, strict=True):
        precedences += choice.first if side else choice.second
    events = problem.events
    return earliest_times([e.earliest for e in events], [e.latest for e in events], precedences)


def cost(problem: Problem, times: Sequence[int]) -> float:
    return sum(event.weight * (t - event.earliest) for event, t in zip(problem.events, times, strict=True))


def keeps(times: Sequence[int], precedences: Iterable[Precedence]) -> bool:
    for a, b, gap in precedences:  # noqa: SIM110 - a hot loop, and twice as fast as all()
        if times[a] + gap > times[b]:
            return False
    return True


def broken_choices(problem: Problem, times: Sequence[int]) -> list[int]:
    return [i for i, c in enumerate(problem.choices) if not (keeps(times, c.first) or keeps(times, c.second))]


def sides_at(problem: Problem, times: Sequence[int]) -> tuple[bool, ...]:
    """How each choice goes under times that break none."""
    return tuple([keeps(times, choice.first) for choice in problem.choices])


def start_times(problem: Problem) -> list[int] | None:
    """The times of the plan in hand, if there is one and it is feasible."""
    return None if problem.start is None else schedule(problem, problem.start)


@dataclass(frozen=True)
class Solution:
    """A solver's answer once it is checked. Without a schedule, `objective`, `times` and `sides` are None."""

    status: Status
    """How far the solver got."""
    objective: float | None = None
    """The cost, in weighted ticks."""
    bound: float | None = None
    """No schedule costs less, in weighted ticks."""
    times: tuple[int, ...] | None = None
    """The time of each event, in ticks."""
    seconds: float = 0.0
    """The time taken to build the model and solve it."""
    reason: str = ""
    """Why there is no answer."""
    broken: int | None = None
    """With no answer: the index of the choice that the best attempt failed on."""
    details: Mapping[str, object] = field(default_factory=dict)
    """What the solver adds."""
    sides: tuple[bool, ...] | None = None
    """How each choice goes at those times: true for `first`."""


def checked(problem: Problem, solver: Solver) -> Solution:
    """Ask the solver, and recompute what it claims. Whatever goes wrong becomes "no answer" with a reason."""
    return checked_with_error(problem, solver)[0]


def checked_with_error(problem: Problem, solver: Solver) -> tuple[Solution, Exception | None]:
    """The same, and what the solver raised, if it did."""
    began, seconds, raised = time.perf_counter(), None, None
    try:
        answer = solver.solve(problem)
        seconds = time.perf_counter() - began
        times, fault = _verify(problem, answer)
    except Exception as error:  # Anyone's code may be behind `solve`.
        answer, times, fault = Answer(Status.NO_ANSWER), None, f"{type(error).__name__}: {error}"
        raised = error
    seconds = seconds or time.perf_counter() - began
    if fault:
        return Solution(Status.NO_ANSWER, seconds=seconds, reason=fault), raised
    status, bound = Status(answer.status), answer.bound
    if times is None:
        return Solution(
            status, None, bound, None, seconds, answer.reason, answer.broken, answer.details
        ), None
    objective = round(cost(problem, times), 9)
    if status is Status.OPTIMAL or (bound is not None and abs(objective - bound) <= TOLERANCE):
        status, bound = Status.OPTIMAL, objective
    sides = None if answer.sides is None else tuple(map(bool, answer.sides))
    return Solution(
        status, objective, bound, tuple(times), seconds, details=answer.details, sides=sides
    ), None


def _verify(problem: Problem, answer: Answer) -> tuple[list[int] | None, str]:
    """The answer's times, and what is wrong with it."""
    if not isinstance(answer, Answer):
        return None, f"the solver returned {type(answer).__name__}, not an Answer"
    status = Status(answer.status)
    dict(answer.details)
    if answer.broken is not None and answer.broken not in range(len(problem.choices)):
        return None, "the answer names a choice that the problem does not have"
    if status is Status.INFEASIBLE and start_times(problem) is not None:
        return None, "the solver said infeasible, but the plan in hand is feasible"
    if status in (Status.INFEASIBLE, Status.NO_ANSWER):
        return None, ""
    if answer.sides is None or len(answer.sides) != len(problem.choices):
        return None, "the answer does not say how each choice goes"
    times = schedule(problem, answer.sides)
    if times is None:
        return None, "the answer's choices deadlock or miss a latest time"
    if answer.bound is not None and answer.bound > cost(problem, times) + TOLERANCE:
        return None, "the answer costs less than its own bound"
    return times, ""
