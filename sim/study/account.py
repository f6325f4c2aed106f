"""A finished study, in a few lines."""

import csv
from collections.abc import Iterator
from pathlib import Path

from sim.analysis.account import plural
from sim.study.criterion import parts, same_price
from sim.study.tables import SAVINGS

_Row = dict[str, str]


def account(folder: Path, varied: list[str], figure: str = "additional_delay") -> tuple[list[str], int]:
    """A table of the figure with notes under it, and the number of runs that failed."""
    with (folder / "summary.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    columns = [column for column in varied if column != "hindsight"]
    means = {"knock_on_minutes": "knock-on minutes"} | {name: name.replace("_", " ") for name in SAVINGS}
    means = parts(figure, rows) | ({} if figure == "cost" else means)  # Or no terminal would be wide enough.
    table = [[*columns, "mean", "95% interval", "from the first", "95% interval", *means.values(), ""]]
    for row in rows:
        paired = row is not rows[0] and same_price(figure, row, rows[0])
        difference = _estimate(row, figure, "diff", "diff_", "+") if paired else ["", ""]
        figures = [*_estimate(row, figure, "mean", "", ""), *difference]
        figures += [_tenths(row.get(f"{name}_mean", "")) for name in means]
        table.append([*(row[column] or "–" for column in columns), *figures, _notes(row)])
    lines = list(_aligned(table, left=len(columns)))
    if not all(same_price(figure, row, rows[0]) for row in rows):
        lines.append(
            "Costs compare only at the same missed_call. Between others, weigh delay against legs not run."
        )
    if any(int(row["stranded_runs"]) for row in rows):
        lines.append("Where trains were stranded, the delay is not comparable with the rest.")
    if failures := sum(int(row["failures"]) for row in rows):
        with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
            first = next(run for run in csv.DictReader(file) if run["error"])
        lines.append(f"{plural(failures, 'run')} failed. The first is row {first['row']}: {first['error']}")
    return lines, failures


def _estimate(row: _Row, figure: str, middle: str, ends: str, sign: str) -> list[str]:
    cells = (row[f"{figure}_{name}"] for name in (middle, f"{ends}low", f"{ends}high"))
    mean, low, high = (_tenths(cell, sign) for cell in cells)
    return [mean, low and f"{low} to {high}"]


def _tenths(cell: str, sign: str = "") -> str:
    return cell and f"{float(cell):{sign}z.1f}"


def _notes(row: _Row) -> str:
    stranded, failures = int(row["stranded_runs"]), int(row["failures"])
    notes = {
        "hindsight": row.get("hindsight") == "True",
        "a proven bound": row["bound"] == "True",
        f"trains stranded in {plural(stranded, 'run')}": stranded,
        f"{failures} failed": failures,
    }
    return ", ".join(note for note, holds in notes.items() if holds)


def _aligned(table: list[list[str]], left: int) -> Iterator[str]:
    """The first `left` columns and the last are text. A column with nothing under its head is left out."""
    widths = {
        i: max(map(len, column)) for i, column in enumerate(zip(*table, strict=True)) if any(column[1:])
    }
    for row in table:
        cells = (row[i].rjust(w) if left <= i < len(row) - 1 else row[i].ljust(w) for i, w in widths.items())
        yield "  ".join(cells).rstrip()
