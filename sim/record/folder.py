"""A run's folder."""

import csv
import json
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import scenarios
from scenarios.errors import Fault, InputError
from scenarios.files.formulas import guarded
from scenarios.files.saving import FILES as SCENARIO_FILES
from sim.record.run import TABLES, Run

REPORT, FIGURES = "report.html", "figures"
FIGURE_FORMATS = ("png", "svg", "pdf")
_SHOWN = re.compile(  # The names that turnout gives to what shows a run, and no others.
    rf"{REPORT}|{FIGURES}/((time-distance|tracks)-\d+|propagation|delay-over-time|energies)"
    rf"\.({'|'.join(FIGURE_FORMATS)})"
)
RUN_FILES = {
    "summary.json",
    "scenario",
    *(f"{table}.csv" for table in TABLES),
    *(f"scenario/{name}" for name in SCENARIO_FILES),
}


def check_folder(folder: Path) -> None:
    """Refuse a folder that holds anything but an earlier run, or that cannot be written."""
    with writing(folder):
        if folder.is_dir():
            found = (path.relative_to(folder).as_posix() for path in folder.rglob("*"))
            ours = RUN_FILES if has_keys(folder / "summary.json", {"format", "solver_calls"}) else set()
            if ours:
                ours = {*ours, FIGURES, *(path.relative_to(folder).as_posix() for path in shown(folder))}
            if other := next((name for name in found if name not in ours), None):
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
        scenarios.save(run.scenario, draft / "scenario")
        for table, row in TABLES.items():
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


@contextmanager
def staged(folder: Path, last: str = "") -> Iterator[Path]:
    """A place to write files, which then move into the folder whole, with `last` after the others."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".turnout-", dir=folder) as name:
            draft = Path(name)
            yield draft
            for path in sorted((p for p in draft.rglob("*") if p.is_file()), key=lambda p: p.name == last):
                target = folder / path.relative_to(draft)
                target.parent.mkdir(exist_ok=True)
                os.replace(path, target)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"This cannot be written: {error.strerror or error}."
        raise InputError(Fault(str(path), None, cause, "Give a place that you may write to.")) from None
