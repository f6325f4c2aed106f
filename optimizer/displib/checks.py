"""What makes a problem or a solution well formed, whether it comes from a file or from Python."""

from collections.abc import Iterable, Iterator
from itertools import islice
from reprlib import repr as brief

from optimizer.displib.problem import Component, Event, Operation, Problem, Solution
from scenarios import limits
from scenarios.errors import Fault, InputError

Flaws = Iterator[tuple[str, str]]  # The cause and the remedy of each.
_MOST_FAULTS = 20  # A program wrote the file, so it has each fault many times.
_LISTS = (tuple, list)


def refuse(flaws: Iterable[tuple[str, str]], file: str = "") -> None:
    if faults := [Fault(file, None, *flaw) for flaw in islice(flaws, _MOST_FAULTS)]:
        raise InputError(faults)


def check_problem(problem: Problem, file: str = "") -> None:
    """Raise InputError unless it keeps the format's rules and turnout's limits."""
    # Each stage relies on those before it.
    for stage in (_types, _counts, _values, _graphs):
        refuse(stage(problem), file)


def check_solution(solution: Solution, file: str = "") -> None:
    """Raise InputError unless it has events and whole numbers. Whether it is valid is for `verify`."""
    refuse(_solution(solution), file)


def at(train: int, operation: int) -> str:
    return f"Train {train}, operation {operation}"


def _types(problem: Problem) -> Flaws:
    if not isinstance(problem, Problem):
        yield f"{brief(problem)} is not a DISPLIB problem.", "Read its file with load_problem."
        return
    if not _all(problem.objective, Component):
        yield "The objective is not a tuple of components.", "Give a Component for each term."
    if not _all(problem.trains, _LISTS):
        yield "The trains are not a tuple of tuples.", "Give a tuple of operations for each train."
        return
    for t, train in enumerate(problem.trains):
        if not train:
            yield f"Train {t} has no operations.", "Give it an entry and an exit, or remove it."
        for o, operation in enumerate(train):
            if not isinstance(operation, Operation):
                yield f"{at(t, o)}: {brief(operation)} is not an operation.", "Give an Operation."
            elif not isinstance(operation.successors, _LISTS):
                yield f"{at(t, o)}: `successors` is not a list.", "List the operations that may follow."
            elif not _all(operation.resources, _LISTS) or any(len(use) != 2 for use in operation.resources):
                yield f"{at(t, o)}: `resources` is not pairs.", "Give a name and a release time for each."


def _counts(problem: Problem) -> Flaws:
    entries = sum(len(o.successors) + len(o.resources) for train in problem.trains for o in train)
    for what, count, most in (
        ("trains", len(problem.trains), limits.MOST_TRAINS),
        ("operations", sum(map(len, problem.trains)), limits.MOST_OPERATIONS),
        ("successors, resources and components", entries + len(problem.objective), limits.MOST_ENTRIES),
    ):
        if count > most:
            yield f"The problem lists {count:,} {what}, and the most is {most:,}.", "Solve a part of it."


def _values(problem: Problem) -> Flaws:
    for t, train in enumerate(problem.trains):
        for o, operation in enumerate(train):
            for cause, remedy in _operation(operation, o, len(train)):
                yield f"{at(t, o)}: {cause}", remedy
    for c, component in enumerate(problem.objective):
        for cause, remedy in _component(component, problem):
            yield f"Component {c} of the objective: {cause}", remedy


def _operation(operation: Operation, index: int, count: int) -> Flaws:
    yield from _number("start_lb", operation.start_lb, limits.MOST_TIME)
    yield from _number("min_duration", operation.min_duration, limits.MOST_TIME)
    if operation.start_ub is not None:
        yield from _number("start_ub", operation.start_ub)
    seen: set[int | str] = set()
    for successor in operation.successors:
        if type(successor) is not int or not index < successor < count:
            remedy = f"Give the index of a later one, of which the last is {count - 1}."
            yield (
                f"the successor {brief(successor)} is not a later operation of the train.",
                remedy if index < count - 1 else "The last operation is the exit, and has none.",
            )
        elif successor in seen:
            yield f"the successor {successor} comes twice.", "List it once."
        else:
            seen.add(successor)
    for name, release in operation.resources:
        yield from _number("release_time", release, limits.MOST_TIME)
        if not isinstance(name, str):
            yield f"the resource {brief(name)} is not a name.", "Put it in quotes."
        elif name in seen:
            yield f"the resource {brief(name)} comes twice.", "List it once, with the larger release time."
        else:
            seen.add(name)


def _component(component: Component, problem: Problem) -> Flaws:
    train, operation = component.train, component.operation
    if type(train) is not int or not 0 <= train < len(problem.trains):
        yield f"there is no train {brief(train)}.", f"The problem has {len(problem.trains)}, counted from 0."
        return
    if type(operation) is not int or not 0 <= operation < len(problem.trains[train]):
        remedy = f"It has {len(problem.trains[train])}, counted from 0."
        yield f"train {train} has no operation {brief(operation)}.", remedy
        return
    for key, most in (
        ("threshold", limits.MOST_TIME),
        ("coeff", limits.MOST_PRICE),
        ("increment", limits.MOST_PRICE),
    ):
        for cause, remedy in _number(key, getattr(component, key), most):
            yield f"for train {train}, operation {operation}, {cause}", remedy


def _graphs(problem: Problem) -> Flaws:
    total = 0
    for t, train in enumerate(problem.trains):
        reached = {successor for operation in train for successor in operation.successors}
        for o, operation in enumerate(train):
            total += operation.min_duration + max((release for _, release in operation.resources), default=0)
            if o and o not in reached:
                cause = "no operation leads to it, but only the first may be an entry."
                yield f"{at(t, o)}: {cause}", "Make it a successor of an earlier one, or remove it."
            if o < len(train) - 1 and not operation.successors:
                cause = "it has no successors, but only the last may be an exit."
                yield f"{at(t, o)}: {cause}", "Give it one, or remove it."
    if total > limits.MOST_TIME:
        cause = f"Durations and release times add up to {total:,}, and the most is {limits.MOST_TIME:,}."
        yield cause, "Count time in a larger unit."


def _solution(solution: Solution) -> Flaws:
    if not isinstance(solution, Solution):
        yield f"{brief(solution)} is not a DISPLIB solution.", "Read its file with load_solution."
    elif solution.events is None:
        yield "The solution has no plan.", "See its `status` and `reason`."
    elif not _all(solution.events, Event):
        yield "The events are not a tuple of events.", "Give an Event for each."
    else:
        yield from _number("objective_value", solution.objective)
        for index, event in enumerate(solution.events):
            for key, value in zip(Event._fields, event, strict=True):
                for cause, remedy in _number(key, value):
                    yield f"Event {index}: {cause}", remedy


def _number(key: str, value: object, most: int | None = None) -> tuple[tuple[str, str], ...]:
    if type(value) is int and value >= 0 and (most is None or value <= most):
        return ()
    span = "up" if most is None else f"to {most:,}"
    return ((f"`{key}` is {brief(value)}.", f"Give a whole number from 0 {span}, with no point or quotes."),)


def _all(items: object, kind: type | tuple[type, ...]) -> bool:
    return isinstance(items, _LISTS) and all(isinstance(item, kind) for item in items)
