"""The commands that make a scenario from a published timetable."""

from pathlib import Path
from typing import Annotated, Any

import typer

import scenarios
from scenarios.files import values
from scenarios.importing.findings import in_brief
from scenarios.importing.imported import MARGINS, check_empty
from turnout.cli.terminal import parsed, show

app = typer.Typer(
    help="Make a scenario from a published timetable.", no_args_is_help=True, rich_markup_mode=None
)

Out = Annotated[Path, typer.Option(metavar="DIR", help="A new or empty folder for the scenario.")]
Known = Annotated[Path | None, typer.Option(metavar="FILE", help="The tracks and turnarounds that you know.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Of the text, such as windows-1250.")]
Supplement = Annotated[
    float, typer.Option(metavar="PERCENT", help="Least times are the published ones less this.")
]
Release = Annotated[str, typer.Option(metavar="DURATION", help="How long a block stays held behind a train.")]
Turnaround = Annotated[
    str, typer.Option(metavar="DURATION", help="The least time between two trips of a vehicle.")
]
Tracks = Annotated[
    str, typer.Option(metavar="likely|fewest", help="The tracks that are likely, or the fewest that do.")
]
Turnarounds = Annotated[
    bool, typer.Option(help="Infer which train forms which, and put long layovers in sidings.")
]


@app.command("gtfs")
def gtfs(
    feed: Annotated[Path, typer.Argument(metavar="FEED", help="A zip or a folder.")],
    date: Annotated[str, typer.Option(metavar="YYYY-MM-DD", help="The service day.")],
    out: Out,
    route: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this route. May be repeated.")
    ] = None,
    agency: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this agency. May be repeated.")
    ] = None,
    start: Annotated[
        str | None, typer.Option("--from", metavar="TIME", help="Only trips that start from then.")
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="TIME", help="Only trips that start before then.")
    ] = None,
    names: Annotated[
        str,
        typer.Option(metavar="number|id", help="Name trains by trip_short_name if it can, or by trip_id."),
    ] = "number",
    overrides: Known = None,
    supplement: Supplement = 100 * MARGINS.supplement,
    release: Release = f"{MARGINS.release}s",
    turnaround: Turnaround = f"{MARGINS.turnaround}s",
    tracks: Tracks = "likely",
    turnarounds: Turnarounds = True,
    encoding: Encoding = None,
) -> None:
    """Import one day of a GTFS feed, and infer its tracks."""
    check_empty(out)
    imported = scenarios.import_gtfs(
        feed,
        date,
        routes=route or (),
        agencies=agency or (),
        start=parsed("from", start, values.time_of_day) if start else None,
        until=parsed("until", until, values.time_of_day) if until else None,
        names="id" if parsed("names", names, values.one_of("number", "id")) == "id" else "number",
        encoding=encoding,
        overrides=overrides,
        **choices(supplement, release, turnaround, tracks, turnarounds),
    )
    conclude(imported, out)


@app.command("timetable")
def timetable(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, xlsx or ods file.")],
    out: Out,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Only this sheet of a workbook.")] = None,
    overrides: Known = None,
    supplement: Supplement = 100 * MARGINS.supplement,
    release: Release = f"{MARGINS.release}s",
    turnaround: Turnaround = f"{MARGINS.turnaround}s",
    tracks: Tracks = "likely",
    turnarounds: Turnarounds = True,
    encoding: Encoding = None,
) -> None:
    """Import a timetable from a spreadsheet, and infer its tracks."""
    check_empty(out)
    chosen = choices(supplement, release, turnaround, tracks, turnarounds)
    conclude(
        scenarios.import_timetable(file, sheet=sheet, encoding=encoding, overrides=overrides, **chosen), out
    )


def choices(
    supplement: float, release: str, turnaround: str, tracks: str, turnarounds: bool
) -> dict[str, Any]:
    return {
        "supplement": supplement / 100,
        "release": parsed("release", release, values.positive_duration),
        "turnaround": parsed("turnaround", turnaround, values.duration),
        "tracks": parsed("tracks", tracks, values.one_of("likely", "fewest")),
        "turnarounds": turnarounds,
    }


def conclude(imported: scenarios.Imported, out: Path) -> None:
    imported.save(out)
    show([("Inferred", imported.inferred), *in_brief(imported.notes)])
    typer.echo(f"The scenario is {out / 'scenario.yaml'}. notes.txt beside it has every case.")
