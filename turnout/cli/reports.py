"""The commands that show runs and studies."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import sim
from scenarios.files import values
from scenarios.files.faults import NOWHERE, Place
from scenarios.files.folders import staged
from sim.comparing.comparison import MOST_RUNS
from sim.record.folder import FIGURE_FORMATS, FIGURES, REPORT, shown
from turnout.cli.terminal import parsed, show

if TYPE_CHECKING:
    from sim.figures.gallery import View

ReportFlag = Annotated[bool, typer.Option("--report/--no-report", help=f"Write {REPORT} in the folder.")]
CorridorFlag = Annotated[
    list[str] | None,
    typer.Option(
        metavar="STATION", help="Draw the diagram through these stations: repeat it, or use commas."
    ),
]
FromFlag = Annotated[str | None, typer.Option("--from", metavar="TIME", help="Draw from this time.")]
UntilFlag = Annotated[str | None, typer.Option(metavar="TIME", help="Draw until this time.")]


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a run or a study.")],
    figures: Annotated[
        list[str] | None, typer.Option(metavar="png|svg|pdf", help="Save the figures too. May be repeated.")
    ] = None,
    corridor: CorridorFlag = None,
    station: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Draw this station's tracks. May be repeated.")
    ] = None,
    start: FromFlag = None,
    until: UntilFlag = None,
    blocks: Annotated[bool, typer.Option("--blocks", help="Draw each block's occupation.")] = False,
) -> None:
    """Write one page that tells the story of a run or a study, and works offline."""
    from sim.figures.gallery import View

    endings = [parsed("figures", text, values.one_of(*FIGURE_FORMATS)) for text in figures or ()]
    view = _view(corridor, start, until)._replace(stations=station or (), blocks=blocks)
    if (folder / "study.json").exists():
        if view != View():
            raise Place(str(folder)).error(
                "A study has no diagram of trains.", "Draw one of its runs: see `rerun`."
            )
        write_report(sim.load_study_result(folder), folder, endings)
    else:
        write_report(sim.load_run(folder), folder, endings, view)


def compare(
    folders: Annotated[
        list[Path], typer.Argument(metavar="RUN RUN...", help=f"The folders of 2 to {MOST_RUNS} runs.")
    ],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a page too, with diagrams.")] = None,
    corridor: CorridorFlag = None,
    start: FromFlag = None,
    until: UntilFlag = None,
) -> None:
    """Set saved runs side by side, each against the first."""
    from sim.comparing.account import account

    if not out and (corridor or start or until):
        raise NOWHERE.error("Only the page has diagrams.", "Give --out FILE too.")
    comparison = sim.compare(*folders)
    if out:
        from sim.comparing.page import save_page

        save_page(comparison, out, _view(corridor, start, until))
    show(account(comparison))
    if out:
        typer.echo(f"The comparison is {out}.")


def _view(corridor: list[str] | None, start: str | None, until: str | None) -> "View":
    from sim.figures.gallery import View

    first, last = (
        parsed(flag, text, values.time_of_day) if text else None
        for flag, text in (("from", start), ("until", until))
    )
    if first is not None and last is not None and last <= first:
        raise NOWHERE.error("The figures would end before they start.", "Give a later --until.")
    if corridor and len(corridor) == 1:
        corridor = [name.strip() for name in corridor[0].split(",")]
    return View(corridor or (), (), first, last)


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
