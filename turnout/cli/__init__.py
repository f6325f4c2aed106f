"""The `turnout` command. Each of its commands imports what it needs, so that `--help` is quick."""

import io
import sys
from contextlib import suppress
from importlib.metadata import version
from typing import Annotated

import typer

from scenarios.errors import InputError
from scenarios.files.folders import NO_ROOM
from sim.notices import show_warnings_plainly
from turnout.cli import exports, imports, problems, records, reports, runs, studies

app = typer.Typer(
    help="Simulate railway disruptions, and reschedule the trains as they run.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("run")(runs.run)
app.command("check")(runs.check)
app.command("audit")(runs.audit)
app.command("list")(runs.catalogue)
app.command("study")(studies.study)
app.command("rerun")(studies.rerun)
app.command("report")(reports.report)
app.command("compare")(reports.compare)
app.command("validate")(records.validate)
imports.app.command("observed")(records.observed)
app.add_typer(imports.app, name="import")
app.add_typer(exports.app, name="export")
app.command("solve")(problems.solve)
app.command("verify")(problems.verify)
app.command("encode")(problems.encode)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"turnout {version('turnout')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Typer takes the flags that come before a command from this signature."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A station's name must not crash a narrow terminal.
    show_warnings_plainly()
    try:
        app(prog_name="turnout")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except OSError as error:  # From redirected output, or a library's own files.
        if error.errno not in NO_ROOM:
            raise
        what = error.filename or "The output, or a temporary file,"
        print(f"{what} cannot be written: {error.strerror}. Make room, and try again.", file=sys.stderr)
        with suppress(OSError):
            sys.stdout.close()  # Or Python tries to write it again as it ends.
        sys.exit(2)
