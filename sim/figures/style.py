"""What the figures share: colours, clock axes, and text that stays text."""

from collections.abc import Iterable, Mapping, Sequence
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from scenarios import Scenario
from scenarios.clock import clock

# Okabe and Ito's colours, which stay apart under the common kinds of colour-blindness.
BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION = "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION)
NAVY, RUST, PINE, AMBER = "#08467E", "#9C3400", "#00614A", "#FFCB52"  # Darker or lighter, to differ in grey.
INK, SLATE, GREY, GRID = "#222222", "#666666", "#8A8A8A", "#E8E8E8"
SMALL = 8  # Points.
HANDLE = 7  # The letters' room that a legend's sample and gaps take.
# For any text that a user wrote, or `$x_$` would be read as mathematics.
PLAIN: Mapping[str, Any] = {"parse_math": False, "usetex": False}


class _Shown(Figure):
    """A notebook shows a plain `Figure` only once pyplot has set it up. Unknown to pyplot, it shows once."""

    def _repr_png_(self) -> bytes:
        file = BytesIO()
        self.savefig(file, format="png")
        return file.getvalue()

    def __repr__(self) -> str:
        return super().__repr__().replace(type(self).__name__, "Figure")


def axes(ax: Axes | None, width: float = 10, height: float = 5) -> Axes:
    """The user's axes, or those of a new figure of that size in inches."""
    if ax is None:
        ax = _Shown(figsize=(width, height), layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def clock_axis(axis: Axis, start: float, until: float) -> None:
    """Mark seconds after midnight as clock times, at round steps."""
    steps = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 14400)
    minutes = next((step for step in steps if (until - start) / 60 / step <= 12), steps[-1])
    axis.set_major_locator(MultipleLocator(60 * minutes))
    axis.set_major_formatter(FuncFormatter(lambda seconds, _: clock(round(seconds))))
    axis.set_label_text("Time of day")


def shortened(text: str, most: int) -> str:
    """In at most so many letters. The middle goes, since names often differ only at their ends."""
    if len(text) <= most:
        return text
    tail = max(0, most - 1) // 2
    return f"{text[: max(0, most - 1 - tail)]}…{text[len(text) - tail :]}"


def letters(ax: Axes, like: Sequence[str] = ()) -> int:
    """About how many small letters fit across the axes, if they are as wide as those of these texts."""
    longest = max(like, key=len, default="") or "x"
    wide = sum(letter.isupper() or letter in "mw" or ord(letter) > 0x2E7F for letter in longest) / len(
        longest
    )
    return int(ax.bbox.width / ax.figure.dpi * 72 / (SMALL * (0.55 + 0.45 * wide)))


def legend(ax: Axes, entries: Iterable[tuple[Any, str]], columns: int = 5) -> None:
    """A legend of handles and their labels, below the axes, in at most so many columns."""
    if pairs := list(entries):
        room = letters(ax, [label for _, label in pairs])
        pairs = [(handle, shortened(label, max(8, min(90, room - 2 * HANDLE)))) for handle, label in pairs]
        widths = [len(label) + HANDLE for _, label in pairs]
        while columns > 1 and sum(max(c, default=0) for c in np.array_split(widths, columns)) > room:
            columns -= 1
        # Matplotlib would drop a label that begins with an underscore, so the texts are set afterwards.
        box = ax.legend(
            [handle for handle, _ in pairs],
            ["x"] * len(pairs),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=4.5,
            ncols=columns,
            columnspacing=1.4,
            fontsize=SMALL,
            frameon=False,
        )
        for text, (_, label) in zip(box.get_texts(), pairs, strict=True):
            text.set(text=label, **PLAIN)


def train_ids(scenario: Scenario) -> dict[str, str]:
    """How the `gid` of each train's artists begins. The report finds a train in a figure by it."""
    return {name: f"train-{number}-" for number, name in enumerate(scenario.trains)}
