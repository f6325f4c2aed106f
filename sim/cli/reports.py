"""The command that shows a run or a study."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import sim
from scenarios.files import values
from scenarios.files.faults import NOWHERE, Place
from scenarios.files.folders import staged
from sim.cli.terminal import parsed
from sim.record.folder import FIGURE_FORMATS, FIGURES, REPORT, shown

if TYPE_CHECKING:
    from sim.figures.gallery import View

ReportFlag = Annotated[bool, typer.Option("--report/--no-report", help=f"Write {REPORT} in the folder.")]


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a run or a study.")],
    figures: Annotated[
        list[str] | None, typer.Option(metavar="png|svg|pdf", help="Save the figures too. May be repeated.")
    ] = None,
    corridor: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STATION", help="Draw the diagram through these stations: repeat it, or use commas."
        ),
    ] = None,
    station: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Draw this station's tracks. May be repeated.")
    ] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="TIME", help="Draw from this time.")] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="Draw until this time.")] = None,
    blocks: Annotated[bool, typer.Option("--blocks", help="Draw each block's occupation.")] = False,
) -> None:
    """Write one page that tells the story of a run or a study, and works offline."""
    from sim.figures.gallery import View

    endings = [parsed("figures", text, values.one_of(*FIGURE_FORMATS)) for text in figures or ()]
    first, last = (
        parsed(flag, text, values.time_of_day) if text else None
        for flag, text in (("from", start), ("until", until))
    )
    if first is not None and last is not None and last <= first:
        raise NOWHERE.error("The figures would end before they start.", "Give a later --until.")
    if corridor and len(corridor) == 1:
        corridor = [name.strip() for name in corridor[0].split(",")]
    view = View(corridor or (), station or (), first, last, blocks)
    if (folder / "study.json").exists():
        if view != View():
            raise Place(str(folder)).error(
                "A study has no diagram of trains.", "Draw one of its runs: see `rerun`."
            )
        write_report(sim.load_study_result(folder), folder, endings)
    else:
        write_report(sim.load_run(folder), folder, endings, view)


def write_report(
    subject: "sim.Run | sim.StudyResult",
    folder: Path,
    endings: list[str] | None = None,
    view: "View | None" = None,
) -> None:
    from sim.figures.gallery import gallery
    from sim.report import page

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The page has its reader's fonts.
        pictures = gallery(subject, view)
        text = page(subject, pictures)
    with staged(folder) as draft:
        (draft / REPORT).write_text(text, encoding="utf-8")
        for ending in endings or ():
            (draft / FIGURES).mkdir(exist_ok=True)
            for picture in pictures:
                picture.save(draft / FIGURES, ending)
        for path in shown(folder):
            if path.suffix[1:] in (endings or ()):
                path.unlink()
    also = f", and the figures are in {folder / FIGURES}" if endings else ""
    typer.echo(f"The report is {folder / REPORT}{also}.")
