"""Trains that divide or join, worked out by hand."""

import pytest

import scenarios
from scenarios import InputError
from scenarios.files import loads
from sim.analysis.account import account
from sim.analysis.service import worst_resources
from tests.sim.helpers import delays, departures, play, scenario_text
from tests.sim.portions import safe_with_portions

solvers = pytest.mark.parametrize("solver", ["search", "ilp", "fcfs"])

JUNCTION = """
    stations: {A: , J: {tracks: 3}, N: , S: }
    lines: [{between: [A, J, N], run: 10}, {between: [J, S], run: 10}]
    trains:
"""
# The portion has two minutes to spare.
DIVIDE = f"""{JUNCTION}
      - {{name: front, calls: [{{at: A, departure: 7:00}}, {{at: J, track: 1, departure: 7:12}}, N]}}
      - {{name: rear, divides_from: front, calls: [{{at: J, track: 2, departure: 7:15, stop: 3}}, S]}}
"""
# The joined train has one.
JOIN = f"""{JUNCTION}
      - {{name: main, calls: [{{at: N, departure: 7:00}}, {{at: J, track: 1, departure: 7:16}}, A]}}
      - {{name: branch, joins: main, calls: [{{at: S, departure: 7:02}}, {{at: J, track: 2, stop: 3}}]}}
"""


@solvers
@pytest.mark.parametrize("railway", [DIVIDE, JOIN])
def test_undisturbed_there_is_nothing_to_decide(railway, solver):
    summary = play(railway, solver=solver).summary
    assert (summary.weighted_delay, summary.solver_calls) == (0, 0)


@solvers
def test_a_portion_waits_for_its_train(solver):
    run = play(DIVIDE, "delay: 10, train: front", solver=solver)
    assert departures(run, "rear") == [443, 453]
    assert delays(run) == (10 + 8 + 8 + 8 + 8, 42, 0)
    assert {(row.kind, row.root) for row in run.rows("delays") if row.train == "rear"} == {
        ("knock-on", "delay of front")
    }


@solvers
@pytest.mark.parametrize("horizon", [0, 60])
def test_a_train_waits_for_its_portion(solver, horizon):
    run = play(JOIN, "delay: 10, train: branch", solver=solver, horizon=horizon)
    assert departures(run, "main") == [420, 445, 455]
    assert delays(run) == (10 + 10 + 9 + 9, 38, 0)


def test_a_portion_whose_train_never_comes():
    cancelled = play(DIVIDE + "    measures: [{cancel: front}]\n").summary
    assert (cancelled.cancelled_trains, cancelled.stranded, cancelled.cost) == (2, 0, 90)
    stranded = play(DIVIDE, "closure: A-J").summary.stranded_trains
    assert stranded["rear"] == "it needs the rolling stock of front"


@pytest.mark.parametrize(
    ("more", "disruptions"), [("    measures: [{cancel: branch}]\n", []), ("", ["closure: J-S"])]
)
def test_a_train_goes_on_without_a_portion_that_never_comes(more, disruptions):
    assert departures(play(JOIN + more, *disruptions), "main") == [420, 436, 446]


@pytest.mark.parametrize(
    ("railway", "late", "line"),
    [
        (DIVIDE, "front", "rear for 8 min at J until 07:20, waiting for front to bring its stock"),
        (JOIN, "branch", "main for 9 min at J until 07:25, waiting for branch to join it"),
    ],
)
def test_the_account_tells_a_wait_for_stock_from_one_for_a_track(railway, late, line):
    run = play(railway, f"delay: 10, train: {late}")
    assert dict(account(run))["Who was held"] == [line]
    assert worst_resources(run) == []


def test_the_account_says_why_a_portion_is_cancelled():
    assert dict(account(play(DIVIDE + "    measures: [{cancel: front}]\n")))["What was cancelled"] == [
        "front all the way from A to N",
        "rear all the way from J to S, as front does not bring its stock",
    ]
    stated = play(DIVIDE + "    measures: [{cancel: rear}]\n")
    assert dict(account(stated))["What was cancelled"] == ["rear all the way from J to S"]


def test_the_frame_of_trains_has_the_ties():
    assert list(loads(scenario_text(DIVIDE)).frame("trains").divides_from) == ["", "front"]
    assert list(loads(scenario_text(JOIN)).frame("trains").joins) == ["", "main"]


def test_a_stranded_train_still_passes_its_delay_on():
    run = play(DIVIDE, "delay: 10, train: front", "closure: J-N, from: 7:15")
    assert run.summary.unavoidable_delay == 10 + 8 + 8


def test_portions_are_saved(tmp_path):
    scenario = loads(scenario_text(DIVIDE))
    assert scenarios.load(scenarios.save(scenario, tmp_path)).trains == scenario.trains


@pytest.mark.parametrize(
    ("railway", "old", "new", "words"),
    [
        (DIVIDE, "from: front", "from: frnt", "Did you mean 'front'"),
        (DIVIDE, "from: front", "from: rear", "same stock"),
        (DIVIDE, "7:15", "7:05", "before 'front' brings it"),
        (JOIN, "7:02", "7:20", "not due to go on"),
        (JOIN, "{at: J, track: 1, departure: 7:16}, ", "", "does not call"),
    ],
)
def test_bad_portions_are_refused_with_their_line(railway, old, new, words):
    with pytest.raises(InputError, match=words) as caught:
        loads(scenario_text(railway.replace(old, new)))
    assert caught.value.faults[0].line


@pytest.mark.filterwarnings("ignore")
def test_on_random_junctions():
    assert {seed: faults for seed in range(40) if (faults := safe_with_portions(seed))} == {}
