"""`ilp` and `cpsat` share a process with the user's program, and depend on engines that may fail."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import highspy
import pulp
import pytest

from optimizer import Status, solve
from optimizer.schedule import sides_at
from optimizer.solvers import highs, make_solver
from tests.optimizer.interrupts import ctrl_c
from tests.optimizer.lines import single_line

LINE = single_line(1, trains=4)


@pytest.fixture(params=["no plan", "a plan in hand"])
def problem(request):
    return LINE if request.param == "no plan" else planned(LINE)


def planned(problem):
    return replace(problem, start=sides_at(problem, solve(problem, "fcfs").times))


def users_own_model(threads):
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", threads)
    model.minimize(model.addIntegral(lb=2, ub=5))
    return model.getModelStatus(), model.getObjectiveValue()


@pytest.mark.parametrize("threads", [0, 3])
@pytest.mark.parametrize("users_first", [True, False])
def test_ilp_and_the_users_highs_leave_each_other_alone(problem, threads, users_first):
    best = solve(problem, "search").objective

    def program():
        for users_turn in [users_first, not users_first] * 2:
            if users_turn:
                assert users_own_model(threads) == (highspy.HighsModelStatus.kOptimal, 2)
            else:
                solution = solve(problem, "ilp")
                assert (solution.status, solution.objective) == (Status.OPTIMAL, pytest.approx(best))
        highspy.Highs.resetGlobalScheduler(False)

    with ThreadPoolExecutor(1) as fresh:  # To HiGHS, a new thread is as a new process.
        fresh.submit(program).result()


@pytest.mark.parametrize(
    ("method", "result", "words"),
    [
        ("run", highspy.HighsStatus.kError, "HiGHS failed, with the status 'Not Set'"),
        ("getModelStatus", highspy.HighsModelStatus.kMemoryLimit, "Memory limit"),
        ("getModelStatus", highspy.HighsModelStatus.kUnknown, "Unknown"),
        ("addRow", highspy.HighsStatus.kError, "refused a part of the model"),
    ],
)
def test_a_failure_of_highs_is_no_answer(monkeypatch, problem, method, result, words):
    monkeypatch.setattr(highspy.Highs, method, lambda *_: result)
    solution = solve(problem, "ilp")
    assert solution.status is Status.NO_ANSWER and words in solution.reason


def test_an_option_that_highs_lacks_is_no_answer(monkeypatch):
    monkeypatch.setitem(highs.OPTIONS, "renamed", 1)
    assert "refused the option renamed" in solve(LINE, "ilp").reason


@pytest.mark.parametrize(
    ("status", "words"),
    [
        (pulp.LpStatusUndefined, "Undefined"),
        (pulp.LpStatusUnbounded, "Unbounded"),
        (pulp.LpStatusInfeasible, "Infeasible"),  # The plan in hand shows that it is not.
    ],
)
def test_a_failure_of_another_engine_is_no_answer(monkeypatch, status, words):
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "actualSolve", lambda _, model: model.assignStatus(status))
    solution = solve(planned(LINE), "ilp", solver_options={"engine": "PULP_CBC_CMD"})
    assert solution.status is Status.NO_ANSWER and words in solution.reason


@pytest.mark.parametrize("engine", ["HiGHS", "PULP_CBC_CMD"])
@pytest.mark.parametrize("limit", [{"nodes": 1}, {"time_limit": 0.001}])
def test_a_limit_is_not_a_failure(engine, limit):
    problem = planned(single_line(0, trains=8))
    solution = solve(problem, "ilp", solver_options={"engine": engine, "passes": 0, **limit})
    assert solution.status is Status.FEASIBLE


@pytest.mark.parametrize("name", ["ilp", "cpsat"])
def test_ctrl_c_stops_the_engine(name):
    if name == "cpsat":
        pytest.importorskip("ortools")
    problem, solver = single_line(0, trains=20, window=900), make_solver(name, {"time_limit": 20})
    before = set(threading.enumerate())

    def engines():
        return [thread for thread in set(threading.enumerate()) - before if thread.name == "engine"]

    with ctrl_c(once=engines):
        solve(problem, solver)
    for thread in engines():
        thread.join(10)
    assert not engines()
