"""A comparison as tables of text, for the terminal and the page alike."""

from collections.abc import Iterator
from typing import NamedTuple

from sim.analysis.words import called, figure, plural
from sim.comparing import differences
from sim.comparing.comparison import Comparison
from sim.comparing.costs import Change, Cost, changes
from sim.comparing.totals import HEADINGS, totals


class Table(NamedTuple):
    """The first column is text. One with no rows is its title alone."""

    title: str
    header: list[str]
    rows: list[list[str]]
    more: int = 0  # Rows that are left out.


def figures(comparison: Comparison) -> Table:
    rows = [
        [HEADINGS[key], _cell(first, None), *(_cell(value, first) for value in others)]
        for key, (first, *others) in totals(list(comparison.runs.values())).items()
    ]
    return Table("The figures, and their differences from the first run", ["", *comparison.runs], rows)


def inputs(comparison: Comparison, most: int) -> Iterator[Table]:
    runs = list(comparison.runs.values())
    kinds = {
        "Options": differences.options(runs),
        "Disruptions": differences.disruptions(runs),
        "Stated measures": differences.measures(runs),
        "Connections": differences.connections(runs),
    }
    for kind, lines in kinds.items():
        if lines:
            rows = [[what, *cells] for what, cells in (lines if kind == "Options" else lines[:most])]
            yield Table(f"{kind} that differ", ["", *comparison.runs], rows, len(lines) - len(rows))
        elif kind in ("Options", "Disruptions"):
            yield Table(f"The {kind.lower()} are the same.", [], [])


def trains(comparison: Comparison, most: int) -> Iterator[Table]:
    (reference, first), *others = comparison.runs.items()
    for name, run in others:
        gains, losses = changes(first, run)
        if not gains and not losses:
            yield Table(f"In {name}, no train gains or loses against {reference}.", [], [])
        for verb, found in ("gain", gains), ("lose", losses):
            if found:
                who = f"{plural(len(found), 'train')} {verb}{'s' * (len(found) == 1)}"
                title = f"In {name}, {who} against {reference}, in weighted minutes of cost"
                rows = [_change(change) for change in found[:most]]
                yield Table(title, ["Train", reference, name, "Change"], rows, len(found) - len(rows))


def _change(change: Change) -> list[str]:
    return [called(change.train), _cost(change.before), _cost(change.after), _signed(change.minutes)]


def _cost(cost: Cost) -> str:
    return figure(cost.total) + f" ({plural(cost.legs, 'leg')} not run)" * bool(cost.legs)


def _cell(value: float | None, first: float | None) -> str:
    if value is None:
        return ""
    differs = first is not None and round(value - first, 1)
    return f"{figure(value)} ({_signed(differs)})" if differs else figure(value)


def _signed(number: float) -> str:
    return "+" * (number > 0) + figure(number)
