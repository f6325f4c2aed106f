"""Write names along lines, wherever there is room."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Any

from matplotlib.axes import Axes

from sim.figures.paths import Point
from sim.figures.style import INK, PLAIN

SIZE, CELL = 7, 4  # Points: the text, and the grid that says where there is room.
Cell = tuple[int, int]
LOOK: dict[str, Any] = {
    "color": INK, "fontsize": SIZE, "ha": "center", "va": "center", "zorder": 3, "in_layout": False,
    "rotation_mode": "anchor", "transform_rotates_text": True,
    "bbox": {"facecolor": "white", "alpha": 0.8, "pad": 0, "linewidth": 0},
}  # fmt: skip


class Labeller:
    """The axes' limits must be final. Room is reckoned in points, a little less than the axes will have."""

    def __init__(self, ax: Axes, lines: Mapping[str, Sequence[list[Point]]]) -> None:
        self._ax, box = ax, ax.get_window_extent()
        self._limits = ax.get_xlim(), ax.get_ylim()
        self._size = 72 * box.width / ax.figure.dpi, 72 * box.height / ax.figure.dpi
        self._lines = {name: [list(map(self._on_page, line)) for line in own] for name, own in lines.items()}
        self._taken: set[Cell] = set()
        self._crossed: dict[Cell, set[str]] = defaultdict(set)
        for name, own in self._lines.items():
            for a, b in (pair for line in own for pair in pairwise(line)):
                for point in _along(a, b, CELL / 2):
                    self._crossed[_cell(point)].add(name)

    def write(self, name: str, gid: str, *, needed: bool, each: bool = False) -> None:
        """Once, or along `each` of the name's lines."""
        for lines in ([line] for line in self._lines[name]) if each else [self._lines[name]]:
            self._write(name, gid, lines, needed)

    def _write(self, name: str, gid: str, lines: Sequence[list[Point]], needed: bool) -> None:
        """Where it hides least of other lines. It is left out if it would hide any, unless it is `needed`."""
        best, least = None, math.inf if needed else 1
        for a, b in (pair for line in lines for pair in pairwise(line) if pair[0][1] != pair[1][1]):
            angle = math.atan2(b[1] - a[1], b[0] - a[0])
            for point, side in product(list(_along(a, b, 2 * SIZE))[1:-1] or [_between(a, b, 0.5)], (1, -1)):
                centre = _moved(point, angle + math.pi / 2, side * (SIZE / 2 + 2.2))
                head, tail = (_moved(centre, angle, way * 0.31 * SIZE * len(name)) for way in (-1, 1))
                dots = list(_along(head, tail, CELL))
                cells = set(map(_cell, dots))
                inside = all(
                    CELL < v < size - CELL for dot in dots for v, size in zip(dot, self._size, strict=True)
                )
                hidden = sum(len(self._crossed.get(cell, {name}) - {name}) for cell in cells)
                if inside and hidden < least and self._taken.isdisjoint(cells):
                    best, least = (centre, angle, cells), hidden
            if least == 0:
                break
        if best:
            centre, angle, cells = best
            self._taken |= {(x + dx, y + dy) for x, y in cells for dx, dy in product(range(-2, 3), repeat=2)}
            tip = self._in_data(_moved(centre, angle, 1))
            x, y = self._in_data(centre)
            self._ax.text(
                x,
                y,
                name,
                gid=gid,
                rotation=math.degrees(math.atan2(tip[1] - y, tip[0] - x)),
                **LOOK,
                **PLAIN,
            )

    def _on_page(self, point: Point) -> Point:
        x, y = (
            (v - a) / (b - a) * size for v, (a, b), size in zip(point, self._limits, self._size, strict=True)
        )
        return x, y

    def _in_data(self, point: Point) -> Point:
        x, y = (
            a + v / size * (b - a) for v, (a, b), size in zip(point, self._limits, self._size, strict=True)
        )
        return x, y


def _cell(point: Point) -> Cell:
    return int(point[0] // CELL), int(point[1] // CELL)


def _between(a: Point, b: Point, share: float) -> Point:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])


def _along(a: Point, b: Point, step: float) -> Iterator[Point]:
    count = min(1000, max(1, math.ceil(math.dist(a, b) / step)))
    return (_between(a, b, number / count) for number in range(count + 1))


def _moved(point: Point, angle: float, distance: float) -> Point:
    return point[0] + distance * math.cos(angle), point[1] + distance * math.sin(angle)
