"""The `turnout` command. Each of its commands imports what it needs, so that `--help` is quick."""

import io
import sys

import typer

from scenarios.errors import InputError
from sim.cli import imports, problems, reports, runs, studies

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
app.add_typer(imports.app, name="import")
app.command("solve")(problems.solve)
app.command("encode")(problems.encode)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A station's name must not crash a narrow terminal.
    try:
        app(prog_name="turnout")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
