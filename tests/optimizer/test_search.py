"""What `search` promises beyond the contract."""

import os
import subprocess
import sys
from dataclasses import replace
from itertools import combinations

import pytest

from optimizer import Choice, Event, Problem, Status, save_problem, solve
from optimizer.schedule import sides_at
from optimizer.solvers import search
from tests.optimizer.interrupts import ctrl_c
from tests.optimizer.lines import single_line
from tests.optimizer.problems import is_feasible


@pytest.fixture(params=[search.FIRST_TURN, 10], ids=["one tree", "with neighbourhoods"])
def turns(request, monkeypatch):
    monkeypatch.setattr(search, "FIRST_TURN", request.param)


def test_it_agrees_with_the_ilp_on_problems_too_large_for_brute_force(turns):
    statuses = set()
    for seed in range(24):
        problem = single_line(seed, trains=5, window=[4, 8, 30][seed % 3])
        ours, theirs = solve(problem, "search"), solve(problem, "ilp")
        assert (ours.status, ours.objective) == (theirs.status, pytest.approx(theirs.objective)), seed
        statuses.add(ours.status)
    assert statuses == {Status.OPTIMAL, Status.INFEASIBLE}


def test_at_its_limit_the_optimum_lies_between_its_bound_and_its_answer(turns):
    unproven = 0
    for seed in range(6):
        problem = single_line(seed, trains=9)
        optimum = solve(problem, "search")
        problem = replace(problem, start=sides_at(problem, solve(problem, "fcfs").times))
        assert optimum.status is Status.OPTIMAL
        for probes in (1000, 3000, 10_000):
            cut = solve(problem, "search", solver_options={"probes": probes})
            assert is_feasible(problem, cut.times)
            assert 0 < cut.bound <= optimum.objective + 1e-6 and optimum.objective <= cut.objective + 1e-6
            unproven += cut.status is Status.FEASIBLE
    assert unproven >= 6


@pytest.mark.parametrize("options", [{"probes": 1}, {"time_limit": 1e-9}])
def test_with_no_room_to_work_it_returns_the_plan_in_hand_or_nothing(options):
    problem = single_line(0, trains=12, window=200)
    plan = solve(problem, "fcfs")
    assert solve(problem, "search", solver_options=options).status is Status.NO_ANSWER
    started = replace(problem, start=sides_at(problem, plan.times))
    assert solve(started, "search", solver_options=options).objective <= plan.objective


def test_a_target_ends_the_search():
    solution = solve(single_line(0, trains=30, window=500), "search", solver_options={"target": 1e6})
    assert solution.status is Status.FEASIBLE and solution.details["probes"] < 1_000_000


def test_an_unproven_answer_repeats():
    problem = single_line(1, trains=20, window=300)
    one, other = (solve(problem, "search", solver_options={"probes": 200_000}, seed=3) for _ in range(2))
    assert one.status is Status.FEASIBLE and one.times == other.times


def test_it_ends_once_a_neighbourhood_removes_all_delay(monkeypatch):
    monkeypatch.setattr(search, "FIRST_TURN", 1)
    events = tuple(Event(str(n), "A", 0, 100, weight=n == 5) for n in range(6))
    clashes = [((a, 0, a, 5), (b, 0, b, 5)) for a, b in combinations(range(6), 2)]
    problem = Problem(events, (), tuple(Choice.of_clashes("track", [c]) for c in clashes), (True,) * 15)
    assert solve(problem, "search").objective == 0


def test_it_answers_ctrl_c():
    problem, solver = single_line(0, trains=40, window=900), search.Search(time_limit=20)
    with ctrl_c():
        solve(problem, solver)


def test_only_the_first_run_compiles_and_it_says_so(tmp_path):
    def said(*arguments, **environment):
        command = [sys.executable, "-m", "sim", *map(str, arguments)]
        return subprocess.run(command, env=os.environ | environment, capture_output=True, check=True).stderr

    save_problem(single_line(0, 4), problem := tmp_path / "problem.json")
    first, second = (said("solve", problem, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert b"Compiling" in first and second == b""
    said("run", "paper")  # The routing search takes too long to compile again for one test.
    assert said("run", "paper") == b""
