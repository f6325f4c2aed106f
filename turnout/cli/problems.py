"""The commands on problem files."""

import json
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import optimizer
from optimizer import displib
from optimizer.displib.files import solution_text
from optimizer.solvers import DEFAULT_SOLVER, takes
from scenarios.errors import Fault, InputError
from scenarios.files.folders import staged, write_whole, writing
from sim.record.folder import has_keys
from turnout.cli.terminal import SeedFlag, SolverFlag, SolverOptionsFlag, check_target, pairs

ProblemArgument = Annotated[Path, typer.Argument(metavar="PROBLEM", help="A problem file.")]
GRACE = 5.0  # Seconds for which Ctrl-C is ignored, while a plan is verified and written.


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
    workers: Annotated[int | None, typer.Option(metavar="N", help="Search on this many cores.")] = None,
) -> None:
    """Solve one rescheduling problem, turnout's own or DISPLIB's."""
    loaded, options = optimizer.load_problem(problem), pairs(solver_options)
    if isinstance(loaded, displib.Problem):
        flags = {"time_limit": time_limit, "workers": workers}
        options |= {key: value for key, value in flags.items() if value is not None}
        raise typer.Exit(_solve_displib(loaded, solver, options, seed, out))
    check_target(out, lambda path: has_keys(path, {"objective"}))
    if workers is not None:
        if not takes(solver, "workers"):
            cause = f"The solver {solver} cannot share this kind of problem among workers."
            raise InputError(Fault("", None, cause, "Leave out --workers, or add --solver cpsat."))
        options["workers"] = workers
    if time_limit is not None and takes(solver, "time_limit"):
        options["time_limit"] = time_limit
    solution = optimizer.solve(loaded, solver, solver_options=options, seed=seed)
    keys = "status", "objective", "bound", "times", "sides", "seconds"
    answer = {key: getattr(solution, key) for key in keys}
    extras = {"reason": solution.reason, "details": solution.details}
    text = json.dumps(answer | {key: value for key, value in extras.items() if value})
    if out:
        write_whole(out, text + "\n")
        objective = solution.reason if solution.objective is None else f"objective {solution.objective:g}"
        text = f"{solution.status}: {objective or 'no schedule'} ({solution.seconds:.3f} s). See {out}."
    typer.echo(text)
    raise typer.Exit(1 if solution.times is None else 0)


def _solve_displib(
    problem: displib.Problem, solver: str, options: dict[str, object], seed: int, out: Path | None
) -> int:
    """Returns the exit status."""
    check_target(out, _is_solution)
    if out and not out.exists():
        with writing(out), staged(out.parent):  # Find out now, and not after a long search.
            pass
    with _finishing_in_peace() as finish:
        with _showing_progress() as progress:
            solution = displib.solve(problem, solver, solver_options=options, seed=seed, progress=progress)
            finish()
        return _deliver(solution, out)


def _deliver(solution: displib.Solution, out: Path | None) -> int:
    if solution.events is None:
        reason = solution.reason or "no plan keeps all the rules"
        typer.echo(f"{solution.status}: {reason} ({solution.seconds:.3f} s).", err=True)
        return 1
    notes = [f"objective {solution.objective}"]
    if solution.bound and solution.bound != solution.objective:
        notes.append(f"bound {solution.bound}")
    if solution.reason:
        notes.append(solution.reason)
    account = f"{solution.status}: {', '.join(notes)} ({solution.seconds:.3f} s)."
    if out:
        displib.save_solution(solution, out)
        typer.echo(f"{account} See {out}.")
    else:
        typer.echo(solution_text(solution), nl=False)
        typer.echo(account, err=True)
    return 0


@contextmanager
def _finishing_in_peace() -> Iterator[Callable[[], None]]:
    """After a first Ctrl-C, or a call of what it yields, another would only lose the plan."""
    until, before = 0.0, signal.getsignal(signal.SIGINT)

    def finish() -> None:
        nonlocal until
        until = time.monotonic() + GRACE

    def interrupt(*_: object) -> None:
        if time.monotonic() >= until:
            finish()
            raise KeyboardInterrupt

    with ExitStack() as stack:
        if before is signal.default_int_handler:
            with suppress(ValueError):  # Only the main thread hears signals.
                signal.signal(signal.SIGINT, interrupt)
                stack.callback(signal.signal, signal.SIGINT, before)
        yield finish


@contextmanager
def _showing_progress() -> Iterator[displib.Progress]:
    """A live line on a terminal. A log gets the first plan, then a line each time that the seconds double."""
    line = "objective {1} after {0:.2f} s".format
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

        columns = SpinnerColumn(), TimeElapsedColumn(), "{task.description}"
        with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as live:
            task = live.add_task("no plan yet")
            yield lambda seconds, cost: live.update(task, description=line(seconds, cost))
        return
    due = 0.0

    def log(seconds: float, cost: int) -> None:
        nonlocal due
        if seconds >= due:
            due = max(1, 2 * seconds)
            typer.echo(line(seconds, cost), err=True)

    yield log


def verify(
    problem: Annotated[Path, typer.Argument(metavar="PROBLEM", help="A DISPLIB problem.")],
    solution: Annotated[Path, typer.Argument(metavar="SOLUTION", help="A DISPLIB solution.")],
) -> None:
    """Check a DISPLIB solution against the format's rules."""
    verdict = displib.verify(displib.load_problem(problem), displib.load_solution(solution))
    if not verdict:
        typer.echo(f"invalid: {solution} breaks the rule '{verdict.rule}'. {verdict.reason}")
        raise typer.Exit(1)
    typer.echo(f"valid: objective {verdict.objective}.")


def encode(
    problem: ProblemArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write the model.")],
    encoding: Annotated[
        str, typer.Option(metavar="paper|compact", help="How times become bits.")
    ] = "compact",
    options: Annotated[
        list[str] | None,
        typer.Option("--option", "-o", metavar="KEY=VALUE", help="A penalty. May be repeated."),
    ] = None,
) -> None:
    """Write a problem's QUBO, as dimod's JSON."""
    loaded = optimizer.load_problem(problem)
    check_target(out, lambda path: has_keys(path, {"linear_biases"}))
    settings: dict[str, Any] = {"encoding": encoding, **pairs(options)}
    optimizer.encode(optimizer.Problem(()), **settings)  # A fault in the options is not the file's.
    try:
        bqm = optimizer.encode(loaded, **settings)
    except InputError as error:
        raise InputError(replace(fault, file=str(problem)) for fault in error.faults) from None
    write_whole(out, json.dumps(bqm.to_serializable()) + "\n")
    typer.echo(f"{bqm.num_variables:,} bits and {bqm.num_interactions:,} couplers. See {out}.")


def _is_solution(path: Path) -> bool:
    with suppress(InputError):
        displib.load_solution(path)
        return True
    return False
