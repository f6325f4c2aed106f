"""Orders, reroutes and fallbacks. Every call weighs what its train does."""

import os
import subprocess
import sys

import pytest

import scenarios
import sim
from optimizer import Answer, Status
from tests.optimizer.problems import brute_force
from tests.sim.helpers import audited, departures, every_rule, every_solver, play, route


def meet(tracks="single", down=1, up=1):
    """Two trains of these weights want line track 1. Either `up` waits 9, or `down` waits 13."""
    return f"""
        stations: [A, B]
        lines: [{{between: [A, B], tracks: {tracks}, run: 10}}]
        trains:
          - {{name: down, weight: {down}, calls: [{{at: A, departure: 0:00}}, {{at: B, line_track: 1}}]}}
          - {{name: up, weight: {up}, calls: [{{at: B, departure: 0:02}}, {{at: A, line_track: 1}}]}}
    """


PARALLEL = "{1: both, 2: both}"


def rerouted(run):
    return [row.train for row in run.rows("reroutes")]


@pytest.mark.parametrize(("reroute", "least", "most"), [("off", 5, 5), ("paper", 0, 4), ("best", 0, 2)])
def test_the_papers_example(reroute, least, most):
    run = audited(sim.simulate(scenarios.load("paper"), solver="ilp", reroute=reroute))
    assert least <= run.summary.weighted_delay <= most
    assert bool(run.summary.reroutes) == (reroute != "off")
    assert run.summary.fallbacks == 0


@pytest.mark.parametrize(("up", "cost"), [(1, 2 * 9), (5, 2 * 13)])
def test_the_ilp_holds_the_train_that_costs_less(up, cost):
    assert play(meet(up=up), solver="ilp").summary.weighted_delay == cost


@every_solver
@pytest.mark.parametrize("reroute", ["paper", "best"])
def test_a_train_moves_to_a_parallel_line_track(solver, reroute):
    run = play(meet(PARALLEL), solver=solver, reroute=reroute)
    assert {route(run, "down")[1], route(run, "up")[1]} == {"A-B/1/1", "A-B/2/1"}
    assert (run.summary.weighted_delay, run.summary.reroutes) == (0, 1)


def overtaking(second_track, call):
    """`slow` stands on M/1 from 10 to 30, and `fast` is due there at 16."""
    return f"""
        stations: {{A: {{tracks: 1}}, M: {{tracks: {{1: platform, 2: {second_track}}}}}, B: {{tracks: 1}}}}
        lines: [{{between: [A, M, B], blocks: 2, run: 10}}]
        trains:
          - {{name: slow, calls: [{{at: A, departure: 0:00}}, {{at: M, track: 1, stop: 20}}, B]}}
          - {{name: fast, calls: [{{at: A, departure: 0:06}}, {{at: M, track: 1, {call}}}, B]}}
    """


def test_a_train_moves_to_another_platform():
    railway = overtaking("platform", "stop: 1")
    # On one platform the best is for `slow` to follow `fast`, 12 late at three calls.
    assert play(railway, reroute="off").summary.weighted_delay == 36
    run = play(railway, reroute="best")
    assert {route(run, "slow")[3], route(run, "fast")[3]} == {"M/1", "M/2"}
    assert (run.summary.weighted_delay, run.summary.reroutes) == (0, 1)


def test_a_train_takes_another_path_through_a_station():
    railway = overtaking("track", "pass: 0:16")
    assert play(railway, reroute="off").summary.weighted_delay == 36
    run = play(railway, reroute="best")
    assert (route(run, "slow")[3], route(run, "fast")[3]) == ("M/1", "M/2")
    assert (run.summary.weighted_delay, rerouted(run)) == (0, ["fast"])


def test_no_train_is_moved_where_that_gains_nothing():
    run = play(meet(), reroute="best")  # There are other platforms, but the line is what they compete for.
    assert (run.summary.weighted_delay, rerouted(run)) == (18, [])


@pytest.mark.parametrize(("down", "up", "moved"), [(2, 1, "up"), (1, 2, "down")])
def test_paper_moves_the_train_of_lower_priority(down, up, moved):
    run = play(meet(PARALLEL, down, up), reroute="paper")
    assert (run.summary.weighted_delay, rerouted(run)) == (0, [moved])


@pytest.mark.parametrize(("reroute", "cost", "moved"), [("paper", 18, []), ("best", 0, ["down"])])
def test_only_best_moves_the_train_of_higher_priority(reroute, cost, moved):
    run = play(meet("{1: both, 2: forward}", down=2), reroute=reroute)
    assert (run.summary.weighted_delay, rerouted(run)) == (cost, moved)


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ({"reroute": "off"}, 18),
        ({"acceptable": 18}, 18),
        ({"acceptable": 17.9}, 0),
        ({"reroute_rounds": 0}, 18),
        ({"reroute_rounds": 1}, 0),
        ({"reroute_moves": 0}, 18),
    ],
    ids=str,
)
def test_the_loop_stops_at_an_acceptable_cost_or_its_budget(options, cost):
    run = play(meet(PARALLEL), **options)
    assert (run.summary.weighted_delay, run.summary.reroutes) == (cost, 0 if cost else 1)


@pytest.mark.parametrize(
    ("max_delay", "cost", "lifted"),
    [
        (13, 2 * 13, 0),
        (12, 5 * 2 * 9, 0),  # Only the costlier order keeps to it.
        (9, 5 * 2 * 9, 0),
        (8, 2 * 13, 1),  # Neither does, so the cheaper is taken.
    ],
)
def test_max_delay_binds_until_it_must_be_lifted(max_delay, cost, lifted):
    summary = play(meet(up=5), max_delay=max_delay).summary
    assert (summary.weighted_delay, summary.max_delay_lifted, summary.fallbacks) == (cost, lifted, 0)


@pytest.mark.parametrize("reroute", ["paper", "best"])
def test_an_infeasible_max_delay_is_rescued_by_rerouting(reroute):
    # The cost alone is acceptable, so only the limit can be what moves a train.
    run = play(meet(PARALLEL), max_delay=5, acceptable=1000, reroute=reroute)
    assert run.rows("decisions")[0].status == "infeasible"
    assert (run.summary.weighted_delay, run.summary.reroutes, run.summary.max_delay_lifted) == (0, 1, 0)


@pytest.mark.parametrize(
    ("solver", "late", "slow", "fast"),
    [
        # On time, `slow` is due first and enters first, but `fast` would leave first.
        ("fcfs", 0, 0, 21),
        ("flfs", 0, 8, 2),
        ("timetable", 0, 0, 21),
        # Three late, it is only due first.
        ("fcfs", 3, 8, 2),
        ("flfs", 3, 8, 2),
        ("timetable", 3, 3, 24),
    ],
)
def test_each_rule_makes_its_own_choice_whatever_it_costs(solver, late, slow, fast):
    railway = """
        stations: [A, B]
        lines: [{between: [A, B], tracks: single}]
        trains:
          - {name: slow, calls: [{at: A, departure: 0:00}, {at: B, run: 20}]}
          - {name: fast, weight: 5, calls: [{at: B, departure: 0:02}, {at: A, run: 5}]}
    """
    run = play(railway, *([f"delay: {late}, train: slow"] if late else []), solver=solver)
    assert (departures(run, "slow")[0], departures(run, "fast")[0]) == (slow, fast)
    assert run.summary.fallbacks == 0


@every_rule
@pytest.mark.parametrize(
    ("east", "west", "first"),
    [("a", "b", "a"), ("b", "a", "a"), ("a", "b, weight: 2", "b"), ("b, weight: 2", "a", "b")],
)
def test_rules_break_ties_by_weight_and_then_name(solver, east, west, first):
    railway = f"""
        stations: [A, B]
        lines: [{{between: [A, B], tracks: single, run: 10}}]
        trains:
          - {{name: {east}, calls: [{{at: A, departure: 0:00}}, B]}}
          - {{name: {west}, calls: [{{at: B, departure: 0:00}}, A]}}
    """
    assert departures(play(railway, solver=solver), first) == [0, 10]


@every_rule
def test_rules_do_not_reroute_unless_asked(solver):
    summary = play(meet(PARALLEL), solver=solver).summary
    assert (summary.options["reroute"], summary.weighted_delay, summary.reroutes) == ("off", 18, 0)


class Own:
    def __init__(self, solve):
        self.solve = solve


def test_a_users_own_solver_decides():
    def exhaustive(problem):
        return Answer(Status.OPTIMAL, brute_force(problem).sides)

    run = play(meet(up=5), solver=Own(exhaustive))
    assert departures(run, "down") == [13, 23]
    assert (run.summary.solver, run.summary.fallbacks) == ("own:Own", 0)


def crash(problem):
    raise RuntimeError("out of qubits")


def reversed_start(problem):
    return Answer(Status.OPTIMAL, [not side for side in problem.start])


FAULTY = {
    "raises": crash,
    "no answer": lambda problem: Answer(Status.NO_ANSWER),
    "wrongly infeasible": lambda problem: Answer(Status.INFEASIBLE),
    "nothing": lambda problem: None,
    "no Answer": lambda problem: {"status": "optimal"},
    "unknown status": lambda problem: Answer("splendid", problem.start),
    "no sides": lambda problem: Answer(Status.OPTIMAL),
    "too many sides": lambda problem: Answer(Status.FEASIBLE, [*problem.start, True]),
    "unknown choice": lambda problem: Answer(Status.NO_ANSWER, broken=99),
    "false bound": lambda problem: Answer(Status.FEASIBLE, problem.start, bound=1e12),
    "other order": reversed_start,
}


@pytest.mark.parametrize("fault", FAULTY)
def test_a_faulty_solver_costs_a_counted_fallback_and_nothing_else(fault):
    run = play(meet(), solver=Own(FAULTY[fault]))
    assert (departures(run, "down"), departures(run, "up")) == ([0, 10], [11, 21])
    assert run.summary.fallbacks == run.summary.solver_calls > 0
    assert all(row.outcome == "fallback" and row.reason for row in run.rows("decisions"))


def test_a_worse_plan_is_not_adopted():
    # The limit is wide enough for the other order to be feasible.
    run = play(meet(), solver=Own(reversed_start), reroute="off", max_delay=60)
    assert (run.summary.weighted_delay, run.summary.fallbacks) == (18, 1)
    assert "worse" in run.rows("decisions")[0].reason


def test_no_other_solver_answers_for_one_that_fails():
    # `up` was admitted last and stays last, where the ILP would pay 26.
    run = play(meet(up=5), solver=Own(crash), reroute="off")
    assert run.summary.weighted_delay == 5 * 2 * 9
    assert "out of qubits" in run.rows("decisions")[0].reason


@pytest.mark.parametrize("fault", ["raises", "wrongly infeasible", "other order"])
def test_a_busy_day_finishes_under_a_faulty_solver(fault):
    summary = audited(sim.simulate(scenarios.load("single-track"), solver=Own(FAULTY[fault]))).summary
    assert summary.finished == summary.trains
    assert summary.fallbacks > 0


def test_separate_processes_give_the_same_movements(tmp_path):
    path = tmp_path / "scenario.yaml"
    path.write_text("""
        format: 1
        stations: [A, M, N, B]
        lines: [{between: [A, M, N, B], tracks: single, blocks: 2, run: 6}]
        trains:
          - {name: east, every: 20, count: 3, stop: 1, calls: [{at: A, departure: 7:00}, M, N, B]}
          - {name: west, every: 20, count: 3, stop: 1, calls: [{at: B, departure: 7:00}, N, M, A]}
        disruptions:
          - {random_delay: {share: 0.7, mean: 6}}
          - {closure: M/1, from: 7:15, until: 7:40}
    """)
    folders = {hash_seed: tmp_path / hash_seed for hash_seed in ("1", "2")}
    for hash_seed, folder in folders.items():
        command = [sys.executable, "-m", "sim", "run", path, "--seed", "3", "--out", folder]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": hash_seed}, check=True)
    one, other = ((folder / "movements.csv").read_text() for folder in folders.values())
    assert one == other
    assert len((folders["1"] / "decisions.csv").read_text().splitlines()) > 1
