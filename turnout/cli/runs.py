"""The commands on scenarios and runs."""

from os.path import realpath
from pathlib import Path
from typing import Annotated, Any

import typer

import scenarios
import sim
from optimizer.solvers import DEFAULT_SOLVER, SOLVERS
from scenarios.clock import clock, duration
from scenarios.conflicts import timetable_conflicts
from scenarios.files.faults import Place
from sim.analysis.account import account, plural
from sim.notices import warn_of_slips
from sim.options import Options
from sim.progress import progress_bar
from sim.record.folder import check_folder
from turnout.cli.reports import ReportFlag, write_report
from turnout.cli.terminal import (
    DisruptionFlag,
    ScenarioArgument,
    SeedFlag,
    SolverFlag,
    SolverOptionsFlag,
    TurnaroundFlag,
    disrupted,
    pairs,
    show,
)


def run(
    scenario: ScenarioArgument,
    disruption: DisruptionFlag = None,
    cancel: Annotated[
        bool, typer.Option("--cancel", help="Let the dispatcher cancel trains, end them short and turn them.")
    ] = False,
    missed_call: Annotated[
        float,
        typer.Option(metavar="MINUTES", help="What a leg that is not run costs, times its call's weight."),
    ] = Options.missed_call,
    turnaround: TurnaroundFlag = Options.turnaround,
    solver: SolverFlag = DEFAULT_SOLVER,
    solver_options: SolverOptionsFlag = None,
    reroute: Annotated[
        str | None, typer.Option(metavar="best|paper|off", help="By default best, but off for a rule.")
    ] = None,
    horizon: Annotated[
        str, typer.Option(metavar="MINUTES|all", help="How far ahead trains are planned.")
    ] = "60",
    period: Annotated[float | None, typer.Option(metavar="MINUTES", help="Replan this often.")] = None,
    replan: Annotated[
        str | None, typer.Option(metavar="news|period|both", help="By default both with a period, else news.")
    ] = None,
    frozen: Annotated[
        float, typer.Option(metavar="MINUTES", help="Orders and routes this near may not change.")
    ] = 0,
    latency: Annotated[
        float, typer.Option(metavar="MINUTES", help="How long an answer takes to arrive.")
    ] = 0,
    estimate_factor: Annotated[
        float, typer.Option(metavar="X", help="Disruptions are said to last this many times as long.")
    ] = 1,
    hindsight: Annotated[
        bool, typer.Option("--hindsight", help="Know everything from the start, and have no horizon.")
    ] = False,
    max_delay: Annotated[
        float | None,
        typer.Option(metavar="MINUTES", help="The most that a decision may delay a train (d_max)."),
    ] = None,
    acceptable: Annotated[
        float,
        typer.Option(metavar="MINUTES", help="A conflict that costs no more than this reroutes nobody."),
    ] = Options.acceptable,
    reroute_rounds: Annotated[
        int, typer.Option(metavar="N", help="The most rounds of rerouting for one conflict.")
    ] = Options.reroute_rounds,
    reroute_moves: Annotated[
        int, typer.Option(metavar="N", help="As --effort, in 5000ths. With 0, only repairs reroute.")
    ] = Options.reroute_moves,
    reroute_shakes: Annotated[
        int, typer.Option(metavar="N", help="How readily it tries a worse plan, from 0 to 100.")
    ] = Options.reroute_shakes,
    seed: SeedFlag = 0,
    replication: Annotated[
        int, typer.Option(metavar="N", help="Which of the seed's random draws to take.")
    ] = 0,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the run's folder here.")] = None,
    report: ReportFlag = True,
    effort: Annotated[
        float, typer.Option(metavar="X", help="Multiply the routing search's limit on work by this.")
    ] = Options.effort,
    strict: Annotated[
        bool, typer.Option("--strict", help="Stop at the first fallback, with its traceback.")
    ] = False,
    save_problems: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write each problem that the solver is given here.")
    ] = None,
) -> None:
    """Simulate a scenario, and say what happened."""
    loaded = disrupted(scenario, disruption)
    if out:
        check_folder(out)
    if out and save_problems and Path(realpath(save_problems)).is_relative_to(realpath(out)):
        raise Place(str(save_problems)).error(
            "The folder of --out holds only the run.", "Give --save-problems a folder outside it."
        )
    saving: dict[str, Any] = {"save_problems": save_problems} if save_problems else {}
    with progress_bar(len(loaded.trains), "trains") as update:
        result = sim.simulate(
            loaded,
            progress=lambda time, finished: update(finished, clock(time - time % 60)),
            solver=solver,
            solver_options=pairs(solver_options),
            reroute=reroute,
            horizon=horizon,
            period=period,
            replan=replan,
            frozen=frozen,
            latency=latency,
            estimate_factor=estimate_factor,
            hindsight=hindsight,
            max_delay=max_delay,
            acceptable=acceptable,
            reroute_rounds=reroute_rounds,
            reroute_moves=reroute_moves,
            reroute_shakes=reroute_shakes,
            seed=seed,
            replication=replication,
            strict=strict,
            effort=effort,
            cancel=cancel,
            missed_call=missed_call,
            turnaround=turnaround,
            **saving,
        )
    conclude(result, out, report)


def conclude(result: sim.Run, out: Path | None, report: bool) -> None:
    show(account(result))
    if out:
        result.save(out)
        typer.echo(f"The run is in {out}.")
        if report:
            write_report(result, out)
    raise typer.Exit(1 if result.summary.stranded else 0)


def check(scenario: ScenarioArgument, disruption: DisruptionFlag = None) -> None:
    """Read a scenario, and list its faults and the undisturbed timetable's conflicts."""
    loaded = disrupted(scenario, disruption)
    warn_of_slips([loaded])
    rarer = (len(loaded.measures), "measure"), (len(loaded.connections), "connection")
    counts = (
        (len(loaded.trains), "train"),
        (len(loaded.network.blocks), "block"),
        (len(loaded.disruptions), "disruption"),
        *(count for count in rarer if count[0]),
    )
    typer.echo(f"{loaded.name} has no faults: {', '.join(plural(*count) for count in counts)}.")
    conflicts = [
        f"{clock(c.time)}  {c.second} needs {c.resource} {duration(c.seconds)} before {c.first} frees it"
        for c in timetable_conflicts(loaded)
    ]
    show(
        [
            (
                f"The timetable has {plural(len(conflicts), 'conflict') if conflicts else 'no conflicts'}.",
                conflicts,
            )
        ]
    )


def audit(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run's folder.")]) -> None:
    """Check a finished run against the railway's rules, from its files alone."""
    findings = sim.audit(folder)
    verdict = (
        f"The audit found {plural(len(findings), 'fault')}." if findings else "The run passes the audit."
    )
    show([(verdict, map(str, findings))])
    raise typer.Exit(1 if findings else 0)


def catalogue() -> None:
    """List the bundled scenarios and studies, and the solvers."""
    solvers = {
        name: entry.description + " (default)" * (name == DEFAULT_SOLVER) for name, entry in SOLVERS.items()
    }
    sections = {"Scenarios": scenarios.bundled(), "Studies": sim.study.bundled(), "Solvers": solvers}
    show(
        (title, (f"{name:14}{text}" for name, text in entries.items())) for title, entries in sections.items()
    )
