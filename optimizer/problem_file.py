"""A problem as JSON: turnout's own, or DISPLIB's."""

import json
import json.scanner
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from optimizer import displib
from optimizer.displib.files import is_problem, parse_problem
from optimizer.displib.packing import read_unpacked
from optimizer.problem import Choice, Event, Problem
from scenarios.errors import Fault, InputError
from scenarios.files.faults import Place, suggestion
from scenarios.files.folders import write_whole
from scenarios.limits import MOST_DEPTH

FORMAT = 1
LARGEST = 10**9  # Of any time or gap, so that sums of them stay exact in every solver.
_MOST_FAULTS = 100  # Finding the line of each reads the text again.


def save_problem(problem: Problem | displib.Problem, path: str | Path) -> None:
    """Write a problem of either kind as JSON."""
    if isinstance(problem, displib.Problem):
        displib.save_problem(problem, path)
        return

    def rows(items: list[Any]) -> str:
        return "[" + ",".join(f"\n  {json.dumps(item, ensure_ascii=False)}" for item in items) + "\n ]"

    events = [{key: value for key, value in e._asdict().items() if value is not None} for e in problem.events]
    choices = [
        {"kind": c.kind, "clashes": c.clashes}
        if c.clashes
        else {"kind": c.kind, "first": c.first, "second": c.second}
        for c in problem.choices
    ]
    head: dict[str, object] = {"format": FORMAT, "name": problem.name, "tick_seconds": problem.tick_seconds}
    if problem.start is not None:
        head["start"] = problem.start
    lines = [json.dumps(head, ensure_ascii=False)[:-1]]
    lists: dict[str, list[Any]] = {
        "events": events,
        "precedences": list(problem.precedences),
        "choices": choices,
    }
    lines += [f'"{key}": {rows(items)}' for key, items in lists.items()]
    write_whole(Path(path), ",\n ".join(lines) + "\n}\n")


def load_problem(path: str | Path) -> Problem | displib.Problem:
    """Read a problem of either kind, or raise InputError with its faults."""
    path = Path(path)
    text = read_unpacked(path)
    return parse_problem(text, path) if is_problem(text) else _Reader(text, path).problem()


class _Reader:
    def __init__(self, text: str, path: Path) -> None:
        self._path = path
        self._faults: list[Fault] = []
        self._offsets: dict[int, int] = {}  # Where each list and object begins, by its id.
        self._events = 0
        self._depth = 0
        self._text = text

    def _parse(self) -> Any:
        def noting(parse: Callable[..., Any]) -> Callable[..., Any]:
            def parse_and_note(text_and_offset: tuple[str, int], *rest: Any) -> Any:
                self._depth += 1
                if self._depth > MOST_DEPTH:
                    cause = f"Values are nested more than {MOST_DEPTH} deep."
                    raise self._place(text_and_offset[1]).error(cause, "Check the brackets.")
                value, end = parse(text_and_offset, *rest)
                self._depth -= 1
                self._offsets[id(value)] = text_and_offset[1]
                return value, end

            return parse_and_note

        # Only the pure-Python scanner can tell where a value stood.
        decoder: Any = json.JSONDecoder()
        decoder.parse_object, decoder.parse_array = noting(decoder.parse_object), noting(decoder.parse_array)
        decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
        try:
            return decoder.decode(self._text)
        except InputError:
            raise
        except ValueError as error:
            cause = f"This is not JSON: {getattr(error, 'msg', 'it has a huge number')}."
            line = getattr(error, "lineno", None)
            raise InputError(Fault(str(self._path), line, cause, "Give a problem file.")) from None

    def _place(self, offset: int) -> Place:
        return Place(str(self._path), self._text.count("\n", 0, offset) + 1)

    def _fault(self, near: object, cause: str, remedy: str) -> None:
        self._faults.append(Fault(*self._place(self._offsets.get(id(near), 0)), cause, remedy))
        if len(self._faults) == _MOST_FAULTS:
            raise InputError(self._faults)

    def problem(self) -> Problem:
        top = self._parse()
        keys = {"format", "name", "tick_seconds", "events", "precedences", "choices", "start"}
        if self._has(top, "The problem", {"format", "events"}, keys) and top["format"] != FORMAT:
            self._fault(
                top, f"Format {top['format']!r} is not one that this version reads.", "Upgrade turnout."
            )
        if self._faults:
            raise InputError(self._faults)
        self._events = len(self._list(top, "events"))
        events = tuple(self._event(event) for event in top["events"]) if self._events else ()
        precedences = self._tuples(top, "precedences")
        choices = tuple(self._choice(choice) for choice in self._list(top, "choices"))
        tick, start = top.get("tick_seconds", 60), top.get("start")
        if not _whole(tick) or tick < 1:
            self._fault(top, f"`tick_seconds` is {tick!r}.", "Give a whole number from 1 up.")
        if start is not None and [type(side) for side in self._list(top, "start")] != [bool] * len(choices):
            self._fault(top, "`start` does not match the choices.", "Give true or false for each choice.")
        if self._faults:
            raise InputError(self._faults)
        start = None if start is None else tuple(start)
        return Problem(events, precedences, choices, start, str(top.get("name", self._path.stem)), tick)

    def _has(self, value: object, what: str, required: set[str], allowed: set[str]) -> bool:
        if not isinstance(value, dict):
            self._fault(value, f"{what} is not an object.", f"Give one with {', '.join(sorted(required))}.")
            return False
        for key in sorted(value.keys() - allowed):
            self._fault(value, f"{what} has the unknown key {key!r}.", suggestion(key, allowed))
        for key in sorted(required - value.keys()):
            self._fault(value, f"{what} has no {key!r}.", "Add it.")
        return required <= value.keys()

    def _list(self, owner: dict[str, Any], key: str) -> list[Any]:
        value = owner.get(key, [])
        if isinstance(value, list):
            return value
        self._fault(owner, f"`{key}` is not a list.", "Put its entries between [ and ].")
        return []

    def _event(self, event: Any) -> Event:
        if not self._has(event, "An event", {"earliest", "latest"}, set(Event._fields)):
            return Event("", "", 0, 0)
        for key in ("earliest", "latest", "due", "ready"):
            if not _whole(event.get(key, 0)):
                self._fault(event, f"`{key}` is {event[key]!r}.", f"Give a whole number within ±{LARGEST:,}.")
        for key in ("weight", "priority"):
            value = event.get(key, 0)
            if type(value) not in (int, float) or not (0 <= value <= LARGEST and math.isfinite(value)):
                self._fault(event, f"`{key}` is {value!r}.", "Give a number from 0 up.")
        fields = {key: event[key] for key in Event._fields if key in event}
        fields.update(train=str(event.get("train", "")), at=str(event.get("at", "")))
        return Event(**fields)

    def _choice(self, choice: Any) -> Choice:
        sides = {"clashes"} if isinstance(choice, dict) and "clashes" in choice else {"first", "second"}
        if not self._has(choice, "A choice", sides, {"kind", *sides}):
            return Choice("", (), ())
        kind = str(choice.get("kind", ""))
        if "first" in sides:
            return Choice(kind, self._tuples(choice, "first"), self._tuples(choice, "second"))
        clashes = []
        for clash in self._list(choice, "clashes"):
            if not isinstance(clash, list) or len(clash) != 2:
                self._fault(choice, "A clash is not two holds.", "Write it as [[a, x, b, y], [a, x, b, y]].")
            elif all([self._numbers(hold, clash, "[a, x, b, y]", (0, 2)) for hold in clash]):  # noqa: C419
                clashes.append((tuple(clash[0]), tuple(clash[1])))
        return Choice.of_clashes(kind, clashes)

    def _tuples(self, owner: dict[str, Any], key: str) -> tuple[Any, ...]:
        return tuple(
            tuple(row) for row in self._list(owner, key) if self._numbers(row, owner, "[a, b, gap]", (0, 1))
        )

    def _numbers(self, row: Any, owner: object, form: str, events: tuple[int, int]) -> bool:
        if not isinstance(row, list) or len(row) != form.count(",") + 1 or not all(map(_whole, row)):
            near = row if isinstance(row, list) else owner
            self._fault(near, f"{json.dumps(row)[:60]} is not {form}.", "Give that many whole numbers.")
            return False
        if missing := [row[index] for index in events if not 0 <= row[index] < self._events]:
            self._fault(
                row, f"There is no event {missing[0]}.", f"Events count from 0 to {self._events - 1}."
            )
        return not missing


def _whole(value: object) -> bool:
    return type(value) is int and abs(value) <= LARGEST
