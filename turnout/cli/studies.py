"""The commands on studies."""

from pathlib import Path
from typing import Annotated

import typer

import sim
from sim.analysis.account import plural
from sim.record.folder import check_folder
from sim.simulation import VERSION
from turnout.cli.reports import ReportFlag, write_report
from turnout.cli.runs import conclude
from turnout.cli.terminal import show


def study(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help="A study file, a bundled name, or a study's folder.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The study's folder. One begun there goes on.")],
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Worker processes. By default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = None,
    replications: Annotated[
        int | None, typer.Option(metavar="N", help="In place of the number in the file.")
    ] = None,
    report: ReportFlag = True,
) -> None:
    """Run every combination of a study's options on the same random draws, and compare them."""
    from sim.study.account import account
    from sim.study.criterion import WORDS, criterion
    from sim.study.running import complete

    loaded = sim.load_study(study, replications=replications)
    try:
        kept = complete(loaded, out, jobs, scheduler, progress=True)
    except KeyboardInterrupt:
        typer.echo(f"Interrupted. The finished runs are in {out}, and the same command goes on.", err=True)
        raise typer.Exit(130) from None
    figure = criterion(loaded)
    lines, failures = account(out, loaded.grid.columns, figure)
    replicated = plural(loaded.replications, "replication")
    show([(f"{loaded.name}: {WORDS[figure]} in weighted minutes, over {replicated}", lines)])
    resumed = f", of which {kept:,} were there already" if kept else ""
    typer.echo(f"The study is in {out}: {plural(len(loaded.rows), 'run')}{resumed}.")
    if report:
        write_report(sim.load_study_result(out), out)
    raise typer.Exit(1 if failures else 0)


def rerun(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A study's folder.")],
    row: Annotated[int, typer.Argument(metavar="ROW", help="A number from the column `row` of runs.csv.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the run's folder here.")] = None,
    report: ReportFlag = True,
) -> None:
    """Run one row of a study alone, with its full record."""
    from sim.study.folder import read_manifest, read_study

    loaded = read_study(folder)
    if (version := read_manifest(folder)["version"]) != VERSION:
        typer.echo(f"The study was run with turnout {version}, so this run may differ from it.", err=True)
    if out:
        check_folder(out)
    conclude(loaded.run(row), out, report)
