"""The errors of some forecasts, side by side."""

from typing import TYPE_CHECKING, Any, cast

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sim.figures.notes import name_rows
from sim.figures.style import BLUE, GREY, GRID, INK, ORANGE, axes, legend

if TYPE_CHECKING:
    import pandas

MARKS = ("o", BLUE), ("|", INK), ("s", GREY), ("^", ORANGE)


def errors(minutes: "pandas.DataFrame") -> Figure:
    """A row for each of the table's, and a mark for each column. The first stands out."""
    ax = axes(None, 7, 1.6 + 0.28 * len(minutes))
    keys: list[tuple[Line2D, str]] = []
    for (name, column), (marker, colour) in zip(minutes.items(), MARKS, strict=False):
        first = not keys
        style: dict[str, Any] = {
            "marker": marker,
            "color": colour,
            "markerfacecolor": colour if first else "none",
        }
        (marks,) = ax.plot(column, range(len(column)), linestyle="", zorder=2 + first, clip_on=False, **style)
        keys.append((marks, str(name)))
    name_rows(ax, [str(name) for name in minutes.index])
    ax.set(xlabel="Mean absolute error, minutes", xlim=(0, None), ylim=(len(minutes) - 0.5, -0.5))
    ax.grid(color=GRID)
    legend(ax, keys, columns=4)
    return cast(Figure, ax.figure)
