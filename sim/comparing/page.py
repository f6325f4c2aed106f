"""A comparison as one page that works offline."""

import warnings
from pathlib import Path

from scenarios.files.faults import Place
from scenarios.files.folders import write_whole, writing
from sim.comparing import tables
from sim.comparing.comparison import Comparison
from sim.comparing.diagrams import diagrams
from sim.comparing.differences import cautions
from sim.figures.gallery import View
from sim.report.drawings import drawings
from sim.report.render import render

MOST_INPUTS, MOST_TRAINS = 200, 20  # Rows of each table.
_MARK = b'<main id="runs-compared">'  # It follows the style sheet, well within `_HEAD` bytes.
_HEAD = 2**20


def save_page(comparison: Comparison, path: Path, view: View | None = None) -> None:
    _check(path)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The page has its reader's fonts.
        pictures = drawings(diagrams(comparison.runs, view or View()), {})
    text = render(
        "compare.html",
        runs=comparison.runs,
        cautions=list(cautions(comparison.runs)),
        figures=tables.figures(comparison),
        inputs=tables.inputs(comparison, MOST_INPUTS),
        trains=tables.trains(comparison, MOST_TRAINS),
        drawings=[picture._replace(flat=False) for picture in pictures],  # No train is picked on this page.
    )
    write_whole(path, text)


def _check(path: Path) -> None:
    with writing(path):
        taken = path.is_dir()
        if path.is_file() and path.stat().st_size:
            with path.open("rb") as file:
                taken = _MARK not in file.read(_HEAD)
    if taken:
        raise Place(str(path)).error("This exists, and holds something else.", "Give a new file.")
