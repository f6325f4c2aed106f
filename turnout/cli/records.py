"""The commands on records of real running."""

from pathlib import Path
from typing import Annotated

import typer

import scenarios
import sim
from scenarios.importing.imported import MARGINS, check_empty
from turnout.cli import imports
from turnout.cli.terminal import ScenarioArgument, SolverFlag, show

Records = Annotated[Path, typer.Argument(metavar="RECORDS", help="A table of planned and actual times.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="Only this sheet of a workbook.")]


def observed(
    records: Records,
    out: imports.Out,
    sheet: Sheet = None,
    overrides: imports.Known = None,
    supplement: imports.Supplement = 100 * MARGINS.supplement,
    release: imports.Release = f"{MARGINS.release}s",
    turnaround: imports.Turnaround = f"{MARGINS.turnaround}s",
    tracks: imports.Tracks = "likely",
    turnarounds: imports.Turnarounds = True,
    encoding: imports.Encoding = None,
) -> None:
    """Import the usual day of some records, with least times and entry delays fitted to them."""
    check_empty(out)
    choices = imports.choices(supplement, release, turnaround, tracks, turnarounds)
    imported = scenarios.import_observed(
        records, sheet=sheet, encoding=encoding, overrides=overrides, **choices
    )
    imports.conclude(imported, out)


def validate(
    scenario: ScenarioArgument,
    records: Records,
    out: Annotated[Path, typer.Option(metavar="DIR", help="For validation.csv and the report.")],
    solver: SolverFlag = "search",
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Worker processes. By default one for each core.")
    ] = None,
    sheet: Sheet = None,
    encoding: imports.Encoding = None,
) -> None:
    """Simulate each day of some records, and compare the arrivals with those that were observed."""
    from sim.validating.folder import REPORT, TABLE, check_folder
    from sim.validating.telling import account

    check_folder(out)
    result = sim.validate(
        scenario, records, solver=solver, jobs=jobs, progress=True, sheet=sheet, encoding=encoding
    )
    result.save(out)
    show(account(result))
    typer.echo(f"The report is {out / REPORT}, and {TABLE} beside it has every arrival.")
