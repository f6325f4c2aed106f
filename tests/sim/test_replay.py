"""The replay: how it lays a network out, when it opens, and what a browser then shows."""

from itertools import combinations, pairwise

import numpy as np
import pytest

import scenarios
import sim
from scenarios.network import Block, Link, Network
from sim.analysis.places import Places
from sim.report import page
from sim.report.graph import crossings
from sim.report.replay import replay
from sim.report.schematic import schematic
from tests.sim.helpers import SINGLE_TRACK, movements, play

# Notes the box of each text on the map since it was last cleared.
SPY = """
const { fillText, reset } = CanvasRenderingContext2D.prototype;
Object.assign(CanvasRenderingContext2D.prototype, {
  reset() { window.texts = []; reset.call(this); },
  fillText(text, x, y) {
    const half = this.measureText(text).width / 2;
    window.texts.push([text, x - half, x + half, y - 6, y + 6]);
    fillText.call(this, text, x, y);
  },
});
"""


def railway(rows):
    """Blocks that follow each other. A capital is a station."""
    names = dict.fromkeys(" ".join(rows).split())
    blocks = {n: Block(n, n, "platform") if n[0].isupper() else Block(n) for n in names}
    return Network(blocks, {(a, b): Link(a, "B", b, "A") for row in rows for a, b in pairwise(row.split())})


def centres(rows, positions):
    return {label.name: label.centre for label in schematic(railway(rows), positions).labels}


@pytest.mark.parametrize(
    "rows",
    [
        ["A a b B c C"],
        ["A a B b C c D d A"],
        ["a b c d a"],
        ["A a b B", "a c C", "b d"],
        ["A a B", "C b D", "E", "c"],
        ["A a b A"],
        [" ".join(f"S{i} s{i}" for i in range(80))],
    ],
    ids=["line", "ring", "ring without stations", "forks", "parts", "loop", "long line"],
)
def test_the_schematic_keeps_blocks_apart_and_links_short(rows):
    network = railway(rows)
    ends = schematic(network, {}).ends
    middles = [(ends[name, "A"] + ends[name, "B"]) / 2 for name in network.blocks]
    assert min(abs(a - b) for a, b in combinations(middles, 2)) > 0.3
    assert max(abs(ends[a, "B"] - ends[b, "A"]) for a, b in network.links) < 4


def test_a_line_is_straight_however_long_it_is_and_however_it_winds():
    winding = {f"S{i}": (np.sin(i / 9), np.cos(i / 9)) for i in range(80)}
    points = np.array(list(centres([" ".join(f"S{i} s{i}" for i in range(80))], winding).values()))
    assert np.ptp(points.imag) == 0 and len(set(np.sign(np.diff(points.real)))) == 1


def test_branches_and_loops_lie_level_and_do_not_cross():
    rows = ["A a B b C c D d E e F", "A f G g H h I", "B i J j K", "C k L", "M l E", "D m N n F"]
    at = centres(rows, {})
    pairs = [(list(at).index(a), list(at).index(b)) for row in rows for a, b in pairwise(row.split()[::2])]
    assert schematic(railway(rows), {}).level and not crossings(np.array(list(at.values())), pairs)


def test_a_network_follows_the_ground_across_the_date_line_and_makes_room():
    rows = ["W a M b E", "M c N", "M d X e S", "S f Twin", "Far g Off"]
    ground = {"W": (0, 179), "M": (0, 180), "E": (0, -179), "N": (1, 180), "S": (-2, 180), "Twin": (-2, 180)}
    at = centres(rows, ground)
    assert at["W"].real < at["M"].real < at["E"].real
    assert at["N"].imag < at["M"].imag < at["X"].imag < at["S"].imag
    assert min(abs(a - b) for a, b in combinations(at.values(), 2)) > 1.5


def test_it_opens_while_the_closure_holds_a_train():
    data = replay(play(SINGLE_TRACK, "closure: A-B/1/1, from: 0:05, until: 0:25"))
    assert 12 * 60 <= data["opening"] < 25 * 60


def test_the_slider_shows_trains_and_closures_as_they_were(visit):
    run = play(
        SINGLE_TRACK, "closure: A-B/1/1, from: 0:11, until: 0:25", "breakdown: 2, train: down, from: 0:15"
    )
    tab, places = visit(page(run, [])), Places(run.scenario)
    tab.select_option("#pick", label="up")

    def at(time, part):
        tab.fill("#time", str(time))
        return tab.text_content(part)

    for row in (row for row in movements(run, "up") if row.left != row.entered):
        where = places.where([row.block]) if row.station else "between A and B"
        for time in row.entered, row.left - 1:
            assert at(time, "#positions .picked").startswith(f"up {where}")
    assert at(row.left, "#positions .picked") == "up is not in the network"
    assert "held 13 min, waiting for " in at(16 * 60, "#positions") and "broken down" in tab.text_content(
        "#positions"
    )
    shown = [at(60 * minute, "#restrictions") for minute in (10, 11, 25)]
    assert shown == ["", "In force: closed until 00:25 between A and B.", ""]


def test_a_phone_opens_on_the_closure_with_whole_labels_that_keep_apart(visit):
    tab = visit("")
    tab.add_init_script(SPY)
    tab.set_viewport_size({"width": 390, "height": 800})
    visit(page(sim.simulate(scenarios.load("blockage"), solver="fcfs"), []))
    texts, size = tab.wait_for_function("window.texts").json_value(), tab.locator("#map").bounding_box()
    assert {"fallen tree", "Clover", "Damson"} <= {text for text, *_ in texts}
    for _, left, right, top, bottom in texts:
        assert left >= 0 and right <= size["width"] and top >= 0 and bottom <= size["height"]
    for a, b in combinations(texts, 2):
        assert a[2] <= b[1] or b[2] <= a[1] or a[4] <= b[3] or b[4] <= a[3]
    assert tab.evaluate("document.documentElement.scrollWidth") == 390
