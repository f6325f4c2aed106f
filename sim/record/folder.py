"""A run's folder."""

import csv
import json
import re
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path

from scenarios.errors import Fault, InputError
from scenarios.files.folders import contents, cut_short, staged, writing
from scenarios.files.formulas import guarded
from scenarios.files.saving import FILES as SCENARIO_FILES
from scenarios.files.saving import write_files
from sim.record.run import DERIVED, TABLES, Run

REPORT, FIGURES = "report.html", "figures"
FIGURE_FORMATS = ("png", "svg", "pdf")
_SHOWN = re.compile(  # The names that turnout gives to what shows a run, and no others.
    rf"{REPORT}|{FIGURES}/((time-distance|tracks)-\d+|propagation|delay-over-time|energies)"
    rf"\.({'|'.join(FIGURE_FORMATS)})"
)
RUN_FILES = {
    "summary.json",
    "scenario",
    *(f"{table}.csv" for table in (*TABLES, *DERIVED)),
    *(f"scenario/{name}" for name in SCENARIO_FILES),
}


def check_folder(folder: Path) -> None:
    """Refuse a folder that holds anything but an earlier run or its remains, or that cannot be written."""
    with writing(folder):
        if folder.is_dir():
            ours: set[str] = set()
            if has_keys(folder / "summary.json", {"format", "solver_calls"}) or cut_short(
                folder, "summary.json"
            ):
                ours = {*RUN_FILES, FIGURES, *(path.relative_to(folder).as_posix() for path in shown(folder))}
            if other := next((name for name in contents(folder) if name not in ours), None):
                cause = f"The folder holds {other}, which is not from a run."
                raise InputError(Fault(str(folder), None, cause, "Give a new or empty folder."))
        elif folder.exists():
            raise InputError(Fault(str(folder), None, "This is a file.", "Give a new or empty folder."))
        tempfile.TemporaryFile(
            dir=next(p for p in (folder, *folder.absolute().parents) if p.exists())
        ).close()


def shown(folder: Path) -> list[Path]:
    """The report and the figures in a run's folder."""
    paths = [folder / REPORT, *folder.glob(f"{FIGURES}/*")]
    return [
        path for path in paths if path.is_file() and _SHOWN.fullmatch(path.relative_to(folder).as_posix())
    ]


def has_keys(path: Path, keys: set[str]) -> bool:
    """Whether the file is a JSON object with these keys."""
    try:
        return keys <= json.loads(path.read_bytes()).keys()
    except (OSError, ValueError, AttributeError, RecursionError):
        return False


def save_run(run: Run, folder: Path) -> None:
    check_folder(folder)
    with staged(folder, last="summary.json") as draft:
        write_files(run.scenario, draft / "scenario")
        for table, row in {**TABLES, **DERIVED}.items():
            write_csv(draft / f"{table}.csv", row._fields, run.rows(table))
        text = json.dumps(asdict(run.summary), indent=2, ensure_ascii=False, default=str)
        (draft / "summary.json").write_text(text + "\n", encoding="utf-8")
        for path in shown(folder):  # They are of the run that is being replaced.
            path.unlink()


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(map(guarded, row) for row in rows)
