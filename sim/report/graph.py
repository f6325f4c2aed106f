"""Places and the lines between them, as much as a layout needs to know. Points are complex numbers."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

Pair = tuple[int, int]


class Graph(NamedTuple):
    lengths: Mapping[
        Pair, float
    ]  # The room that each line needs, from centre to centre. The lesser is first.
    widths: Sequence[float]  # Of each place, across its tracks.
    sides: Sequence[
        Mapping[int, int]
    ]  # The end of each place, -1 or 1, from which each neighbour is reached.

    def matrix(self) -> csr_array:
        ends, count = np.array(list(self.lengths), dtype=np.int32).reshape(-1, 2).T, len(self.widths)
        return csr_array((list(self.lengths.values()), tuple(ends)), shape=(count, count), dtype=float)

    def parts(self) -> list[list[int]]:
        """The places of each part that is connected."""
        count, labels = connected_components(self.matrix(), directed=False)
        return [np.flatnonzero(labels == part).tolist() for part in range(count)]

    def only(self, places: Sequence[int]) -> "Graph":
        """Some whole parts, with their places in rising order, numbered afresh."""
        new = {place: number for number, place in enumerate(places)}
        return Graph(
            {(new[a], new[b]): self.lengths[a, b] for a in places for b in self.sides[a] if a < b},
            [self.widths[place] for place in places],
            [{new[other]: side for other, side in self.sides[place].items()} for place in places],
        )


def crossings(points: np.ndarray, pairs: Collection[Pair]) -> int:
    """How many times the straight lines between these pairs of points cross."""
    start, end = points[np.array(list(pairs), dtype=int).reshape(-1, 2).T]
    first, last = (((at - start[:, None]) * (end - start).conj()[:, None]).imag for at in (start, end))
    parted = first * last < -1e-9
    return int((parted & parted.T).sum()) // 2
