"""A validation in words and tables, for the terminal and the page alike."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas

from scenarios.importing.findings import in_brief
from sim.analysis.words import plural
from sim.comparing.account import aligned
from sim.comparing.tables import Table
from sim.validating.scores import PUNCTUAL, Group

if TYPE_CHECKING:
    from sim.validating.validation import Validation


def coverage(validation: "Validation") -> str:
    table = validation.arrivals
    untold = "" if validation._table.enters.any() else ". No train enters from outside, so no delay was told"
    return (
        f"{plural(table.date.nunique(), 'day')} with {plural(len(table), 'planned arrival')}, of which "
        f"{table.simulated.notna().mean():.1%} were simulated "
        f"and {table.observed.notna().mean():.1%} observed{untold}"
    )


def scores(group: Group) -> Table:
    table = group.scores()
    rows = [
        [str(name), f"{row.error:.2f}", f"{row.bias:+.2f}", _number(row.correlation), f"{row.punctual:.1%}"]
        for name, row in table.iterrows()
    ]
    observed = ["Observed", "", "", "", f"{table.really_punctual.iloc[0]:.1%}"]
    header = ["Forecast", "Error, min", "Bias, min", "Correlation", f"Within {PUNCTUAL} min"]
    return Table(f"Over {plural(len(group.minutes), 'arrival')}", header, [*rows, observed])


def errors(title: str, first: str, table: pandas.DataFrame) -> Table:
    forecasts = table.drop(columns="arrivals")
    rows = [
        [str(name), f"{table.arrivals[name]:,}", *map(_number, row)] for name, row in forecasts.iterrows()
    ]
    return Table(title, [first, "Arrivals", *forecasts.columns], rows)


def _number(value: float) -> str:
    return "–" if pandas.isna(value) else f"{value:.2f}"


def account(validation: "Validation") -> Iterator[tuple[str, list[str]]]:
    """Headings, each with its lines."""
    yield f"{validation.scenario}, against {validation.records}", [coverage(validation)]
    for group in validation._groups:
        yield group.name, [*aligned(scores(group)), *group.verdicts()]
    yield from in_brief(validation.notes)
