"""Where on a sheet there is still room for a label. All lengths are points."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

CELL = 2  # The side of the squares in which room is reckoned.
MOST_DOTS = 4000  # Along one line, which may run far outside the sheet.
Points = NDArray[np.complex128]  # x + iy.
Size = tuple[float, float]


class Room:
    """A label may cover lines, at a price, but never another label or a mark, and never the edge."""

    def __init__(self, width: float, height: float) -> None:
        self._price = np.zeros((int(width / CELL) + 2, int(height / CELL) + 2))
        self._price[[0, -1], :] = self._price[:, [0, -1]] = math.inf

    def cross(self, line: Points, price: float) -> None:
        self._price[self._cells(dots(line, CELL / 2))] += price

    def take(self, centre: complex, size: Size, heading: complex = 1) -> None:
        # The margin is what makes a coarse grid safe.
        box = _box((size[0] + 2 * CELL, size[1] + CELL), CELL / 2)
        self._price[self._cells(centre + heading * box)] = math.inf

    def prices(self, centres: Points, size: Size, headings: Points) -> NDArray[np.float64]:
        """Of a box at each centre, turned to its heading."""
        return self._price[self._cells(centres[:, None] + headings[:, None] * _box(size, CELL))].sum(axis=1)

    def _cells(self, points: Points) -> tuple[NDArray[np.intp], ...]:
        return tuple(
            np.clip(along / CELL + 1, 0, count - 1).astype(np.intp)
            for along, count in zip((points.real, points.imag), self._price.shape, strict=True)
        )


def dots(line: Points, step: float) -> Points:
    """Points at even steps along a line, with both its ends."""
    way = np.append(0, np.abs(np.diff(line)).cumsum())
    return np.interp(np.linspace(0, way[-1], min(MOST_DOTS, int(way[-1] / step) + 2)), way, line)


def clusters(points: Points, radius: float) -> Iterator[tuple[int, int]]:
    """The index of each point that stands for those round it, and for how many it stands."""
    left = np.ones(len(points), dtype=bool)
    for index, point in enumerate(points):
        if left[index]:
            near = left & (np.abs(points - point) < radius)
            left &= ~near
            yield index, int(near.sum())


def _box(size: Size, step: float) -> Points:
    x, y = (np.linspace(-side / 2, side / 2, math.ceil(side / step) + 1) for side in size)
    return np.asarray(x[:, None] + 1j * y).ravel()
