"""Keep the words and marks of a figure clear of each other, whatever their lengths and its size."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.text import Text

from sim.figures.room import Points, Room, Size, clusters, dots
from sim.figures.style import INK, PLAIN, SMALL, shortened

Point = tuple[float, float]
Spot = tuple[float, float]  # The side of a place that a label lies on: -1 to 1 rightwards, and upwards.
Options = Callable[[Size], tuple[Points, Points]]  # For a label's size: centres and headings, best first.

ON: list[Spot] = [(0, 0)]
UPRIGHT: list[Spot] = [(0, 1), (0, -1)]
AROUND: list[Spot] = [(1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)]
STRIDE = 9  # Points between the places that are tried along a line.
MERGE = 15  # Marks of one kind that are within so many points become one.
SLIGHT = 3  # The most that a label which is not needed may cover: about one bold line.
LOOK: dict[str, Any] = {
    "color": INK, "fontsize": SMALL - 1, "ha": "center", "va": "center", "zorder": 5, "in_layout": False,
    "rotation_mode": "anchor", **PLAIN,
}  # fmt: skip
BACKED: dict[str, Any] = {"bbox": {"facecolor": "white", "alpha": 0.8, "pad": 0.3, "linewidth": 0}}


@dataclass
class _Label:
    text: Text
    wordings: Sequence[str]  # The fullest first.
    options: Options
    needed: bool


class Labels(Artist):
    """It is drawn first and arranges the rest, since only then is the size of the axes settled.

    What is added first has the first choice, and what finds no room is left out.
    """

    zorder = -1

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax, self._labels = ax, list[_Label]()
        self._lines: list[tuple[Sequence[Point], float]] = []
        self._marks = defaultdict[str, list[Line2D]](list)
        self._counts = defaultdict[str, list[Text]](list)  # One to spare for every two marks of a kind.
        self._fitted: dict[Text, tuple[str, str]] = {}  # Each in full, and as last shown.
        self._arranged: object = None  # For which size and limits.
        self.set_in_layout(False)

    @classmethod
    def of(cls, ax: Axes) -> "Labels":
        if not (found := [artist for artist in ax.artists if isinstance(artist, cls)]):
            ax.add_artist(labels := cls(ax))
            return labels
        return found[0]

    def avoid(self, lines: Sequence[Sequence[Point]], price: float = 1) -> None:
        """Labels cover as little of these lines as they can, and never a lone point."""
        self._lines += [(line, price) for line in lines]

    def merge(self, marks: Line2D, kind: str, *, counted: bool = False) -> None:
        """Close marks of a kind become one, with their number if `counted`. Later kinds give way."""
        self._marks[kind].append(marks)
        total = sum(len(np.asarray(line.get_xydata())) for line in self._marks[kind])
        while counted and len(self._counts[kind]) < total // 2:
            self._counts[kind].append(self._text("", {"weight": "bold", **BACKED}))

    def fit(self, text: Text) -> None:
        """Shorten a text that has a row to itself, where it would run past the right of the axes."""
        self._fitted[text] = ("", "")

    def near(
        self,
        words: str,
        places: Sequence[Point],
        spots: Sequence[Spot] = AROUND,
        *,
        gap: float = 5,
        fuller: str = "",
        **look: Any,
    ) -> None:
        """Write by one of the places, `gap` points from it. `fuller` words are used if they have room."""
        self._add(words, fuller, lambda size: _beside(self._points(places), spots, gap, size), True, look)

    def along(
        self, words: str, lines: Sequence[Sequence[Point]], *, needed: bool, fuller: str = "", **look: Any
    ) -> None:
        """Write beside one of the lines. Unless it is `needed`, it hides next to nothing."""
        self._add(words, fuller, lambda size: _along(list(map(self._points, lines)), size), needed, look)

    def draw(self, renderer: RendererBase) -> None:
        ax = self._ax
        self._shorten(renderer)
        state = np.round(ax.bbox.size, 1).tolist(), ax.viewLim.bounds, ax.figure.dpi, len(self._labels)
        if state != self._arranged:
            self._arranged = state
            self._thin_ticks(renderer)
            room = Room(ax.bbox.width * self._scale, ax.bbox.height * self._scale)
            for line, price in self._lines:
                if len(line) == 1:
                    room.take(self._points(line)[0], (2, 4))
                else:
                    room.cross(self._points(line), price)
            for label in (*self._merge(room), *self._labels):
                self._place(label, room, renderer)

    @property
    def _scale(self) -> float:
        """Points to a pixel."""
        return 72 / self._ax.figure.dpi

    def _points(self, places: Any) -> Points:
        x, y = ((self._ax.transData.transform(places) - self._ax.bbox.p0) * self._scale).T
        return np.asarray(x + 1j * y)

    def _text(self, words: str, look: dict[str, Any]) -> Text:
        return self._ax.text(0, 0, words, **LOOK | look, visible=False)

    def _add(self, words: str, fuller: str, options: Options, needed: bool, look: dict[str, Any]) -> None:
        wordings = list(dict.fromkeys(filter(None, (fuller, words, shortened(words, 24)))))
        self._labels.append(_Label(self._text(words, look), wordings, options, needed))

    def _place(self, label: _Label, room: Room, renderer: RendererBase) -> None:
        for words in label.wordings:
            label.text.set(text=words, rotation=0, visible=True)
            width, height = np.multiply(label.text.get_window_extent(renderer).size, self._scale)
            centres, headings = label.options((width, height))
            prices = room.prices(centres, (width, height), headings)
            if prices.min(initial=math.inf) < (math.inf if label.needed else SLIGHT):
                best = np.argmin(prices + np.linspace(0, 1, len(prices)))
                room.take(centres[best], (width, height), headings[best])
                pixel = np.array([centres[best].real, centres[best].imag]) / self._scale + self._ax.bbox.p0
                label.text.set_position(tuple(self._ax.transData.inverted().transform(pixel)))
                label.text.set_rotation(np.angle(headings[best], deg=True))
                return
        label.text.set_visible(False)

    def _merge(self, room: Room) -> Iterator[_Label]:
        """Show the marks that stand for others, and give the labels that count them."""
        shown: list[complex] = []
        for kind, lines in self._marks.items():
            owners = [(line, n) for line in lines for n in range(len(np.asarray(line.get_xydata())))]
            points = self._points(np.vstack([line.get_xydata() for line in lines]))
            size, spare, kept = lines[0].get_markersize(), list(self._counts[kind]), defaultdict(list)
            for text in spare:
                text.set_visible(False)
            for index, count in clusters(points, MERGE if spare else size + 1):
                if all(abs(points[index] - other) > size + 1 for other in shown):
                    shown.append(points[index])
                    kept[owners[index][0]].append(owners[index][1])
                    room.take(points[index], (size - 2, size))
                    if count > 1 and spare:
                        yield _Label(spare.pop(), [str(count)], _by(points[index : index + 1], size), True)
            for line in lines:
                line.set(markevery=kept[line] or None, visible=bool(kept[line]))

    def _shorten(self, renderer: RendererBase) -> None:
        for text, (full, shown) in self._fitted.items():
            full = full if text.get_text() == shown else text.get_text()  # Its owner may have changed it.
            text.set_text(shown := full)
            while len(shown) > 1 and (box := text.get_window_extent(renderer)).x1 > self._ax.bbox.x1:
                share = max(0, self._ax.bbox.x1 - box.x0) / box.width
                text.set_text(shown := shortened(full, max(1, min(len(shown) - 1, int(len(shown) * share)))))
            self._fitted[text] = full, shown

    def _thin_ticks(self, renderer: RendererBase) -> None:
        for axis in self._ax.xaxis, self._ax.yaxis:
            last, (low, high) = None, sorted(axis.get_view_interval())
            for text, place in zip(axis.get_majorticklabels(), axis.get_majorticklocs(), strict=False):
                if text.get_text() and low <= place <= high:
                    box = text.get_window_extent(renderer).padded(2 / self._scale, 0)
                    crowded = last is not None and box.overlaps(last)
                    # Unlike one that is not visible, it keeps its margin, so the layout stays as it is.
                    text.set_alpha(0 if crowded else None)
                    last = last if crowded else box


def _by(mark: Points, side: float) -> Options:
    return lambda size: _beside(mark, AROUND, side / 2 + 3, size)


def _beside(places: Points, spots: Sequence[Spot], gap: float, size: Size) -> tuple[Points, Points]:
    steps = [complex(right * (size[0] / 2 + gap), up * (size[1] / 2 + gap)) for right, up in spots]
    centres = (places[:, None] + steps).ravel()
    return centres, np.ones_like(centres)


def _along(lines: Sequence[Points], size: Size) -> tuple[Points, Points]:
    """Parallel to the chord that the label spans, on either side, and not where a train only stands."""
    span, centres, headings = math.ceil(size[0] / STRIDE), list[Points](), list[Points]()
    for line in lines:
        steps = dots(line, STRIDE)
        reach = min(span, len(steps) - 1)
        chords, middles = steps[reach:] - steps[:-reach], (steps[reach:] + steps[:-reach]) / 2
        # A line that doubles back or turns a corner has a short chord.
        straight = np.abs(chords) > 0.85 * reach * np.abs(np.diff(steps)).max()
        moves = np.convolve(np.abs(np.diff(steps).imag) > 0.01, np.ones(reach), "valid")
        usable = straight & (moves > 0.7 * reach)
        heading = chords[usable] / np.abs(chords[usable])
        centres.append((middles[usable, None] + heading[:, None] * [1j, -1j] * (size[1] / 2 + 2.5)).ravel())
        headings.append(heading.repeat(2))
    return np.concatenate(centres), np.concatenate(headings)
