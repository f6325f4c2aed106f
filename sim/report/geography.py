"""Places where they lie on the ground, moved apart where their tracks would have no room."""

from collections.abc import Mapping

import numpy as np
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from sim.report.graph import Graph

ROOMY = 75  # The percentage of lines that are long enough without being stretched.
CLEAR = 1.6  # Between the edges of places.
ROUNDS = 120


def on_the_map(graph: Graph, positions: Mapping[int, tuple[float, float]]) -> np.ndarray:
    """With north at the top. Each connected part needs a place with a latitude and a longitude."""
    points = _filled(graph, list(positions), _projected(np.array(list(positions.values()))))
    pairs = np.array(list(graph.lengths), dtype=int).reshape(-1, 2)
    needed, lengths = np.array(list(graph.lengths.values())), np.abs(np.subtract(*points[pairs.T]))
    if (apart := lengths > 1e-7).any():
        points *= np.percentile(needed[apart] / lengths[apart], ROOMY)
    return _spread(points, pairs, needed, np.array(graph.widths))


def _projected(degrees: np.ndarray) -> np.ndarray:
    north, east = degrees.T
    east = (east - east[0] + 180) % 360 - 180  # Across the date line too.
    return east * np.cos(np.radians(north.mean())) - 1j * (north - north[0])


def _filled(graph: Graph, known: list[int], at: np.ndarray) -> np.ndarray:
    """A place without a position, such as a junction, lies amid its neighbours."""
    points = np.zeros(len(graph.widths), complex)
    points[known] = at
    if len(free := np.setdiff1d(np.arange(len(points)), known)):
        pulls = graph.matrix().power(-1)
        rows = laplacian(pulls + pulls.T).tocsr()[free].astype(complex)
        points[free] = spsolve(rows[:, free], -(rows @ points))
    return points


def _spread(points: np.ndarray, pairs: np.ndarray, needed: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Lines that are too short and places that are too close push outwards, so a city swells in place."""
    points = points + 0.01 * np.exp(2.4j * np.arange(len(points)))  # Twins need a nudge to part.
    for _ in range(ROUNDS):
        tree = KDTree(np.column_stack([points.real, points.imag]))
        close = tree.query_pairs(CLEAR + widths.max(), output_type="ndarray")
        a, b = np.vstack([pairs, close]).T
        away = points[a] - points[b]
        lack = np.maximum(np.concatenate([needed, CLEAR + widths[close].mean(axis=1)]) - np.abs(away), 0)
        push = 0.25 * lack * np.exp(1j * np.angle(away))
        np.add.at(points, a, push)
        np.add.at(points, b, -push)
    return points
