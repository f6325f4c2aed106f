import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from optimizer import displib
from optimizer.displib import solving
from optimizer.displib.search import Search
from tests.optimizer.displib.small import crossing, line, plan
from tests.sim.conftest import turnout  # noqa: F401 - a fixture


@pytest.fixture
def run(turnout):  # noqa: F811
    displib.save_problem(crossing(), "p.json.gz")
    return turnout


@pytest.fixture(params=["search", "cpsat"])
def solve(run, request):
    if request.param == "cpsat":
        pytest.importorskip("ortools")
    return lambda words: run(f"solve --solver {request.param} --time-limit 0.3 {words}")


def test_a_solution_is_written_and_verified(run, solve):
    for _ in range(2):  # The second replaces the first.
        status, out, err = solve("p.json.gz --workers 2 --seed 3 --out s.json.gz")
        assert status == 0 and "objective 3" in out and " after " in err
    assert run("verify p.json.gz s.json.gz") == (0, "valid: objective 3.\n", "")


def test_without_out_the_solution_is_all_of_the_output(solve):
    assert json.loads(solve("p.json.gz").out)["objective_value"] == 3


def test_no_plan_has_status_1_and_writes_nothing(solve):
    displib.save_problem(displib.Problem((line((1, "a"), start_ub=0),) * 2), "stuck.json")
    status, out, err = solve("stuck.json --out s.json")
    assert (status, out) == (1, "") and err and not Path("s.json").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve p.json.gz --out p.json.gz", "holds something else"),
        ("solve p.json.gz --out meet.yaml", "holds something else"),
        ("solve p.json.gz --out meet.yaml/s.json", "cannot be written"),
        ("solve p.json.gz --solver ilp", "Choose from: search, cpsat."),
        ("solve p.json.gz --solver cpsat --workers 0", "`workers`"),
        ("solve meet.json --solver fcfs --workers 2", "Leave out --workers"),
        ("encode p.json.gz --out q.json", "p.json.gz: A DISPLIB problem has no QUBO"),
        ("verify p.json.gz p.json.gz", "not a DISPLIB solution"),
        ("verify meet.json p.json.gz", "not a DISPLIB problem"),
        ("verify p.json.gz missing.json", "cannot be read"),
    ],
)
def test_refusals(run, words, message):
    status, _, err = run(words)
    assert status == 2 and message in err


def test_a_solution_is_refused_as_one(run):
    displib.save_solution(plan(0, (0, 0, 0)), "s.json")
    status, _, err = run("solve s.json")
    assert status == 2 and "it has events and no trains" in err


@pytest.mark.parametrize(
    ("events", "rule"),
    [([(0, 0), (0, 1), (1, 0)], "release"), ([(1, 0), (1, 1), (0, 0), (0, 1)], "objective")],
)
def test_the_longest_times_that_can_be_read_get_a_verdict(run, events, rule):
    trains = line((0, ("a", 7))), line((0, "a"))
    displib.save_problem(displib.Problem(trains, (displib.Component(0, 1, coeff=50),)), "q.json")
    displib.save_solution(plan(0, *((10**4300 - 1, *event) for event in events)), "s.json")
    status, out, _ = run("verify q.json s.json")
    assert status == 1 and f"the rule '{rule}'" in out


@pytest.mark.parametrize("moments", [["verify"], ["save"], ["search", "verify", "save"]])
def test_a_late_or_repeated_ctrl_c_keeps_the_plan(run, monkeypatch, request, moments):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    waiting = list(moments)

    def press(moment):
        if moment in waiting:
            waiting.remove(moment)
            signal.raise_signal(signal.SIGINT)

    def search(self, problem, _, real=Search.solve):
        return real(self, problem, lambda *_: press("search"))

    def pressing(moment, real):
        return lambda *arguments: press(moment) or real(*arguments)

    monkeypatch.setattr(Search, "solve", search)
    monkeypatch.setattr(solving, "verify", pressing("verify", solving.verify))
    monkeypatch.setattr(displib, "save_solution", pressing("save", displib.save_solution))
    assert run("solve p.json.gz -o work=10000 --out s.json").status == 0
    assert not waiting and run("verify p.json.gz s.json").status == 0
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_workers_reach_a_solver_of_turnouts_own_problems(run):
    pytest.importorskip("ortools")
    assert run("solve meet.json --solver cpsat --workers 2").status == 0
    assert "cannot take 0 as `workers`" in run("solve meet.json --solver cpsat --workers 0").err


def test_verify_names_the_rule_and_imports_no_solver(run):
    displib.save_solution(plan(3, (1, 0, 0)), "s.json")
    command = [sys.executable, "-X", "importtime", "-m", "sim", "verify", "p.json.gz", "s.json"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 1 and "breaks the rule 'bounds'. Event 0 (train 0" in result.stdout
    imported = {row.rpartition("|")[2].strip() for row in result.stderr.splitlines()}
    assert "optimizer.displib.rules" in imported and not imported & {"numba", "numpy", "ortools"}
