"""A run, read back from its folder."""

import csv
import json
import os
from dataclasses import MISSING, fields
from functools import partial
from pathlib import Path
from typing import Any, get_type_hints

import scenarios
from optimizer.loop.decision import Held
from scenarios.files.faults import Place
from scenarios.files.formulas import unguarded
from sim.record.run import TABLES, Run, Summary

AGAIN = "Restore the file, or run the scenario again."
_PARSERS: dict[Any, Any] = {
    int: int,
    float: float,
    str: unguarded,
    int | None: lambda t: int(t) if t else None,
}


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Read a folder that `turnout run --out` or `Run.save` wrote."""
    folder = Path(folder)
    summary = _summary(folder / "summary.json")
    scenario = scenarios.load(folder / "scenario" / "scenario.yaml")
    kept = {table: row for table, row in TABLES.items() if table != "measures" or "cancel" in summary.options}
    rows = {table: _rows(folder / f"{table}.csv", row, scenario) for table, row in kept.items()}
    run = Run(scenario, summary, {table: partial(list, rows.get(table, ())) for table in TABLES})
    try:
        run.duties  # noqa: B018
    except (LookupError, TypeError, ValueError, OverflowError):
        raise Place(str(folder / "measures.csv")).error(
            "A measure does not fit the scenario.", AGAIN
        ) from None
    return run


def _summary(path: Path) -> Summary:
    try:
        values = json.loads(path.read_bytes())
    except OSError as error:
        remedy = "Give a folder that `turnout run --out` wrote."
        raise Place(str(path)).error(f"The file cannot be read: {error.strerror}.", remedy) from None
    except (ValueError, RecursionError) as error:
        raise Place(str(path), getattr(error, "lineno", None)).error("This is not JSON.", AGAIN) from None
    if not isinstance(values, dict) or values.get("format") != Summary.format:
        raise Place(str(path)).error(f"This is not a run's summary in format {Summary.format}.", AGAIN)
    values = {field.name: field.default for field in fields(Summary) if field.default is not MISSING} | values
    for name, hint in get_type_hints(Summary).items():
        kind = hint | int if hint in (float, float | None) else getattr(hint, "__origin__", hint)
        if not isinstance(values.get(name), kind):
            raise Place(str(path)).error(f"`{name}` is missing, or of the wrong kind.", AGAIN)
    return Summary(**{field.name: values[field.name] for field in fields(Summary) if field.name in values})


def _rows(path: Path, row: Any, scenario: scenarios.Scenario) -> list[Any]:
    parsers = {name: _PARSERS[hint] for name, hint in get_type_hints(row).items()}
    rows, line = [], 1
    csv.field_size_limit(max(csv.field_size_limit(), 2**30))  # A decision may list a day's trains.
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            reader = csv.DictReader(file)
            if not parsers.keys() <= set(reader.fieldnames or ()):
                raise ValueError
            for cells in reader:
                line = reader.line_num
                rows.append(row(*(parse(cells[name] + "") for name, parse in parsers.items())))
                _check_names(rows[-1]._asdict(), scenario)
    except OSError as error:
        raise Place(str(path)).error(f"The file cannot be read: {error.strerror}.", AGAIN) from None
    except LookupError:
        raise Place(str(path), line).error("The scenario has no such train or block.", AGAIN) from None
    except (TypeError, ValueError, RecursionError, csv.Error):
        raise Place(str(path), line).error(f"This does not fit `{','.join(parsers)}`.", AGAIN) from None
    return rows


def _check_names(cells: dict[str, Any], scenario: scenarios.Scenario) -> None:
    lists = {
        key: json.loads(cells[key])
        for key in ("trains", "held", "leaves", "takes", "details")
        if key in cells
    }
    trains = [cells[key] for key in ("train", "first", "second") if key in cells]
    trains += [*lists.get("trains", ()), *(Held(*hold).train for hold in lists.get("held", ()))]
    blocks = [cells.get("block"), *lists.get("leaves", ()), *lists.get("takes", ())]
    if any(name not in scenario.trains for name in trains) or any(
        b and b not in scenario.network.blocks for b in blocks
    ):
        raise LookupError
