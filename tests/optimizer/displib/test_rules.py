import csv
from dataclasses import replace

import pytest

from optimizer import displib
from optimizer.displib import Component, Operation, Problem, verify
from scenarios import InputError
from tests.optimizer.displib.small import crossing, line, plan

EVENTS = [(0, 0, 0), (0, 1, 0), (5, 0, 2), (5, 1, 1), (6, 1, 3), (9, 0, 3), (11, 1, 4), (14, 0, 4)]


def changed(index, *events):
    return [*EVENTS[:index], *events, *EVENTS[index + 1 :]]


def test_a_valid_plan():
    verdict = verify(crossing(), plan(3, *EVENTS))
    assert verdict and verdict.objective == 3


@pytest.mark.parametrize(
    ("events", "rule", "words"),
    [
        ([*EVENTS[:6], EVENTS[7], EVENTS[6]], "order", "Event 7 (train 1, operation 4, time 11)"),
        (changed(0), "path", "entry"),
        (changed(2), "resource", "'west', which train 0 still holds"),
        (changed(5), "path", "not a successor"),
        (changed(5, (9, 0, 99)), "path", "not a successor"),
        (changed(7), "path", "Train 0 ends in operation 3"),
        ([*EVENTS, (14, 0, 4)], "path", "not a successor"),
        ([*EVENTS, (14, 2, 0)], "path", "does not have"),
        ([], "path", "Train 0 has no events"),
        (changed(1, (1, 1, 0)), "bounds", "start_ub of 0"),
        (changed(5, (8, 0, 3)), "duration", "ends operation 2 after 3, and the least is 4"),
        (changed(2, (5, 0, 1)), "resource", "'main', which train 0 still holds in operation 1"),
        (changed(7, (15, 0, 4)), "objective", "claims 3, but the events cost 4"),
    ],
)
def test_the_first_broken_rule_is_named(events, rule, words):
    verdict = verify(crossing(), plan(3, *events))
    assert not verdict and verdict.rule == rule and words in verdict.reason


def test_an_early_start():
    problem = Problem((line((1,), start_lb=4),))
    assert verify(problem, plan(0, (4, 0, 0), (5, 0, 1)))
    assert verify(problem, plan(0, (3, 0, 0), (5, 0, 1))).rule == "bounds"


def test_the_list_decides_within_an_instant_even_for_an_operation_of_no_length():
    problem = Problem((line((2, "a")), line((0, "a"))))
    assert verify(problem, plan(0, (0, 0, 0), (2, 0, 1), (2, 1, 0), (2, 1, 1)))
    assert verify(problem, plan(0, (0, 0, 0), (2, 1, 0), (2, 1, 1), (2, 0, 1))).rule == "resource"


@pytest.mark.parametrize("first", [0, 1])
def test_trains_do_not_swap(first):
    problem = Problem((line((1, "a"), (1, "b")), line((1, "b"), (1, "a"))))
    events = (0, 0, 0), (0, 1, 0), (1, first, 1), (1, 1 - first, 1), (2, 0, 2), (2, 1, 2)
    assert verify(problem, plan(0, *events)).rule == "resource"


@pytest.mark.parametrize(("time", "rule"), [(10, "release"), (11, "")])
def test_an_earlier_use_may_have_the_latest_release_and_never_blocks_its_own_train(time, rule):
    problem = Problem((line((1, ("a", 10)), (1,), (1, ("a", 2))), line((0, "a"))))
    events = (0, 0, 0), (1, 0, 1), (2, 0, 2), (3, 0, 3), (time, 1, 0), (time, 1, 1)
    assert verify(problem, plan(0, *events)).rule == rule


def test_an_exit_keeps_its_resources_and_nothing_is_held_before_the_entry():
    problem = Problem(((Operation((), resources=(("a", 0),)),), line((1, "a"))))
    assert verify(problem, plan(0, (0, 1, 0), (1, 1, 1), (1, 0, 0)))
    assert verify(problem, plan(0, (0, 0, 0), (99, 1, 0), (100, 1, 1))).rule == "resource"


@pytest.mark.parametrize(("threshold", "cost"), [(12, 107), (14, 103), (15, 3)])
def test_components_add_up_and_an_increment_counts_from_its_threshold(threshold, cost):
    more = Component(0, 4, threshold, coeff=2, increment=100), Component(0, 1, increment=1000)
    problem = replace(crossing(), objective=crossing().objective + more)
    assert verify(problem, plan(cost, *EVENTS))


def test_a_malformed_solution_is_not_judged():
    with pytest.raises(InputError, match="Event 2: `train` is -1"):
        verify(crossing(), plan(3, *changed(2, (5, -1, 2))))


def test_a_solvers_invalid_plan_is_not_returned(monkeypatch):
    pytest.importorskip("ortools")
    monkeypatch.setattr("optimizer.displib.cpsat.CpSat.solve", lambda *_: plan(2, *EVENTS))
    solution = displib.solve(crossing(), "cpsat")
    assert (solution.status, solution.events) == ("no answer", None) and "'objective'" in solution.reason


def test_the_teams_solutions(data):
    with (data / "displib" / "reference.csv").open() as file:
        best = {row["name"]: int(row["best_known"]) for row in csv.DictReader(file)}
    paths = list((data / "displib" / "solutions").iterdir())
    assert len(paths) == 5
    for path in paths:
        problem = displib.load_problem(data / "displib" / path.name)
        verdict = verify(problem, displib.load_solution(path))
        assert verdict and verdict.objective == best[problem.name]
