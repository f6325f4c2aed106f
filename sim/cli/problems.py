"""The commands on problem files."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import optimizer
from optimizer.solvers import DEFAULT_SOLVER, takes
from scenarios.errors import Fault, InputError
from scenarios.files.folders import write_whole, writing
from sim.cli.terminal import SeedFlag, SolverFlag, SolverOptionsFlag, pairs
from sim.record.folder import has_keys

ProblemArgument = Annotated[Path, typer.Argument(metavar="PROBLEM", help="A problem file.")]


def solve(
    problem: ProblemArgument,
    solver: SolverFlag = DEFAULT_SOLVER,
    solver_options: SolverOptionsFlag = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Stop then, and not at the solver's limit on work."),
    ] = None,
    seed: SeedFlag = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the answer here, not to the terminal.")
    ] = None,
) -> None:
    """Solve one rescheduling problem."""
    loaded, options = optimizer.load_problem(problem), pairs(solver_options)
    _check_target(out, "objective")
    if time_limit is not None and takes(solver, "time_limit"):
        options["time_limit"] = time_limit
    solution = optimizer.solve(loaded, solver, solver_options=options, seed=seed)
    answer = {key: getattr(solution, key) for key in ("status", "objective", "bound", "times", "seconds")}
    extras = {"reason": solution.reason, "details": solution.details}
    text = json.dumps(answer | {key: value for key, value in extras.items() if value})
    if out:
        write_whole(out, text + "\n")
        objective = solution.reason if solution.objective is None else f"objective {solution.objective:g}"
        text = f"{solution.status}: {objective or 'no schedule'} ({solution.seconds:.3f} s). See {out}."
    typer.echo(text)
    raise typer.Exit(1 if solution.times is None else 0)


def encode(
    problem: ProblemArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write the model.")],
    encoding: Annotated[str, typer.Option(metavar="paper|compact")] = "compact",
    options: Annotated[
        list[str] | None,
        typer.Option("--option", "-o", metavar="KEY=VALUE", help="A penalty. May be repeated."),
    ] = None,
) -> None:
    """Write a problem's QUBO, as dimod's JSON."""
    loaded = optimizer.load_problem(problem)
    _check_target(out, "linear_biases")
    settings: dict[str, Any] = {"encoding": encoding, **pairs(options)}
    optimizer.encode(optimizer.Problem(()), **settings)  # A fault in the options is not the file's.
    try:
        bqm = optimizer.encode(loaded, **settings)
    except InputError as error:
        raise InputError(replace(fault, file=str(problem)) for fault in error.faults) from None
    write_whole(out, json.dumps(bqm.to_serializable()) + "\n")
    typer.echo(f"{bqm.num_variables:,} bits and {bqm.num_interactions:,} couplers. See {out}.")


def _check_target(out: Path | None, key: str) -> None:
    """Only an empty file or an earlier result, known by one of its keys, may be replaced."""
    if out is None:
        return
    with writing(out):
        taken = out.exists() and (out.is_dir() or out.stat().st_size)
    if taken and not has_keys(out, {key}):
        raise InputError(
            Fault(str(out), None, "This exists, and holds something else.", "Give --out a new file.")
        )
