"""Points in the plane whose distances are close to those along a graph."""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

PIVOTS = 80  # Nodes to which every other keeps its distance. All pairs would take too long.
NEAR = 24  # And each keeps its distance to this many of its nearest.
ROUNDS = 300
ASPECT = 1.9
LONG, BEND = 70, 6.0  # A line longer than this is folded, with bends of this radius.
MARGIN = 5.0  # Between parts that are not connected.


def embed(count: int, lengths: Mapping[tuple[int, int], float]) -> np.ndarray:
    """A complex number for each node. The same graph always gives the same points."""
    ends = np.array(list(lengths), dtype=np.int32).reshape(-1, 2).T
    graph = csr_array((list(lengths.values()), tuple(ends)), shape=(count, count), dtype=float)
    parts, labels = connected_components(graph, directed=False)
    members = [np.flatnonzero(labels == part) for part in range(parts)]
    points = np.zeros(count, complex)
    shapes = [_level(_relax(graph[own][:, own])) if len(own) > 1 else points[:1].copy() for own in members]
    for own, shape in zip(members, _shelve(shapes), strict=True):
        points[own] = shape
    return points


def _relax(graph: csr_array) -> np.ndarray:
    """Sparse stress majorization, from a start by classical scaling."""
    count = graph.shape[0]
    pivots, far = _pivots(graph)
    near, close = _nearest(graph)
    others, wanted = np.hstack([np.tile(pivots, (count, 1)), near]), np.hstack([far, close])
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    weights[:, : len(pivots)] *= count / len(pivots)  # A pivot stands for the nodes round it.
    weights /= weights.sum(axis=1, keepdims=True)
    points = _scaled(far)
    points *= far.sum() / np.abs(points[:, None] - points[pivots]).sum()
    # Twin branches start on top of each other, and need a nudge to part.
    points += 0.05 * np.exp(2.4j * np.arange(count))
    pulls = weights * wanted
    for _ in range(ROUNDS):
        anchors = points[others]
        away = points[:, None] - anchors
        goal = (weights * anchors + away * (pulls / (np.abs(away) + 1e-9))).sum(axis=1)
        points += 0.8 * (goal - points)  # A full step would swing to and fro.
    return points


def _pivots(graph: csr_array) -> tuple[list[int], np.ndarray]:
    """Nodes that lie far apart, and each node's distances to them."""
    pivots, rows, gap = [], [], np.full(graph.shape[0], np.inf)
    for _ in range(min(PIVOTS, len(gap))):
        pivots.append(int(gap.argmax()))
        rows.append(dijkstra(graph, directed=False, indices=pivots[-1]))
        gap = np.minimum(gap, rows[-1])
    return pivots, np.array(rows).T


def _nearest(graph: csr_array) -> tuple[np.ndarray, np.ndarray]:
    nodes, distances, count = [], [], graph.shape[0]
    for some in np.array_split(np.arange(count), count // 256 + 1):
        rows = dijkstra(graph, directed=False, indices=some, limit=NEAR * graph.data.mean())
        nodes.append(np.argsort(rows, kind="stable")[:, :NEAR].copy())
        distances.append(np.take_along_axis(rows, nodes[-1], axis=1))
    return np.vstack(nodes), np.nan_to_num(np.vstack(distances), posinf=0)


def _scaled(distances: np.ndarray) -> np.ndarray:
    squares = distances**2 - (distances**2).mean(axis=0)
    vectors, values, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    x, y = (vectors[:, :2] * np.sqrt(values[:2])).T
    return x + 1j * y


def _level(points: np.ndarray) -> np.ndarray:
    """Lengthwise, with the first node on the left, and in the corner."""
    points = points - points.mean()
    points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    if points[0].real > 0:
        points = -points
    if np.ptp(points.real) > LONG and np.ptp(points.imag) < BEND:
        points = _folded(points - points.real.min())
    # Screens are wide, so a round shape gains room by being stretched.
    stretch = np.clip(ASPECT * np.ptp(points.imag) / np.ptp(points.real), 1, ASPECT)
    points = stretch * points.real + 1j * points.imag
    return points - complex(points.real.min(), points.imag.min())


def _folded(points: np.ndarray) -> np.ndarray:
    """A long line, wound to and fro in rows."""
    length = points.real.max()
    pitch = length / np.ceil((length / (6 * BEND)) ** 0.5) + np.pi * BEND / 2
    straight = pitch - np.pi * BEND
    row, along = np.divmod(points.real, pitch)
    back = row % 2 == 1
    radius = BEND - np.where(back, -points.imag, points.imag)
    turned = np.maximum(along - straight, 0) / BEND
    x = np.minimum(along, straight) + radius * np.sin(turned)
    return np.where(back, straight - x, x) + 1j * (BEND * (2 * row + 1) - radius * np.cos(turned))


def _shelve(shapes: list[np.ndarray]) -> list[np.ndarray]:
    """In rows, to fill a wide picture."""
    sizes = [(shape.real.max() + MARGIN, shape.imag.max() + MARGIN) for shape in shapes]
    width = (ASPECT * sum(w * h for w, h in sizes)) ** 0.5
    placed, x, y, bottom = [], 0.0, 0.0, 0.0
    for shape, (w, h) in zip(shapes, sizes, strict=True):
        if x and x + w > width:
            x, y = 0.0, bottom
        placed.append(shape + complex(x, y))
        x, bottom = x + w, max(bottom, y + h)
    return placed
