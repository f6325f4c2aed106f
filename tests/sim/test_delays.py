"""Where each second of lateness goes, worked out by hand."""

import pytest

import scenarios
import sim
from scenarios.files import loads
from sim import analysis
from tests.sim.helpers import play, scenario_text, tables

# A train holds the line for 11 minutes, so each has a minute to spare behind the one before.
CHAIN = """
    stations: [A, B]
    lines: [{between: [A, B], run: 10}]
    trains:
      - {name: a, class: fast, calls: [{at: A, departure: 0:00}, B]}
      - {name: b, calls: [{at: A, departure: 0:12}, B]}
      - {name: c, calls: [{at: A, departure: 0:24}, B]}
"""
LINE = "A-B/1/1"


def causes(run, train):
    return [(r.seconds / 60, r.kind, r.waited_for, r.root) for r in run.rows("delays") if r.train == train]


@pytest.fixture(scope="module")
def chain():
    return play(CHAIN, "delay: 5, train: a, name: x", reroute="off")


def test_a_chain_of_three_trains(chain):
    assert causes(chain, "a") == [(5, "primary", "", "x")]
    assert causes(chain, "b") == [(4, "knock-on", "a", "x")]
    assert causes(chain, "c") == [(3, "knock-on", "b", "x")]
    assert chain.delays.resource.tolist() == ["", LINE, LINE]
    assert (chain.summary.primary_minutes, chain.summary.knock_on_minutes) == (5, 7)


def test_its_tree_and_reach(chain):
    tree = analysis.tree(chain)[["train", "parent", "depth", "minutes"]]
    assert tree.values.tolist() == [["a", "", 0, 5], ["b", "a", 1, 4], ["c", "b", 2, 3]]
    assert analysis.reach(chain).values.tolist() == [["x", 3, 2, 2, 5, 7, 0, 1.4, 0, 37 * 60, 37]]


def test_its_punctuality_and_hotspot(chain):
    overall = analysis.punctuality(chain).set_index("event")
    assert overall.loc["arrival"].tolist() == overall.loc["departure"].tolist() == [3, 0, 1 / 3, 1, 4]
    assert analysis.punctuality(chain, "class").query("event == 'arrival'").within_3.tolist() == [0.5, 0]
    assert analysis.punctuality(chain, "station")[["station", "event"]].values.tolist() == [
        ["A", "departure"],
        ["B", "arrival"],
    ]
    assert analysis.hotspots(chain).values.tolist() == [[LINE, "line", 7, 2, 2]]


def test_an_undisturbed_day_has_empty_tables_and_is_punctual():
    run = play(CHAIN)
    assert all(question(run).empty for question in (analysis.tree, analysis.reach, analysis.hotspots))
    assert analysis.punctuality(run).within_1.tolist() == [1, 1]


def test_a_stranded_train_is_not_punctual():
    run = play(CHAIN, "closure: A-B, from: 0:20")
    assert analysis.punctuality(run, "train").query("event == 'arrival'").within_5.tolist() == [1, 1, 0]


def test_a_turnaround_passes_on_what_it_cannot_make_up():
    railway = """
        stations: [A, B]
        lines: [{between: [A, B], run: 10}]
        trains:
          - {name: out, calls: [{at: A, departure: 0:00}, B]}
          - {name: back, continues: out, calls: [{at: B, departure: 0:20, stop: 4}, {at: A, departure: 0:31}]}
    """
    run = play(railway, "delay: 10, train: out, name: x")
    assert causes(run, "back") == [(4, "knock-on", "out", "x"), (-1, "recovered", "", "x")]
    assert analysis.tree(run).depth.tolist() == [0, 1]
    assert causes(play(railway, "delay: 6, train: out"), "back") == []


def test_two_roots_are_passed_on_and_recovered_in_proportion():
    railway = CHAIN.replace("0:12}, B]", "0:12}, {at: B, departure: 0:25}]").replace("0:24", "0:50")
    run = play(
        railway, "delay: 6, train: a, name: x", "delay: 4, train: a, at: A, name: y", solver="timetable"
    )
    assert causes(run, "b") == [
        (5.4, "knock-on", "a", "x"),
        (3.6, "knock-on", "a", "y"),
        (-1.8, "recovered", "", "x"),
        (-1.2, "recovered", "", "y"),
    ]


def test_a_late_train_keeps_its_own_root_beside_the_one_that_it_meets():
    run = play(CHAIN, "delay: 5, train: a, name: x", "delay: 1, train: b, name: y", solver="timetable")
    assert causes(run, "b") == [(1, "primary", "", "y"), (3, "knock-on", "a", "x")]
    assert causes(run, "c") == [(0.75, "knock-on", "b", "y"), (2.25, "knock-on", "b", "x")]


def test_a_late_train_behind_a_punctual_one_has_itself_to_blame():
    run = play(CHAIN.replace("0:24", "0:50"), "delay: 14, train: a, name: x", solver="fcfs")
    assert causes(run, "a") == [(14, "primary", "", "x"), (9, "knock-on", "b", "x")]
    assert analysis.reach(run).trains.tolist() == [1]


def test_so_has_one_that_is_delayed_where_it_then_waits():
    run = play(
        CHAIN.replace("0:24", "0:50").replace("at: A, departure: 0:12", "at: A, track: 2, departure: 0:12"),
        "delay: 14, train: a, at: A, name: x",
        solver="fcfs",
    )
    assert causes(run, "a") == [(14, "primary", "", "x"), (9, "knock-on", "b", "x")]
    assert analysis.reach(run)[["began", "minutes_to_restore"]].values.tolist() == [[0, 33]]


def test_a_conflict_of_the_timetable_is_its_own_root():
    assert causes(play(CHAIN.replace("0:12", "0:10"), solver="fcfs"), "b") == [
        (1, "knock-on", "a", "timetable")
    ]


@pytest.mark.parametrize(
    ("disruption", "minutes"),
    [
        ("breakdown: 7, train: c, from: 0:30", 7),
        ("slow: A-B, factor: 1.5, from: 0:20", 5),
        ("closure: A-B, from: 0:20, until: 0:27, estimate: 30", 3),
    ],
)
def test_every_kind_of_disruption_is_primary(disruption, minutes):
    assert causes(play(CHAIN, f"{disruption}, name: x"), "c") == [(minutes, "primary", "", "x")]


def test_a_detour_and_the_wait_that_it_causes_go_back_to_the_closure(tmp_path):
    railway = tables(
        tmp_path,
        blocks=["A/1,A,yard", "main,,line", "loop,,line", "B/1,B,yard"],
        links=[],
        steps=[
            *("t,A/1,0,stop,0:00,1", "t,main,600,,,", "t,B/1,0,stop,,1"),
            *("u,A/1,0,stop,0:14,1", "u,loop,900,,,", "u,B/1,0,stop,,1"),
        ],
    )
    links = ["from,leaves_by,to,enters_by,seconds", "A/1,B,main,A,0", "A/1,B,loop,A,0"]
    (tmp_path / "links.csv").write_text("\n".join([*links, "main,B,B/1,A,600", "loop,B,B/1,A,900"]))
    run = play(railway, "closure: main, name: x")
    assert causes(run, "t") == [(5, "detour", "", "x")]
    assert causes(run, "u") == [(2, "knock-on", "t", "x")]


def test_disruptions_with_the_same_description_are_separate_roots():
    run = play(CHAIN, "delay: 1, train: c", "delay: 2, train: c")
    assert [root for *_, root in causes(run, "c")] == ["delay of c", "delay of c (2)"]


def test_stability_counts_changes_to_the_published_plan():
    run = play(CHAIN.replace("0:24", "0:50"), "breakdown: 25, train: a, from: -0:01, known_at: 0:00")
    assert analysis.stability(run).values.tolist() == [[0, 1, 0]]  # Against the timetable.
    run = play(CHAIN.replace("0:24", "1:00"), "delay: 80, train: b", horizon="all")
    assert run.reorders.values.tolist() == [[12 * 60, "c", "b", "A/1"]]
    assert analysis.stability(run).values.tolist() == [[12 * 60, 1, 0]]


def test_the_sweep_ranks_trains_by_the_harm_that_they_pass_on():
    sweep = analysis.sensitivity(loads(scenario_text(CHAIN)), [5], solver="timetable")
    # Each train has two calls.
    assert sweep.values.tolist() == [
        [1, "a", 5, 14, 10, 2, 0],
        [2, "b", 5, 8, 10, 1, 0],
        [3, "c", 5, 0, 10, 0, 0],
    ]


def test_bad_questions_get_clear_errors(chain):
    paper = scenarios.load("paper")
    for question in (
        lambda: analysis.punctuality(chain, "line"),
        lambda: analysis.sensitivity(paper, ["5 min"]),
        lambda: analysis.sensitivity(paper, trains=["j9"]),
    ):
        with pytest.raises(scenarios.InputError):
            question()


def test_a_timetable_without_conflicts_gets_no_blame_for_the_bundled_delays():
    for name in ("corridor", "single-track"):
        assert "timetable" not in set(sim.simulate(scenarios.load(name)).delays.root)
