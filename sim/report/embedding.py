"""Points in the plane whose distances are close to those along a graph."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

PIVOTS = 80  # Nodes to which every other keeps its distance. All pairs would take too long.
NEAR = 24  # And each keeps its distance to this many of its nearest.
ROUNDS = 300
ASPECT = 1.9


def embed(graph: csr_array) -> np.ndarray:
    """A complex number for each node of a connected graph."""
    return _level(_relax(graph))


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
    """Lengthwise, with the first node on the left."""
    points = points - points.mean()
    points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    if points[0].real > 0:
        points = -points
    # Screens are wide, so a round shape gains room by being stretched.
    stretch = np.clip(ASPECT * np.ptp(points.imag) / np.ptp(points.real), 1, ASPECT)
    return stretch * points.real + 1j * points.imag
