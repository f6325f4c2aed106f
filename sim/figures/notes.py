"""Words round a figure: its heading, and the names of its rows."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from sim.figures import style
from sim.figures.labels import Labels

ROW = 0.2  # Inches for a line of small text.
NAMES = 0.5  # The most of the axes' width that the names of rows may take.


def heading(ax: Axes, title: str, note: str = "") -> None:
    """The title and, under it, a line or more on what is shown or left out."""
    labels, lines = Labels.of(ax), textwrap.wrap(note, max(20, style.letters(ax)))
    title = style.shortened(title, max(20, style.letters(ax)))  # The layout would make room for half of it.
    labels.fit(ax.set_title(title, loc="left", fontsize=11, pad=8 + 11 * len(lines), **style.PLAIN))
    look: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", "in_layout": False}
    look |= {"fontsize": style.SMALL, "color": style.INK, **style.PLAIN}
    for number, line in enumerate(lines, 1):
        labels.fit(ax.annotate(line, (0, 1), (0, 6 + 11 * (len(lines) - number)), **look))


def nothing(ax: Axes | None, title: str, reason: str) -> Axes:
    """Axes that say why they are empty."""
    ax = style.axes(ax, height=1.5)
    heading(ax, title)
    Labels.of(ax).fit(ax.text(0, 0.5, reason, transform=ax.transAxes, in_layout=False, **style.PLAIN))
    ax.set_axis_off()
    return ax


def rows_in(ax: Axes | None, most: int) -> int:
    """How many lines of small text to draw, as the user's axes cannot grow."""
    if ax is None:
        return most
    return max(4, min(most, int(ax.bbox.height / ax.figure.dpi * 72 / (style.SMALL + 5))))


def name_rows(ax: Axes, names: Sequence[str], places: Sequence[float] | None = None) -> None:
    """Name the rows at these places on the y axis, or else at 0, 1, ... from the top down."""
    names = [style.shortened(name, int(NAMES * style.letters(ax, names))) for name in names]
    ax.set_yticks(places or range(len(names)), names, fontsize=style.SMALL, **style.PLAIN)
    if places is None:
        ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    Labels.of(ax)  # It thins out names that would touch.
