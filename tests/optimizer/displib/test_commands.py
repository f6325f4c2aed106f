import json
import subprocess
import sys
from pathlib import Path

import pytest

from optimizer import displib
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
