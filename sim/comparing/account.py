"""A comparison, for the terminal."""

from collections.abc import Iterator

from sim.comparing import tables
from sim.comparing.comparison import Comparison
from sim.comparing.differences import cautions

MOST_INPUTS, MOST_TRAINS = 10, 5  # Rows of each table.


def account(comparison: Comparison) -> Iterator[tuple[str, list[str]]]:
    """Headings, each with its lines."""
    figures = tables.figures(comparison)
    yield figures.title, aligned(figures)
    if notes := list(cautions(comparison.runs)):
        yield "Compare with care", notes
    for table in *tables.inputs(comparison, MOST_INPUTS), *tables.trains(comparison, MOST_TRAINS):
        yield table.title, aligned(table)


def aligned(table: tables.Table) -> list[str]:
    rows = [table.header, *table.rows] if table.rows else []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return lines + [f"and {table.more:,} more"] * bool(table.more)
