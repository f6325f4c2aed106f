"""What the figures draw, on cases worked out by hand."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure

import scenarios
import sim
from scenarios.files import loads
from sim.figures.annealing import energies
from sim.figures.propagation import delay_over_time, propagation_tree
from sim.figures.studies import comparison, delay_by_horizon, quality_by_time
from sim.figures.tracks import busiest_stations, track_occupation
from tests.sim.helpers import play, scenario_text
from tests.sim.railways import random_scenario
from tests.sim.test_labels import faults

ODD = "<b>R & D</b> $x_$"
# A train holds the line for 11 minutes. If the first is 5 late, the second is 4 and the third 3.
CHAIN = f"""
    stations: [Łódź, B]
    lines: [{{between: [Łódź, B], run: 10}}]
    trains:
      - {{name: '{ODD}', class: _$_$, calls: [{{at: Łódź, departure: 0:00}}, B]}}
      - {{name: b, calls: [{{at: Łódź, departure: 0:12}}, B]}}
      - {{name: c, calls: [{{at: Łódź, departure: 0:24}}, B]}}
"""
LATE = f"delay: 5, train: '{ODD}', name: $y_$"
OF_RUNS = track_occupation, propagation_tree, delay_over_time
OF_STUDIES = comparison, delay_by_horizon, quality_by_time


@pytest.fixture(scope="module")
def chain():
    return play(CHAIN, LATE, reroute="off")


@pytest.fixture(scope="module")
def queue():
    """Sixty trains with no time to spare, so that the first delays them all."""
    trains = [
        f"{{name: t{n}, calls: [{{at: A, departure: '{n * 11 // 60}:{n * 11 % 60:02}'}}, B]}}"
        for n in range(60)
    ]
    railway = f"stations: [A, B]\nlines: [{{between: [A, B], run: 10}}]\ntrains: [{', '.join(trains)}]"
    return sim.simulate(loads(scenario_text(railway, "delay: 5, train: t0")), solver="fcfs")


@pytest.fixture(scope="module")
def result():
    vary = {"solver": ["fcfs", "search"], "horizon": ["all", 5]}
    scenario = loads(scenario_text(CHAIN, LATE))
    return sim.run_study(sim.Study(scenario, vary=vary, hindsight=True, replications=2, name=ODD), jobs=1)


def with_summary(result, **columns):
    return replace(result, summary=result.summary.assign(**columns))


def drawn(ax):
    ax.figure.savefig(io.BytesIO(), format="svg")
    return ax


def words(ax):
    return [text.get_text() for text in ax.texts]


def rows(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def keys(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def marked(ax, gid):
    return ax.findobj(lambda artist: (artist.get_gid() or "").startswith(gid))


@pytest.mark.parametrize("figure", OF_RUNS)
def test_a_figure_draws_on_the_given_axes_with_odd_names_and_unique_ids(chain, figure):
    ax = Figure().add_subplot()
    assert drawn(figure(chain, ax)) is ax
    ids = [artist.get_gid() for artist in marked(ax, "train-")]
    assert len(ids) == len(set(ids))


@pytest.mark.parametrize("seed", range(4))
def test_any_railway_can_be_drawn(seed):
    run = sim.simulate(random_scenario(seed), solver="fcfs")
    for figure in OF_RUNS:
        assert np.isfinite(figure(run).get_xlim()).all()


def test_a_late_train_is_drawn_after_its_plan(chain):
    ax = drawn(track_occupation(chain, station="B"))
    [planned], [actual] = (
        [bar for bar in ax.patches if bar in marked(ax, f"train-0-{kind}")] for kind in ("planned", "actual")
    )
    assert (planned.get_x(), actual.get_x()) == (10 * 60, 15 * 60)
    assert sum(planned.get_facecolor()[:3]) > sum(actual.get_facecolor()[:3])
    assert ODD in words(ax) and keys(ax)[:2] == ["Disrupted", "Late"]


def test_the_station_where_trains_waited_comes_first(chain):
    assert busiest_stations(chain, 5) == ["Łódź", "B"]
    ax = track_occupation(chain)
    assert "Łódź" in ax.get_title("left")
    assert list(marked(ax, "train-1-held")[0].get_xdata()) == [12 * 60, 16 * 60]


def test_a_closure_is_shaded_within_the_window():
    run = play(CHAIN, "closure: B/1, from: 0:05, until: 0:20")
    ax = track_occupation(run, station="B", start=600, until=1800)
    [shade] = ax.collections[-1].get_paths()
    assert (ax.get_xlim(), shade.get_extents().bounds) == ((600, 1800), (600, -0.5, 600, 1))
    assert "Closed 00:05–00:20" in "".join(words(drawn(ax))) and rows(ax)[0] == "Platform 1"
    assert "Closed" in keys(ax)


def test_a_long_day_is_cut_and_crowded_names_give_way(queue):
    assert np.ptp(track_occupation(queue).get_xlim()) == 130 * 60  # Twelve trains, to ten minutes.
    ax = drawn(track_occupation(queue, Figure(figsize=(3, 3)).add_subplot(), start=0))
    assert 0 < sum(text.get_visible() for text in ax.texts) < 60


def test_the_tree_of_a_chain(chain):
    ax = propagation_tree(chain, root="$y_$")
    assert rows(ax) == ["", ODD, "b", "c"]
    assert [text.split(",")[0] for text in words(ax)] == ["$y_$: 12 min lost", "+5 min", "+4 min", "+3 min"]
    assert marked(ax, "train-2-link")[0].get_xydata().tolist() == [[1, 2], [1, 3], [2, 3]]
    assert words(ax)[2] == "+4 min, first by 00:16 at Łódź"


def test_a_large_tree_is_cut_and_says_so(queue):
    ax = propagation_tree(queue)
    assert rows(ax) == ["", *(f"t{n}" for n in range(39))]
    assert "60 trains" in words(ax)[0] and "39 trains" in words(ax)[0]


def test_lateness_builds_up_and_ends_at_the_last_call(chain):
    times, minutes = delay_over_time(chain).lines[0].get_data()
    at = [2, 10, 14, 20, 26.5, 30]
    assert np.interp(at, times / 60, minutes) == pytest.approx([2, 5, 5 + 2, 4, 2.5, 3])
    assert (times[-1], minutes[-1]) == (37 * 60, pytest.approx(0))


def test_the_smaller_roots_are_put_together(queue):
    late = [scenarios.Delay(f"t{59 - n}", 60 * (8 - n), name=f"r{n}") for n in range(8)]
    run = sim.simulate(queue.scenario.disrupted_by(late), solver="fcfs")
    assert len(keys(delay_over_time(run))) == 6
    assert keys(delay_over_time(run))[-1] == "3 others"


@pytest.mark.parametrize("figure", [propagation_tree, delay_over_time])
def test_a_punctual_day_says_so(figure):
    assert words(figure(play(CHAIN))) == ["No train was delayed."]


def test_hindsight_is_a_bound_only_if_proven(result):
    assert rows(comparison(with_summary(result, bound=False)))[-1] == "hindsight"
    proven = with_summary(result, bound=result.summary.hindsight)
    assert rows(comparison(proven))[-1] == "hindsight (a proven bound)"
    assert rows(comparison(proven, figure="reroutes"))[-1] == "hindsight"


def test_intervals_and_flaws(result):
    mean = np.array([3, 4, np.nan, 2, 1])
    ends = {
        "additional_delay_mean": mean,
        "additional_delay_low": mean - 1,
        "additional_delay_high": mean + 2,
    }
    flawed = with_summary(result, stranded_runs=[0, 1, 0, 0, 0], failures=[0, 0, 2, 0, 0], **ends)
    ax = comparison(flawed)
    assert ax.collections[0].get_segments()[0].tolist() == [[2, 0], [5, 0]]
    assert words(ax)[:3] == ["3.00", "4.00  trains stranded in 1 run", "2 runs failed"]
    for figure in OF_STUDIES:
        ax = figure(flawed)
        assert "not comparable" in keys(ax)[-1] and faults(ax.figure) == []


def test_horizons_are_in_order(result):
    ax = delay_by_horizon(with_summary(result, additional_delay_mean=[3, 4, 1, 2, 0]))
    assert [label.get_text() for label in ax.get_xticklabels()] == ["5", "all"]
    assert [list(line.get_ydata()) for line in ax.lines] == [[4, 3], [2, 1], [0, 0]]


def test_the_front_leaves_out_the_beaten_and_hindsight(result):
    timed = with_summary(result, additional_delay_mean=[3, 4, 1, 2, 0], wall_seconds_mean=[1, 2, 3, 40, 2])
    ax = quality_by_time(timed)
    assert ax.lines[-1].get_xydata().tolist() == [[1, 3], [3, 1]]
    assert ax.get_xscale() == "log"


@pytest.mark.parametrize("figure", OF_STUDIES)
def test_studies_of_any_shape(result, figure):
    one = replace(result, summary=result.summary[:1])
    drawn(figure(with_summary(one, additional_delay_low=np.nan, additional_delay_high=np.nan)))
    drawn(figure(with_summary(one, additional_delay_mean=np.nan, failures=2)))
    many = replace(result, summary=pandas.concat([result.summary[:4]] * 25))
    ax = figure(with_summary(many, solver=[f"$_{n // 2}_$" for n in range(100)]), Figure().add_subplot())
    assert len(rows(drawn(ax))) < 30 and len(ax.get_legend().get_texts() if ax.get_legend() else []) < 15


def test_the_energies_of_the_largest_model(chain):
    def annealed(bits, reads):
        details = json.dumps({"bits": bits, "couplers": 1, "energies": reads})
        return chain.rows("decisions")[0]._replace(details=details)

    decisions = [annealed(2, [[1, False, 4]]), annealed(9, [[0, True, 5], [0, False, 1], [10, False, 2]])]
    run = replace(chain, _rows={"decisions": decisions})
    bars = [(bar.get_center()[0], bar.get_y(), bar.get_height()) for bar in energies(run).patches]
    assert np.allclose(bars, [(0, 0, 5), (0, 5, 1), (10, 0, 2)])
    assert keys(energies(run)) == ["Feasible: 5 reads", "Infeasible: 3 reads"]
    assert keys(drawn(energies(run, decision=0))) == ["Infeasible: 4 reads"]
    with pytest.raises(scenarios.InputError, match="Choose from: 0, 1"):
        energies(run, decision=2)


def test_what_cannot_be_drawn_is_refused(chain, result):
    requests = {
        "Did you mean 'Łódź'": lambda: track_occupation(chain, station="Łódz"),
        "later than the start": lambda: track_occupation(chain, start=60, until=60),
        "no root 'z'": lambda: propagation_tree(chain, root="z"),
        "was annealed": lambda: energies(chain),
        "Did you mean 'reroutes'": lambda: comparison(result, figure="reroute"),
        "does not vary the horizon": lambda: delay_by_horizon(replace(result, varied=["solver"])),
    }
    for message, request in requests.items():
        with pytest.raises(scenarios.InputError, match=message):
            request()
