"""Reads a run's folder, without judging what it says."""

import csv
import io
import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from scenarios import load
from scenarios.disruptions import RandomDisruption
from scenarios.errors import Fault, InputError
from scenarios.files.formulas import unguarded
from scenarios.scenario import Scenario

COLUMNS = ("train", "block", "entered", "left", "station", "call", "due")
COUNTS = ("trains", "finished", "stranded")
FIGURES = ("weighted_delay", "unavoidable_delay", "additional_delay")
RUN_AGAIN = "Restore the file, or run the scenario again."


class Movement(NamedTuple):
    """A row of movements.csv."""

    block: str
    entered: int
    left: int | None
    station: str
    call: str
    due: int | None


@dataclass(frozen=True)
class Run:
    scenario: Scenario
    movements: Mapping[str, Sequence[Movement]]  # Only of the trains that entered.
    summary: Mapping[str, Any]

    def finished(self, train: str) -> bool:
        return train in self.movements and self.movements[train][-1].left is not None


def read_run(folder: Path) -> Run:
    try:
        if not folder.is_dir():
            raise _unusable(folder, None, "This is not a folder.", "Name one that `turnout run --out` wrote.")
        summary = _summary(folder / "summary.json")
        movements = _movements(folder / "movements.csv")
        return Run(_scenario(folder / "scenario" / "scenario.yaml"), movements, summary)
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
    return scenario


def _summary(path: Path) -> dict[str, Any]:
    text = _text(path)
    try:
        summary = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise _unusable(path, getattr(error, "lineno", None), "This is not JSON that can be read.") from None
    if not isinstance(summary, dict) or summary.get("format") != 1:
        raise _unusable(path, None, "This is not a run's summary in format 1.")
    wrong = [(key, "a whole number") for key in COUNTS if type(summary.get(key)) is not int]
    wrong += [(key, "a number") for key in FIGURES if not _is_number(summary.get(key))]
    if not isinstance(summary.get("stranded_trains"), dict):
        wrong.append(("stranded_trains", "an object of trains and reasons"))
    if wrong:
        raise InputError(
            Fault(str(path), None, f"{key!r} is missing, or is not {wanted}.", RUN_AGAIN)
            for key, wanted in wrong
        )
    return summary


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max  # False for NaN too.


def _movements(path: Path) -> dict[str, list[Movement]]:
    reader = csv.reader(io.StringIO(_text(path), newline=""))
    movements: dict[str, list[Movement]] = {}
    try:
        header = next(reader, [])
        if missing := [column for column in COLUMNS if column not in header]:
            raise ValueError(f"The header lacks {', '.join(missing)}")
        places = [header.index(column) for column in COLUMNS]
        for cells in filter(None, reader):
            if len(cells) != len(header):
                raise ValueError(f"The row has {len(cells)} cells, and the header {len(header)}")
            train, block, entered, left, station, call, due = (unguarded(cells[place]) for place in places)
            movement = Movement(
                block,
                _seconds(entered, "entered"),
                _seconds(left, "left") if left else None,
                station,
                call,
                _seconds(due, "due") if due else None,
            )
            movements.setdefault(train, []).append(movement)
    except (csv.Error, ValueError) as error:
        raise _unusable(path, max(reader.line_num, 1), f"{error}.") from None
    return movements


def _seconds(cell: str, column: str) -> int:
    try:
        return int(cell)
    except ValueError:
        raise ValueError(f"{column!r} is {cell!r}, which is not a whole number of seconds") from None
