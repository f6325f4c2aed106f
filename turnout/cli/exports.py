"""The commands that write a scenario for other programs."""

from pathlib import Path
from typing import Annotated

import typer

from optimizer import displib
from optimizer.displib.export import is_export
from sim.analysis.account import plural
from sim.options import Options
from turnout.cli.terminal import (
    DisruptionFlag,
    ScenarioArgument,
    TurnaroundFlag,
    check_target,
    disrupted,
    show,
)

app = typer.Typer(help="Write a scenario for other programs.", no_args_is_help=True, rich_markup_mode=None)


@app.command("displib")
def to_displib(
    scenario: ScenarioArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A new file, or an earlier export.")],
    seed: Annotated[int, typer.Option(metavar="N", help="For the random draws.")] = 0,
    replication: Annotated[
        int, typer.Option(metavar="N", help="Which of the seed's random draws to take.")
    ] = 0,
    disruption: DisruptionFlag = None,
    turnaround: TurnaroundFlag = Options.turnaround,
) -> None:
    """Write a scenario as a DISPLIB problem, and say what the format cannot express."""
    loaded = disrupted(scenario, disruption)
    check_target(out, is_export)
    export = displib.from_scenario(loaded, seed=seed, replication=replication, turnaround=turnaround)
    displib.save_problem(export.problem, out)
    trains = export.problem.trains
    size = f"{plural(len(trains), 'train')} and {plural(sum(map(len, trains)), 'operation')}"
    reading = [
        "Each train is a duty, and the resource of its first operation names it.",
        "Times are seconds after midnight" + (f", plus {export.midnight}." if export.midnight else "."),
        f"Weights are multiplied by {export.scale}: divide the objective by {60 * export.scale} "
        "for weighted minutes of delay.",
    ]
    gaps = "What the format cannot express" if export.notes else "The format expresses all of this scenario."
    show([(f"The problem is in {out}: {size}.", reading), (gaps, export.notes)])
