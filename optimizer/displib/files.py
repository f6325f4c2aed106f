"""DISPLIB's two kinds of JSON file. Keys and lists are checked here, and values in `checks`."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path
from reprlib import repr as brief
from typing import Any

from optimizer.displib.checks import Flaws, at, check_problem, check_solution, refuse
from optimizer.displib.packing import read_unpacked, write_packed
from optimizer.displib.problem import Component, Event, Operation, Problem, Solution
from optimizer.problem import Status
from scenarios.files.faults import Place, suggestion

_COMPONENT_KEYS = ("type", *Component._fields)


def load_problem(path: str | Path) -> Problem:
    """Read a problem, or raise InputError with its faults."""
    return parse_problem(read_unpacked(Path(path)), Path(path))


def is_problem(text: str) -> bool:
    """Whether the text, though it may be malformed, is meant as DISPLIB and not as turnout's own problem."""

    def has(keys: str) -> bool:
        return bool(re.search(rf'"({keys})"\s*:', text))

    # A solution counts, so that it is refused as one.
    return has("objective_value") if has("events") else has("trains|successors")


def parse_problem(text: str, path: Path) -> Problem:
    top = _parse(text, path)
    refuse(_problem_flaws(top), str(path))
    problem = Problem(
        tuple(tuple(map(_operation, train)) for train in top["trains"]),
        tuple(Component(**{k: v for k, v in each.items() if k != "type"}) for each in top["objective"]),
        re.sub(r"(?i)(\.json)?(\.gz)?$", "", path.name),
    )
    check_problem(problem, str(path))
    return problem


def load_solution(path: str | Path) -> Solution:
    """Read a solution, or raise InputError. Its status and objective are only what the file claims."""
    top = _parse(read_unpacked(Path(path)), Path(path))
    refuse(_solution_flaws(top), str(path))
    solution = Solution(Status.FEASIBLE, top["objective_value"], tuple(Event(**e) for e in top["events"]))
    check_solution(solution, str(path))
    return solution


def save_problem(problem: Problem, path: str | Path) -> None:
    """Write a problem, packed if the name ends in .gz."""
    check_problem(problem)

    def written(operation: Operation) -> str:
        uses = [{"resource": name, "release_time": release} for name, release in operation.resources]
        fields = operation._asdict() | {"resources": uses or None}
        return json.dumps({key: value for key, value in fields.items() if value is not None})

    trains = _rows(_rows(map(written, train)) for train in problem.trains)
    objective = _rows(json.dumps({"type": "op_delay", **each._asdict()}) for each in problem.objective)
    write_packed(Path(path), f'{{"trains": {trains},\n"objective": {objective}}}\n')


def save_solution(solution: Solution, path: str | Path) -> None:
    """Write a solution that has a plan, packed if the name ends in .gz."""
    write_packed(Path(path), solution_text(solution))


def solution_text(solution: Solution) -> str:
    check_solution(solution)
    events = _rows(json.dumps(event._asdict()) for event in solution.events or ())
    return f'{{"objective_value": {solution.objective}, "events": {events}}}\n'


def _rows(rows: Iterable[str]) -> str:
    return "[" + ",".join(f"\n {row}" for row in rows) + "\n]"


class _Repeating(dict[str, Any]):
    """An object in which a key came twice, so that one of its values is lost."""

    key: str


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(plain := dict(pairs)) == len(pairs):
        return plain
    marked = _Repeating(plain)
    marked.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return marked


def _parse(text: str, path: Path) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        cause = f"This is not JSON: {error.msg.removesuffix(' at')} at column {error.colno}."
        remedy = "Check the commas, quotes and brackets there, and that the file is whole."
        raise Place(str(path), error.lineno).error(cause, remedy) from None
    except ValueError:
        raise Place(str(path)).error("A number has thousands of digits.", "Shorten it.") from None
    except RecursionError:
        raise Place(str(path)).error("Values are nested too deep.", "Check the brackets.") from None


def _operation(fields: dict[str, Any]) -> Operation:
    """The format lets a successor or a resource come twice. Values of a wrong type stay, to be named."""
    successors = fields["successors"]
    uses = [(use["resource"], use.get("release_time", 0)) for use in fields.get("resources", ())]
    if len(successors) > 1 and all(type(each) is int for each in successors):
        successors = dict.fromkeys(successors)
    if len(uses) > 1 and all(type(name) is str and type(time) is int and time >= 0 for name, time in uses):
        longest: dict[str, int] = {}
        for name, time in uses:
            longest[name] = max(time, longest.get(name, 0))
        uses = list(longest.items())
    fields.update(successors=tuple(successors), resources=tuple(uses))
    return Operation(**fields)


def _problem_flaws(top: Any) -> Flaws:
    if isinstance(top, dict) and "events" in top and "trains" not in top:
        yield "This is not a DISPLIB problem: it has events and no trains.", "Give the problem's file here."
        return
    keys = ("trains", "objective")
    if flaws := _shape(top, "The problem", keys, keys, lists=keys):
        yield from flaws
        return
    for t, train in enumerate(top["trains"]):
        if not isinstance(train, list):
            yield f"Train {t} is not a list.", "Put its operations between [ and ]."
            continue
        for o, fields in enumerate(train):
            where = at(t, o)
            flaws = _shape(fields, where, ("successors",), Operation._fields, ("successors", "resources"))
            yield from flaws
            for use in () if flaws else fields.get("resources", ()):
                yield from _shape(use, f"{where}: a resource", ("resource",), ("resource", "release_time"))
    for c, fields in enumerate(top["objective"]):
        where = f"Component {c} of the objective"
        if flaws := _shape(fields, where, ("type", "train", "operation"), _COMPONENT_KEYS):
            yield from flaws
        elif fields["type"] != "op_delay":
            yield f"{where} has the type {brief(fields['type'])}.", 'The only type is "op_delay".'


def _solution_flaws(top: Any) -> Flaws:
    if isinstance(top, dict) and "trains" in top and "events" not in top:
        yield "This is not a DISPLIB solution: it has trains and no events.", "Give the solution's file here."
        return
    keys = ("objective_value", "events")
    flaws = _shape(top, "The solution", keys, keys, lists=("events",))
    yield from flaws
    for index, event in enumerate(() if flaws else top["events"]):
        yield from _shape(event, f"Event {index}", Event._fields, Event._fields)


def _shape(
    value: Any, what: str, required: Collection[str], allowed: Collection[str], lists: Collection[str] = ()
) -> list[tuple[str, str]]:
    if not isinstance(value, dict):
        return [(f"{what} is not an object.", f"Give one with {', '.join(required)}.")]
    flaws = []
    if isinstance(value, _Repeating):
        flaws.append((f"{what} has the key {brief(value.key)} twice.", "Keep one."))
    for key in value:
        if key not in allowed:
            flaws.append((f"{what} has the unknown key {brief(key)}.", suggestion(key[:100], allowed)))
            break  # One is enough, and each costs a search.
        if key in lists and not isinstance(value[key], list):
            flaws.append((f"{what}: `{key}` is not a list.", "Put its entries between [ and ]."))
    for key in required:
        if key not in value:
            flaws.append((f"{what} has no {key!r}.", "Add it."))
    return flaws
