"""A validation's folder."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios.files.faults import Place
from scenarios.files.folders import contents, cut_short, staged, writing
from scenarios.importing.findings import as_text, findings
from sim.record.folder import REPORT, write_csv

if TYPE_CHECKING:
    from sim.validating.validation import Validation

TABLE, NOTES = "validation.csv", "notes.txt"
MOST_STATIONS = 40  # In a figure. The table has them all.


def check_folder(folder: Path) -> None:
    with writing(folder):
        ours = (TABLE, NOTES, REPORT) if (folder / TABLE).is_file() or cut_short(folder, TABLE) else ()
        if os.path.lexists(folder) and not (
            folder.is_dir() and all(name in ours for name in contents(folder))
        ):
            raise Place(str(folder)).error(
                "This exists, and holds no validation.", "Give a new or empty folder."
            )


def save(validation: "Validation", folder: Path) -> None:
    check_folder(folder)
    table, page = validation.arrivals, _page(validation)
    rows = table.astype(object).where(table.notna(), None).itertuples(index=False)
    with staged(folder, last=TABLE) as draft:
        write_csv(draft / TABLE, list(table.columns), rows)
        (draft / NOTES).write_text(as_text(findings(validation.notes)), encoding="utf-8")
        (draft / REPORT).write_text(page, encoding="utf-8")


def _page(validation: "Validation") -> str:
    from sim.figures.errors import errors
    from sim.figures.gallery import Picture
    from sim.report.drawings import drawings
    from sim.report.render import render
    from sim.validating import scores, telling

    pictures, sections = list[Picture](), []
    for group in validation._groups:
        stations, sizes = group.by_station(), group.by_size()
        busiest = stations[stations.arrivals.rank(method="first", ascending=False) <= MOST_STATIONS]
        for table, words in (busiest, "at each station"), (sizes, "by how late the train really was"):
            figure = errors(table.drop(columns="arrivals"))
            pictures.append(Picture("errors", f"The mean error {words}. Further left is better.", figure))
        tables = (
            telling.errors("By station", "Station", stations),
            telling.errors("By size of delay", "Late by", sizes),
        )
        sections.append((group.name, list(group.verdicts()), telling.scores(group), tables))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The page has its reader's fonts.
        shown = [drawing._replace(flat=False) for drawing in drawings(pictures, {})]
    return render(
        "validation.html",
        validation=validation,
        coverage=telling.coverage(validation),
        sections=sections,
        drawings=shown,
        most=scores.MOST,
    )
