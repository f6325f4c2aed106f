"""Which way to draw a network: a line straight, a map where there are positions, or else by its links."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sim.report.embedding import ASPECT, embed
from sim.report.geography import on_the_map
from sim.report.graph import Graph, crossings
from sim.report.lanes import in_lanes

MARGIN = 4.0  # Between parts that are not connected.


class Layout(NamedTuple):
    centres: np.ndarray
    level: bool = False  # Whether every station lies from left to right.
    mapped: bool = False  # Whether north is at the top.


def lay_out(graph: Graph, positions: Mapping[int, tuple[float, float]]) -> Layout:
    """The same graph always gives the same points."""
    parts, shapes = graph.parts(), list[tuple[list[int], Layout]]()
    # A few positions make no map, as all that lies beyond them would be heaped on the last.
    located = [part for part in parts if 2 * sum(place in positions for place in part) >= len(part)]
    if not all(_is_line(graph, part) for part in located):
        places = sorted(place for part in located for place in part)
        known = {number: positions[place] for number, place in enumerate(places) if place in positions}
        shapes.append((places, Layout(on_the_map(graph.only(places), known), mapped=True)))
        parts = [part for part in parts if part not in located]
    shapes += [(part, _by_links(graph.only(part))) for part in parts]
    level = all(shape.level for _, shape in shapes)
    centres = np.zeros(len(graph.widths), complex)
    shelved = _shelve([(shape.centres, max(graph.widths[p] for p in own)) for own, shape in shapes], level)
    for (own, _), points in zip(shapes, shelved, strict=True):
        centres[own] = points
    return Layout(centres, level, any(shape.mapped for _, shape in shapes))


def _is_line(graph: Graph, part: list[int]) -> bool:
    neighbours = [len(graph.sides[place]) for place in part]
    return max(neighbours) <= 2 and min(neighbours) < 2


def _by_links(graph: Graph) -> Layout:
    """Lanes read best, unless they cross more than a free layout does."""
    if _is_line(graph, list(range(len(graph.widths)))):  # It is straight even where trains must reverse.
        graph = graph._replace(
            sides=[dict(zip(sorted(own)[::-1], (1, -1), strict=False)) for own in graph.sides]
        )
    lanes = in_lanes(graph)
    if lanes is None:
        return Layout(embed(graph.matrix()))
    crossed = crossings(lanes, graph.lengths) if np.ptp(lanes.imag) else 0
    if crossed and crossings(free := embed(graph.matrix()), graph.lengths) < crossed:
        return Layout(free)
    return Layout(lanes, level=True)


def _shelve(shapes: list[tuple[np.ndarray, float]], stacked: bool) -> list[np.ndarray]:
    """Points, each set with the width of its widest place, one under another or in rows to fill a picture."""
    sizes = [(np.ptp(points.real) + MARGIN, np.ptp(points.imag) + wide + MARGIN) for points, wide in shapes]
    width = 0 if stacked else (ASPECT * sum(w * h for w, h in sizes)) ** 0.5
    placed, x, y, bottom = [], 0.0, 0.0, 0.0
    for (points, wide), (w, h) in zip(shapes, sizes, strict=True):
        if x and x + w > width:
            x, y = 0.0, bottom
        placed.append(points + complex(x - points.real.min(), y + wide / 2 - points.imag.min()))
        x, bottom = x + w, max(bottom, y + h)
    return placed
