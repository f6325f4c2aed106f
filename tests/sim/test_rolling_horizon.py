"""When the optimizer is called, what it may change, when it answers and what it is told."""

import pytest

import scenarios
import sim
from tests.sim.helpers import departures, play
from tests.sim.railways import random_scenario
from tests.sim.test_dispatching import PARALLEL, meet

# The run starts at 0:00. At 0:05 `late` turns out to be 30 minutes late, and `next` should go first.
OVERTAKING = """
    stations: [A, B]
    lines: [{between: [A, B], run: 10}]
    trains:
      - {name: early, calls: [{at: B, departure: 0:00}, A]}
      - {name: late, calls: [{at: A, departure: 0:05}, B]}
      - {name: next, calls: [{at: A, departure: 0:17}, B]}
"""


@pytest.mark.parametrize(
    ("options", "leaves"),
    [
        ({}, 17),
        ({"frozen": 10}, 17),
        ({"frozen": 14}, 19),  # The order is free again 14 minutes after the news.
        ({"frozen": 60}, 46),
        ({"frozen": 60, "horizon": 0}, 46),
        ({"latency": 10}, 17),
        ({"latency": 15}, 20),
        ({"period": 21, "replan": "period"}, 21),
        ({"period": 8, "replan": "period"}, 17),
        ({"period": 21}, 17),
        ({"period": 10, "replan": "period", "latency": 9}, 19),
    ],
)
@pytest.mark.parametrize("solver", ["search", "flfs"])
def test_when_the_next_train_gets_past(solver, options, leaves):
    run = play(OVERTAKING, "delay: 30, train: late", solver=solver, reroute="off", **options)
    assert (departures(run, "next")[0], run.summary.fallbacks) == (leaves, 0)


def test_a_period_replans_while_trains_wait():
    assert play(meet(), period=4).decisions.time.tolist() == [0, 240, 480]


def test_routes_are_frozen_too():
    railway, closure = meet(PARALLEL).replace("0:02", "0:12"), "closure: A-B/1, from: 0:11, until: 0:40"
    assert departures(play(railway, closure), "up")[0] == 12
    assert departures(play(railway, closure, frozen=5), "up")[0] > 12


def test_an_answer_that_comes_too_late_is_a_fallback():
    assert play(meet(up=3)).summary.weighted_delay == 26
    run = play(meet(up=3), latency=1)  # `down` has left by then.
    assert run.summary.weighted_delay == 54
    assert run.decisions.query("outcome == 'fallback'").reason.str.contains("too late").tolist() == [True]


def test_a_reroute_takes_effect_when_the_answer_arrives():
    run = play(meet(PARALLEL).replace("0:02", "0:05"), latency=2, reroute="paper")
    assert run.reroutes[["time", "train"]].values.tolist() == [[120, "up"]]
    assert run.summary.weighted_delay == 0


def test_the_dispatcher_is_told_a_wrong_length():
    run = play(OVERTAKING, "delay: 30, train: late", estimate_factor=0.25)
    assert run.decisions.news[0] == "delay of late by 7 min 30 s (estimated)"
    assert run.summary.unavoidable_delay == 60


def test_hindsight_is_a_bound_only_where_that_is_proven():
    def hindsight(*disruptions, **options):
        summary = play(meet(up=3), *disruptions, hindsight=True, horizon=0, **options).summary
        return summary.weighted_delay, summary.proven_bound

    assert play(meet(up=3), horizon=0).summary.weighted_delay == 54
    assert hindsight(reroute="off") == (26, True)
    assert hindsight() == (26, False)
    assert hindsight(solver="fcfs") == (54, False)
    assert hindsight("slow: A-B, factor: 2, from: 2:00", reroute="off") == (26, False)


def test_no_run_beats_a_proven_bound():
    bounds = 0
    for seed in range(25):
        scenario = random_scenario(seed)
        scenario = scenario.disrupted_by(d for d in scenario.disruptions if isinstance(d, scenarios.Delay))
        best = sim.simulate(scenario, hindsight=True, reroute="off").summary
        bounds += best.proven_bound
        for horizon in (0, 5, "all") if best.proven_bound else ():
            assert (
                sim.simulate(scenario, reroute="off", horizon=horizon).summary.weighted_delay
                >= best.weighted_delay
            )
    assert bounds >= 10


def test_replanning_on_a_period_needs_one():
    with pytest.raises(scenarios.InputError, match="give a period"):
        play(meet(), replan="period")
