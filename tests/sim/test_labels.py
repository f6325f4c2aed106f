"""No word on a figure touches another or leaves the page, as measured on what is drawn."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox

import sim
from scenarios.files import loads
from sim import figures
from sim.figures.labels import Labels
from sim.figures.sidings import draw_sidings
from tests.sim.helpers import scenario_text

LONG = "WIDE Name $x_$ of " + "great length " * 9


def outlines(figure):
    """Each text that is drawn, with its box in pixels, turned as it is."""
    renderer, found = FigureCanvasAgg(figure).get_renderer(), []

    def note(text, renderer):
        if text.get_visible() and text.get_text() and text.get_alpha() != 0:
            angle, box = text.get_rotation(), text.get_window_extent(renderer)
            text.set_rotation(0)
            width, height = text.get_window_extent(renderer).size
            text.set_rotation(angle)
            level = Bbox([[-width / 2, -height / 2], [width / 2, height / 2]])
            turn = Affine2D().rotate_deg(angle).translate(*box.get_points().mean(axis=0))
            found.append((text.get_text(), Path(turn.transform(level.corners()[[0, 1, 3, 2, 0]]))))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", note)
        figure.draw(renderer)
    return found


def faults(figure):
    found, page = outlines(figure), figure.bbox.padded(0.5)
    cut = [text for text, box in found if not all(page.contains(*corner) for corner in box.vertices)]
    return cut + [(a, b) for (a, one), (b, other) in combinations(found, 2) if one.intersects_path(other)]


@pytest.fixture(scope="module")
def crowd():
    stations = [f"'{'Halt' * (n % 3 * 6)}{n}'" for n in range(20)]
    railway = f"""
        stations: [{", ".join(stations)}]
        lines: [{{between: [{", ".join(stations)}], run: 1}}]
        trains:
          - {{name: '{LONG}', every: 2, count: 12, calls: [{{at: '0', departure: 0:00}}, {stations[-1]}]}}
    """
    closure = f"closure: '0/1', from: 0:03, until: 0:15, name: '{LONG}'"
    return sim.simulate(loads(scenario_text(railway, closure)), solver="fcfs", reroute="off")


@pytest.mark.parametrize("name", ["time_distance", "track_occupation", "propagation_tree", "delay_over_time"])
def test_long_names_in_a_crowd_on_small_axes(crowd, name):
    figure = Figure(figsize=(6, 4), layout="constrained")
    getattr(figures, name)(crowd, figure.add_subplot())
    assert faults(figure) == []


def test_labels_find_room_again_when_the_figure_changes_size():
    figure = Figure(figsize=(8, 8), layout="constrained")
    labels = Labels.of(ax := figure.add_subplot())
    for number, line in enumerate(np.sort(np.random.default_rng(0).random((40, 2, 2)), axis=1)):
        labels.along(f"train {number}", [line], needed=True)
    assert faults(figure) == []
    before = sum(text.get_visible() for text in ax.texts)
    figure.set_size_inches(2, 2)
    assert faults(figure) == []
    assert 0 < sum(text.get_visible() for text in ax.texts) < before


def test_marks_that_would_overlap_become_one_with_their_number():
    ax = Figure().add_subplot(xlim=(0, 1), ylim=(0, 1))
    marks = [ax.plot(x, [0.5] * len(x), "x")[0] for x in ([0.5, 0.501, 0.9], [0.502])]
    for line in marks:
        Labels.of(ax).merge(line, "Conflict", counted=True)
    assert "3" in [text for text, _ in outlines(ax.figure)]
    assert (marks[0].get_markevery(), marks[1].get_visible()) == ([0, 2], False)


def test_stock_in_sidings_is_counted():
    ax = Figure().add_subplot(xlim=(0, 100))
    draw_sidings(ax, [(-10, 50), (20, 200), (50, 60), (55, 70)], 0)
    assert [text.get_text() for text in ax.texts] == ["up to 3 sets"]
