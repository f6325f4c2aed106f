"""Who decides what: the loop changes routes, and only the solver changes orders."""

import json
from dataclasses import replace

import pytest

import scenarios
import sim
from optimizer import Answer, Status
from scenarios.files import loads
from scenarios.network import Network
from tests.sim.helpers import audited, departures, play, route, scenario_text
from tests.sim.railways import random_scenario

pytestmark = pytest.mark.filterwarnings("ignore:The solver failed")


class Broken:
    def solve(self, problem):
        raise RuntimeError("no power")


class Contrary:
    """Reverses one choice."""

    def __init__(self, choice):
        self.choice = choice

    def solve(self, problem):
        return Answer(Status.FEASIBLE, [side != (n == self.choice) for n, side in enumerate(problem.start)])


def outcomes(run):
    return [row.outcome for row in run.rows("decisions")]


def savings(run):
    return run.summary.saved_by_solver, run.summary.saved_by_rerouting


def test_on_the_single_track_the_solver_earns_its_result():
    scenario = scenarios.load("single-track")
    exact = sim.simulate(scenario, solver="ilp").summary
    for solver in "keep", Broken():
        idle = sim.simulate(scenario, solver=solver).summary
        assert (idle.reorders, idle.saved_by_solver) == (0, 0)
        assert idle.weighted_delay >= 1.2 * exact.weighted_delay
        assert idle.weighted_delay - exact.weighted_delay == exact.saved_by_solver


# As admitted, `fast` waits 9 for the platform at Q: 2 * 9 * 5 = 90. At the other platform it waits 4 for
# the line: 40. If it goes first, `slow` waits 8, which is 16 at either platform.
OVERTAKING = """
    stations: [P, Q]
    lines: [{between: [P, Q], tracks: single, run: 5}]
    trains:
      - {name: slow, calls: [{at: P, departure: 0:10, track: 1}, {at: Q, stop: 10, track: 1}]}
      - {name: fast, weight: 5, calls: [{at: P, departure: 0:12, track: 2}, {at: Q, track: 1}]}
"""


@pytest.mark.parametrize("reroute", ["best", "paper"])
def test_the_loop_reroutes_for_the_control_but_leaves_it_its_order(reroute):
    run = play(OVERTAKING, solver="keep", reroute=reroute)
    assert (departures(run, "slow"), departures(run, "fast")) == ([10, 25], [16, 21])
    assert (run.summary.reroutes, run.summary.reorders, savings(run)) == (1, 0, (0, 50))
    assert "adopted" not in outcomes(run) and run.summary.fallbacks == 0


def test_a_solver_that_always_fails_changes_no_order():
    run = play(OVERTAKING, solver=Broken())
    assert departures(run, "slow") == [10, 25]
    assert (run.summary.reorders, run.summary.saved_by_solver) == (0, 0)
    assert set(outcomes(run)) == {"fallback"}


@pytest.mark.parametrize("solver", ["ilp", "search"])
def test_a_change_of_order_is_booked_to_the_solver(solver):
    run = play(OVERTAKING, solver=solver)
    assert (run.summary.weighted_delay, run.summary.reroutes, savings(run)) == (16, 0, (74, 0))


def test_an_answer_that_deadlocks_is_a_fallback():
    # `east` is first on both lines. With `west` first on its own first line, they cross at Q. With `west`
    # first on the other alone, each waits for the other to come.
    railway = """
        stations: [P, Q, R]
        lines: [{between: [P, Q, R], tracks: single, run: 5}]
        trains:
          - {name: east, calls: [{at: P, departure: 0:10}, Q, R]}
          - {name: west, calls: [{at: R, departure: 0:11}, Q, P]}
    """
    runs = [play(railway, solver=Contrary(choice), reroute="off", max_delay=600) for choice in (0, 1)]
    results = {(*outcomes(run), run.summary.fallbacks): departures(run, "west") for run in runs}
    assert results == {("adopted", 0): [11, 16, 21], ("fallback", 1): [21, 26, 31]}


def work(run):
    return sum(json.loads(row.details).get("work", 0) for row in run.rows("decisions"))


@pytest.mark.parametrize("options", [{"effort": 4}, {"reroute_moves": 20_000}])
def test_effort_scales_the_work(options):
    usual, more = (work(play(OVERTAKING.replace("weight: 5", "weight: 1"), **o)) for o in ({}, options))
    assert 3.5 * usual < more < 4.5 * usual


@pytest.mark.parametrize("solver", ["search", "keep"])
def test_no_moves_reroute_nobody(solver):
    run = play(OVERTAKING.replace("weight: 5", "weight: 1"), solver=solver, reroute_moves=0)
    assert (run.summary.reroutes, run.summary.saved_by_rerouting) == (0, 0)


CROWDED = """
    stations: {P: {tracks: 3}, Q: {tracks: 3}, R: {tracks: 3}}
    lines: [{between: [P, Q, R], tracks: {1: both, 2: both}, run: 5}]
    trains:
      - {name: east, every: 3, count: 4, calls: [{at: P, departure: 0:10}, {at: Q, stop: 4}, R]}
      - {name: west, every: 4, count: 3, calls: [{at: R, departure: 0:11}, {at: Q, stop: 2}, P]}
"""


@pytest.mark.parametrize("solver", ["search", "keep"])
def test_the_seed_reaches_the_search_and_a_run_repeats(solver):
    scenario = loads(scenario_text(CROWDED))
    runs = [sim.simulate(scenario, solver=solver, effort=0.05, seed=seed) for seed in (1, 1, 2, 3, 4)]
    first, again, *others = (run.rows("movements") for run in runs)
    assert first == again and any(other != first for other in others)
    audited(runs[0])


TRIANGLE = """
    stations: [P, Q, Far]
    lines: [{between: [P, Q], tracks: single, run: 5}, {between: [P, Far, Q], tracks: single}]
    trains: [{name: east, calls: [{at: P, departure: 0:10, weight: 0}, Q]}]
"""


@pytest.mark.parametrize("solver", ["search", "ilp"])
@pytest.mark.parametrize(("until", "by_far", "late"), [("0:24", False, 14), ("0:26", True, 15)])
def test_a_long_way_round_a_closure_is_taken_only_if_it_pays(solver, until, by_far, late):
    scenario = loads(scenario_text(TRIANGLE, f"closure: P-Q, from: 0:05, until: {until}"))
    # Each of the lines by way of Far takes 10 minutes, so the train loses 15 there.
    links = {
        move: replace(link, seconds=600 if "-" in link.source else 0) if "Far" in "".join(move) else link
        for move, link in scenario.network.links.items()
    }
    network = Network(scenario.network.blocks, links)
    run = audited(sim.simulate(replace(scenario, network=network), solver=solver))
    assert any(block.startswith("Far/") for block in route(run, "east")) == by_far
    assert run.summary.weighted_delay == late


@pytest.mark.parametrize("reroute", ["off", "paper", "best"])
def test_keep_is_never_credited_on_any_railway(reroute):
    for seed in range(900055, 900070):
        run = sim.simulate(random_scenario(seed), solver="keep", reroute=reroute, horizon="all")
        assert run.summary.saved_by_solver == 0, seed
