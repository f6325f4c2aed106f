"""A finished study, from Python."""

import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

from scenarios.files.faults import NOWHERE, Place
from scenarios.files.formulas import unguarded
from sim.record.run import Run
from sim.study.design import Study
from sim.study.folder import read_manifest, read_study
from sim.study.variants import SCENARIO

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

_Kind = Literal["comparison", "delay_by_horizon", "quality_by_time"]


@dataclass(frozen=True, eq=False)
class StudyResult:
    """A finished study. Its figures have the names and units of `Summary`."""

    study: Study
    """The one that ran."""
    varied: list[str]
    """The columns that name a combination."""
    runs: "pandas.DataFrame" = field(repr=False)
    """A row for each run, as in runs.csv."""
    summary: "pandas.DataFrame" = field(repr=False)
    """A row for each combination, with means and 95% intervals, as in summary.csv."""

    def rerun(self, row: int) -> Run:
        """The run with this number in the column `row`, with its full record."""
        return self.study.run(row)

    def plot(self, kind: _Kind = "comparison", **options: Any) -> "Figure":
        """The figure that the function `kind` of `turnout.figures` draws, given its keywords."""
        from sim.figures.kinds import plot

        return plot(self, kind, get_args(_Kind), options)

    def __repr__(self) -> str:
        failed = self.runs["error"].notna().sum()
        size = f"runs: {len(self.runs):,}, failed: {failed:,}, combinations: {len(self.summary):,}"
        return f"<StudyResult of {self.study.name!r}: {size}>"

    def _repr_html_(self) -> str:
        from sim.report import cards

        return cards.of_result(self)


def run_study(
    study: Study,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    *,
    progress: bool = False,
) -> StudyResult:
    """Run a study on `jobs` processes, by default one for each core, or on the Dask cluster at `scheduler`.

    With `out`, runs are saved as they end, and those that the folder holds already are not made again.
    `progress` shows a bar, in a terminal or a notebook.
    """
    from sim.study.running import complete

    if not isinstance(study, Study):
        raise NOWHERE.error(f"A {type(study).__name__} is not a study.", "Give what load_study returns.")
    study = replace(study)  # Check it afresh, as its `vary` may have been changed in place.
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch if out is None else out)
        complete(study, folder, jobs, scheduler, progress)
        return _result(study, folder)


def load_study_result(folder: str | os.PathLike[str]) -> StudyResult:
    """Read a finished study's folder."""
    return _result(read_study(Path(folder)), Path(folder))


def _result(study: Study, folder: Path) -> StudyResult:
    varied = read_manifest(folder)["varied"]
    return StudyResult(
        study, varied, *(_frame(folder / name, varied) for name in ("runs.csv", "summary.csv"))
    )


def _frame(path: Path, varied: list[str]) -> "pandas.DataFrame":
    import pandas

    if not path.exists():
        raise Place(str(path.parent)).error("The study is not finished.", "Run it again, to finish it.")
    try:
        frame = pandas.read_csv(
            path, keep_default_na=False, na_values=[""], dtype=dict.fromkeys([*varied, "error"], object)
        )
        for column in varied:
            cells = [unguarded(text) if column == SCENARIO else _label(text) for text in frame[column]]
            # Numbers stay numbers beside a word such as `all`, so that `horizon == 30` finds them.
            frame[column] = pandas.Series(cells, dtype=object).infer_objects()
    except (OSError, ValueError, KeyError):
        raise Place(str(path)).error("The table is damaged.", "Run the study again, to write it.") from None
    return frame


def _label(text: str | float) -> object:
    if isinstance(text, str):
        for kind in int, float:
            with suppress(ValueError):
                return kind(text)
        text = unguarded(text)
    return {"True": True, "False": False}.get(str(text), text)
