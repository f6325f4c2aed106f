"""Words on a figure: headings, names that give way to each other, and rows that fit their axes."""

from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from sim.figures import style

ROW = 0.2  # Inches for a line of small text.
Spot = tuple[float, float, str, str]  # Points right and up from the place, and the two alignments.


def heading(ax: Axes, title: str, note: str = "") -> None:
    """The title and, under it, a line on what is shown or left out."""
    ax.set_title(title, loc="left", fontsize=11, pad=18 if note else 8, **style.PLAIN)
    if note:
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(note, (0, 1), (0, 6), fontsize=style.SMALL, color=style.INK, **place, **style.PLAIN)


def nothing(ax: Axes | None, title: str, reason: str) -> Axes:
    """Axes that say why they are empty."""
    ax = style.axes(ax, height=1.5)
    heading(ax, title)
    ax.text(0.5, 0.5, reason, transform=ax.transAxes, ha="center", va="center", **style.PLAIN)
    ax.set_axis_off()
    return ax


def rows_in(ax: Axes | None, most: int) -> int:
    """How many lines of small text to draw, as the user's axes cannot grow."""
    if ax is None:
        return most
    return max(4, min(most, int(ax.bbox.height / ax.figure.dpi * 72 / (style.SMALL + 2))))


def name_rows(ax: Axes, names: Sequence[str]) -> None:
    """Name the rows at 0, 1, ... from the top down."""
    ax.set_yticks(range(len(names)), names, fontsize=style.SMALL, **style.PLAIN)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def name_places(
    ax: Axes, places: Iterable[tuple[str, float, float, str]], spots: Sequence[Spot], **look: Any
) -> None:
    """Write each text by its x and y, with its `gid`, if there is room. The first have the first choice."""
    earlier: list[_Name] = []
    for text, x, y, gid in places:
        name = _Name(text, (x, y), spots, earlier)
        name.set(gid=gid or None, fontsize=style.SMALL - 1, color=style.INK, in_layout=False, **style.PLAIN)
        ax.add_artist(name).set(**look)


class _Name(Annotation):
    """It looks for room only as it is drawn, since until then the size of the axes is not settled."""

    def __init__(
        self, text: str, xy: tuple[float, float], spots: Sequence[Spot], all_: list["_Name"]
    ) -> None:
        super().__init__(text, xy, (0, 0), textcoords="offset points")
        self._spots, self._all, self._rank = spots, all_, len(all_)
        self.box: Bbox | None = None  # Where it was last drawn.
        all_.append(self)

    def draw(self, renderer: RendererBase) -> None:
        assert self.axes
        taken, self.box = [name.box for name in self._all[: self._rank] if name.box], None
        for right, up, ha, va in self._spots:
            self.set(position=(right, up), ha=ha, va=va)
            box = self.get_window_extent(renderer)
            inside = self.axes.bbox.contains(box.x0, box.y0) and self.axes.bbox.contains(box.x1, box.y1)
            if inside and not box.padded(self.axes.figure.dpi / 36, 0).count_overlaps(taken):
                self.box = box
                super().draw(renderer)
                return
