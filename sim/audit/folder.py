"""Reads a run's folder, without judging what it says."""

import csv
import io
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from scenarios import load
from scenarios.disruptions import BreakdownAt, RandomDisruption
from scenarios.errors import Fault, InputError
from scenarios.files.formulas import unguarded
from scenarios.scenario import Scenario

COLUMNS = ("train", "block", "entered", "left", "station", "call", "due")
COUNTS = ("trains", "finished", "stranded")
FIGURES = ("weighted_delay", "unavoidable_delay", "additional_delay")
# Runs of earlier versions lack all that follows.
LATER_COUNTS = ("cancelled_trains", "cancelled_calls", "short_turns", "connections_missed")
LATER_FIGURES = ("cost", "closure_delay")
CALL_COLUMNS = (
    *("train", "station", "planned_arrival", "planned_departure", "arrival", "departure", "delay"),
    *("planned_track", "track", "status", "stock"),
)
CONNECTION_COLUMNS = ("first", "second", "station", "arrival", "departure", "status")
LONGEST = 1e9  # Minutes, for an option.
RUN_AGAIN = "Restore the file, or run the scenario again."

Row = TypeVar("Row")


class Movement(NamedTuple):
    """A row of movements.csv."""

    block: str
    entered: int
    left: int | None
    station: str
    call: str
    due: int | None


class Listed(NamedTuple):
    """A row of measures.csv."""

    time: int
    kind: str
    train: str
    station: str
    visit: int
    into: str
    decided: int | None


@dataclass(frozen=True)
class Run:
    scenario: Scenario
    movements: Mapping[str, Sequence[Movement]]  # Only of the trains that entered.
    summary: Mapping[str, Any]
    measures: Sequence[Listed] = ()
    calls: Sequence[Sequence[str]] | None = None  # The cells of timetable.csv, if the run has one.
    connections: Sequence[Sequence[str]] | None = None
    may_cancel: bool = False
    missed_call: float = 0  # Minutes.
    turnaround: int = 0  # Seconds.


def read_run(folder: Path) -> Run:
    try:
        if not folder.is_dir():
            raise _unusable(folder, None, "This is not a folder.", "Name one that `turnout run --out` wrote.")
        summary = _summary(folder / "summary.json")
        movements: dict[str, list[Movement]] = {}
        for train, movement in _table(folder / "movements.csv", COLUMNS, _movement):
            movements.setdefault(train, []).append(movement)
        scenario = _scenario(folder / "scenario" / "scenario.yaml")
        if not _knows_measures(summary):
            return Run(scenario, movements, summary)
        return Run(
            scenario,
            movements,
            summary,
            measures=_table(folder / "measures.csv", Listed._fields, _measure),
            calls=_table(folder / "timetable.csv", CALL_COLUMNS, _cells),
            connections=_table(folder / "connections.csv", CONNECTION_COLUMNS, _cells),
            may_cancel=summary["options"]["cancel"],
            missed_call=summary["options"]["missed_call"],
            turnaround=round(summary["options"]["turnaround"] * 60),
        )
    except OSError as error:
        raise _unusable(error.filename or folder, None, f"It cannot be read: {error.strerror}.") from None


def _unusable(path: Path, line: int | None, cause: str, remedy: str = RUN_AGAIN) -> InputError:
    return InputError(Fault(str(path), line, cause, remedy))


def _text(path: Path) -> str:
    data = path.read_bytes()
    try:
        return data.decode().removeprefix("\N{BYTE ORDER MARK}")
    except UnicodeDecodeError as error:
        raise _unusable(path, data.count(b"\n", 0, error.start) + 1, "This is not UTF-8 text.") from None


def _scenario(path: Path) -> Scenario:
    if not path.is_file():
        raise _unusable(path, None, "The run's scenario is missing.")
    scenario = load(path)
    if any(isinstance(disruption, RandomDisruption) for disruption in scenario.disruptions):
        raise _unusable(path, None, "A random disruption is not drawn, so what happened is unknown.")
    if any(isinstance(disruption, BreakdownAt) for disruption in scenario.disruptions):
        raise _unusable(path, None, "A breakdown names no train, so what happened is unknown.")
    return scenario


def _summary(path: Path) -> dict[str, Any]:
    text = _text(path)
    try:
        summary = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise _unusable(path, getattr(error, "lineno", None), "This is not JSON that can be read.") from None
    if not isinstance(summary, dict) or summary.get("format") != 1:
        raise _unusable(path, None, "This is not a run's summary in format 1.")
    later = _knows_measures(summary)
    counts, figures = COUNTS + LATER_COUNTS * later, FIGURES + LATER_FIGURES * later
    wrong = [(key, "a whole number") for key in counts if type(summary.get(key)) is not int]
    wrong += [(key, "a number") for key in figures if not _is_number(summary.get(key))]
    if later:
        options = summary["options"]
        wrong += [("cancel", "true or false")] * (type(options.get("cancel")) is not bool)
        for key in ("missed_call", "turnaround"):
            if not (_is_number(options.get(key)) and 0 <= options[key] <= LONGEST):
                wrong.append((key, "a number of minutes"))
    if not isinstance(summary.get("stranded_trains"), dict):
        wrong.append(("stranded_trains", "an object of trains and reasons"))
    if wrong:
        raise InputError(
            Fault(str(path), None, f"{key!r} is missing, or is not {wanted}.", RUN_AGAIN)
            for key, wanted in wrong
        )
    return summary


def _knows_measures(summary: Mapping[str, Any]) -> bool:
    options = summary.get("options")
    return isinstance(options, dict) and not options.keys().isdisjoint(
        {"cancel", "missed_call", "turnaround"}
    )


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max  # False for NaN too.


def _table(path: Path, columns: Sequence[str], parse: Callable[..., Row]) -> list[Row]:
    reader = csv.reader(io.StringIO(_text(path), newline=""))
    rows = []
    try:
        header = next(reader, [])
        if missing := [column for column in columns if column not in header]:
            raise ValueError(f"The header lacks {', '.join(missing)}")
        places = [header.index(column) for column in columns]
        for cells in filter(None, reader):
            if len(cells) != len(header):
                raise ValueError(f"The row has {len(cells)} cells, and the header {len(header)}")
            rows.append(parse(*(unguarded(cells[place]) for place in places)))
    except (csv.Error, ValueError) as error:
        raise _unusable(path, max(reader.line_num, 1), f"{error}.") from None
    return rows


def _movement(
    train: str, block: str, entered: str, left: str, station: str, call: str, due: str
) -> tuple[str, Movement]:
    times = _seconds(entered, "entered"), _seconds(left, "left") if left else None
    return train, Movement(block, *times, station, call, _seconds(due, "due") if due else None)


def _measure(time: str, kind: str, train: str, station: str, visit: str, into: str, decided: str) -> Listed:
    if not visit.isdecimal():
        raise ValueError(f"'visit' is {visit!r}, which is not a whole number")
    when = _seconds(decided, "decided") if decided else None
    return Listed(_seconds(time, "time"), kind, train, station, int(visit), into, when)


def _cells(*cells: str) -> tuple[str, ...]:
    return cells


def _seconds(cell: str, column: str) -> int:
    try:
        return int(cell)
    except ValueError:
        raise ValueError(f"{column!r} is {cell!r}, which is not a whole number of seconds") from None
