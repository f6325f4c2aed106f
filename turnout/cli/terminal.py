"""What the commands share: flags and output. Users' text is never read as markup."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated

import typer

import scenarios
from scenarios.errors import Fault, InputError
from scenarios.files import values
from scenarios.files.disruptions import read_disruption
from scenarios.files.faults import NOWHERE, Faults
from scenarios.files.folders import writing

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a bundled name.")
]
SolverFlag = Annotated[
    str, typer.Option(metavar="NAME", help="One from `turnout list`, or your own as package.module:Name.")
]
SolverOptionsFlag = Annotated[
    list[str] | None,
    typer.Option(
        "--solver-option", "-o", metavar="KEY=VALUE", help="An option of the solver. May be repeated."
    ),
]
SeedFlag = Annotated[int, typer.Option(metavar="N", help="For the random draws and the solver.")]
TurnaroundFlag = Annotated[
    float, typer.Option(metavar="MINUTES", help="How long a train stands where a measure ends or turns it.")
]
DisruptionFlag = Annotated[
    list[str] | None,
    typer.Option(metavar="YAML", help="Add one, as in 'closure: A-B, from: 7:30'. May be repeated."),
]


def disrupted(name: str, disruptions: list[str] | None) -> scenarios.Scenario:
    """The scenario, with the disruptions of the command line after its own."""
    scenario, faults, texts = scenarios.load(name), Faults(), disruptions or []
    every = list(scenario.disruptions)
    for number, text in enumerate(texts, 1):
        try:
            every += read_disruption(text, scenario, "--disruption" + f" {number}" * (len(texts) > 1))
        except InputError as error:
            faults.include(error)
    faults.raise_if_any()
    return scenario.disrupted_by(every)


def pairs(options: list[str] | None) -> dict[str, object]:
    if bad := [option for option in options or () if "=" not in option]:
        raise InputError(
            Fault("", None, f"The option {o!r} has no value.", "Write it as KEY=VALUE.") for o in bad
        )
    return {
        key.strip(): value.strip() for key, _, value in (option.partition("=") for option in options or ())
    }


def parsed(flag: str, text: str, parse: values.Parser[values.T]) -> values.T:
    try:
        return parse(text)
    except values.BadValue as remedy:
        raise NOWHERE.error(f"--{flag} cannot be {text!r}.", str(remedy)) from None


def show(sections: Iterable[tuple[str, Iterable[str]]]) -> None:
    for heading, lines in sections:
        typer.secho(heading, bold=True)
        for line in lines:
            typer.echo(f"  {line}")


def check_target(out: Path | None, is_result: Callable[[Path], bool]) -> None:
    """Only an empty file or an earlier result may be replaced."""
    if out is None:
        return
    with writing(out):
        taken = out.exists() and (out.is_dir() or out.stat().st_size)
    if taken and not is_result(out):
        raise InputError(
            Fault(str(out), None, "This exists, and holds something else.", "Give --out a new file.")
        )
