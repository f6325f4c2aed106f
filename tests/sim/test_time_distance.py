"""The diagram has each train where its movements say, and the marks where they belong."""

import pytest
from matplotlib.figure import Figure

import scenarios
import sim
from sim.figures import time_distance
from sim.figures.gallery import gallery
from sim.figures.style import train_ids
from tests.sim.helpers import play
from tests.sim.railways import random_scenario
from tests.sim.test_dispatching import PARALLEL, meet
from tests.sim.test_portions import DIVIDE, JOIN

FORK = """
    stations: [A, B, C, D, E]
    lines: [{between: [A, B, C, D], run: 5}, {between: [B, E], run: 5}]
    trains:
      - {name: main, every: 15, count: 2, calls: [{at: A, departure: 0:00}, D]}
      - {name: branch, calls: [{at: A, departure: 0:07}, E]}
"""


def stations(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def drawn(run, ax, train, what):
    """The points of one of a train's lines, as minutes and shares of the way down."""
    gid, length = train_ids(run.scenario)[train] + what, max(ax.get_yticks())
    return [(x / 60, y / length) for line in ax.lines if line.get_gid() == gid for x, y in line.get_xydata()]


def test_a_held_train_its_timetable_and_its_conflict():
    run = play(meet())
    ax = time_distance(run, corridor=["A", "B"])
    assert drawn(run, ax, "down", "actual") == [(0, 0), (10, 1)]
    assert drawn(run, ax, "up", "planned") == [(2, 1), (12, 0)]
    assert drawn(run, ax, "up", "actual")[-2:] == [(11, 1), (21, 0)]
    assert drawn(run, ax, "up", "held") == [(2, 1), (11, 1)]
    assert [time for time, _ in drawn(run, ax, "up", "conflict")] == [2]
    assert ax.xaxis.get_major_formatter()(25 * 3600 + 600, 0) == "25:10"


def test_a_breakdown_stands_on_the_line_and_a_reroute_is_marked():
    run = play(meet(PARALLEL), "breakdown: 4, train: down, from: 0:03", reroute="paper")
    ax = time_distance(run, corridor=["A", "B"])
    assert drawn(run, ax, "down", "actual")[-3:] == [(10, 1), (14, 1), (14, 1)]
    assert len(drawn(run, ax, "up", "rerouted")) == 1 and not drawn(run, ax, "down", "rerouted")


def test_closures_are_shaded_and_blocks_make_a_stairway():
    run = play(meet().replace("run: 10", "run: 10, blocks: 2"), "closure: A-B/1/2, from: 0:30, until: 0:40")
    ax = time_distance(run, Figure().add_subplot(), corridor=["A", "B"], until=3600, blocks=True)
    boxes = {c.get_gid(): [path.get_extents().bounds for path in c.get_paths()] for c in ax.collections}
    assert boxes[None] == [(1800, 300, 600, 300)]
    assert boxes["train-0-blocks"][1:3] == [(0, 0, 360, 300), (300, 300, 360, 300)]


def test_trains_stand_out_by_their_fate_in_grey_too():
    run = play(FORK.replace("every: 15", "every: 40"), "delay: 5, train: main-1")
    ax = time_distance(run, corridor=["A", "D"])
    lines = {line.get_gid(): line for line in ax.lines}
    disrupted, late, on_time = (
        lines[train_ids(run.scenario)[name] + "actual"] for name in ("main-1", "branch", "main-2")
    )
    assert disrupted.get_linewidth() > late.get_linewidth() > on_time.get_linewidth()
    assert "main-1 loses 5 min" in [text.get_text() for text in ax.texts]


@pytest.mark.parametrize(("closed", "kind"), [("A-B", "Closed"), ("A-B/1", "Partly closed")])
def test_a_closure_says_whether_a_track_is_left(closed, kind):
    ax = time_distance(
        play(
            FORK + "      - {name: back, calls: [{at: B, departure: 0:10}, A]}",
            f"closure: {closed}, until: 0:01",
        )
    )
    assert ax.get_legend().get_texts()[-1].get_text() == kind


def test_a_portion_is_marked_where_it_divides_or_joins():
    for railway, train, minute in (DIVIDE, "rear", 432), (JOIN, "branch", 435):
        run = play(railway)
        ax = time_distance(run, corridor=["A", "S"])
        assert drawn(run, ax, train, "divides-or-joins") == [(minute, 0.5)]


def test_it_picks_the_main_line_and_then_the_branch_or_takes_the_users():
    run = play(FORK)
    diagrams = [p.figure.axes[0] for p in gallery(run) if p.name.startswith("time-distance")]
    assert [stations(ax) for ax in diagrams] == [["A", "B", "C", "D"], ["A", "B", "E"]]
    assert stations(time_distance(run, corridor=["E", "D"])) == ["E", "B", "C", "D"]
    for bad in (["A"], ["A", "X"], ["A", "D", "B"]):
        with pytest.raises(scenarios.InputError):
            time_distance(run, corridor=bad)


def test_a_long_day_shows_its_disturbed_hours():
    run = play(FORK.replace("count: 2", "count: 96"), "breakdown: 30, train: main-60, from: 14:50")
    start, until = time_distance(run).get_xlim()
    assert start < 14.8 * 3600 and 15.4 * 3600 < until < start + 10 * 3600


@pytest.mark.parametrize("seed", range(6))
def test_any_run_can_be_drawn(seed):
    pictures = gallery(sim.simulate(random_scenario(seed), solver="fcfs"))
    assert pictures[0].name == "time-distance-1"
