"""Whether a solution is valid, from the format's rules alone. No solver may share this code."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal  # Prints a sum of any length, which an int refuses.

from optimizer.displib.checks import check_problem, check_solution
from optimizer.displib.problem import Event, Problem, Solution


@dataclass(frozen=True)
class Verdict:
    """True if the solution is valid."""

    objective: int | None
    """What the events cost, if they keep the rules."""
    rule: str = ""
    """The first that is broken: order, path, bounds, duration, resource, release or objective."""
    reason: str = ""
    """How it is broken, in words."""

    def __bool__(self) -> bool:
        return not self.rule


def verify(problem: Problem, solution: Solution) -> Verdict:
    """Check the events and the objective. Raises InputError if either argument is malformed."""
    check_problem(problem)
    check_solution(solution)
    events = solution.events or ()
    if broken := next(_breaches(problem, events), None):
        return Verdict(None, *broken)
    starts, cost = {(event.train, event.operation): event.time for event in events}, 0
    for train, operation, threshold, coeff, increment in problem.objective:
        start = starts.get((train, operation))
        if start is not None and start >= threshold:
            cost += coeff * (start - threshold) + increment
    if cost != solution.objective:
        reason = f"It claims {solution.objective}, but the events cost {Decimal(cost)}."
        return Verdict(cost, "objective", reason)
    return Verdict(cost)


def _breaches(problem: Problem, events: Sequence[Event]) -> Iterator[tuple[str, str]]:
    """Only the first can be relied on."""
    latest: dict[int, Event] = {}  # Of each train.
    resources = _Resources(problem)
    for index, event in enumerate(events):
        where = f"Event {index} (train {event.train}, operation {event.operation}, time {event.time})"
        if index and event.time < events[index - 1].time:
            yield "order", f"{where} is listed after one at time {events[index - 1].time}."
        previous = latest.get(event.train)
        for rule, what in _train_breaches(problem, event, previous):
            yield rule, f"{where} {what}."
        if previous is not None:
            resources.leave(previous, event.time)
        for rule, what in resources.take(event):
            yield rule, f"{where} {what}."
        latest[event.train] = event
    for train, operations in enumerate(problem.trains):
        if train not in latest:
            yield "path", f"Train {train} has no events."
        elif (last := latest[train].operation) != len(operations) - 1:
            yield "path", f"Train {train} ends in operation {last}, but its exit is {len(operations) - 1}."


def _train_breaches(problem: Problem, event: Event, previous: Event | None) -> Iterator[tuple[str, str]]:
    if event.train >= len(problem.trains):
        yield "path", "is of a train that the problem does not have"
        return
    operations = problem.trains[event.train]
    if previous is None and event.operation != 0:
        yield "path", "is the train's first, but its entry is operation 0"
    elif previous is not None and event.operation not in operations[previous.operation].successors:
        yield "path", f"is not a successor of the train's previous operation, {previous.operation}"
    else:
        operation = operations[event.operation]
        if event.time < operation.start_lb:
            yield "bounds", f"is before its start_lb of {operation.start_lb}"
        if operation.start_ub is not None and event.time > operation.start_ub:
            yield "bounds", f"is after its start_ub of {operation.start_ub}"
        if previous is not None:
            stay, least = event.time - previous.time, operations[previous.operation].min_duration
            if stay < least:
                yield (
                    "duration",
                    f"ends operation {previous.operation} after {stay}, and the least is {least}",
                )


class _Resources:
    """Times never fall, so only the last train to take a resource can still be in another's way."""

    def __init__(self, problem: Problem) -> None:
        self._trains = problem.trains
        self._held: dict[str, Event] = {}
        self._released: dict[str, tuple[int, int]] = {}  # When others may have it, and from which train.

    def leave(self, event: Event, time: int) -> None:
        for name, release in self._trains[event.train][event.operation].resources:
            del self._held[name]
            earlier, _ = self._released.get(name, (0, 0))
            self._released[name] = max(earlier, time + release), event.train

    def take(self, event: Event) -> Iterator[tuple[str, str]]:
        for name, _ in self._trains[event.train][event.operation].resources:
            if other := self._held.get(name):
                holder = f"train {other.train} still holds in operation {other.operation}"
                yield "resource", f"takes {name!r}, which {holder}"
            free, train = self._released.get(name, (0, event.train))
            if train != event.train and event.time < free:
                yield "release", f"takes {name!r}, which train {train} releases only at {Decimal(free)}"
            self._held[name] = event
