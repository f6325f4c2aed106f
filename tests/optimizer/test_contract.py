"""What every solver promises. A new solver joins one of the two lists."""

from dataclasses import replace
from importlib.util import find_spec

import pytest

from optimizer import Choice, Event, Problem, Status, solve
from optimizer.solvers import make_solver
from tests.optimizer.problems import brute_force, cost_of, is_feasible, random_problem, schedule_of

EXACT = ["search", "ilp", *(["cpsat"] if find_spec("ortools") else [])]
HEURISTIC = ["fcfs", "flfs", "timetable", "neal"]

every_solver = pytest.mark.parametrize("solver", EXACT + HEURISTIC)
# `keep` has an answer only where it is given a plan.
with_the_control = pytest.mark.parametrize("solver", [*EXACT, *HEURISTIC, "keep"])

# `a` holds a block from 0 to 11 and `b` from 2 to 13. Either `b` waits 9 at weight 2, or `a` waits 13.
MEET = Problem(
    (Event("a", "A", 0, 40, 1), Event("b", "B", 2, 42, 2)),
    choices=(Choice.of_clashes("line", [((0, 0, 0, 11), (1, 0, 1, 11))]),),
)


@pytest.fixture(scope="module")
def cases():
    """Problems, each with its cheapest schedule or None."""
    return [(problem, brute_force(problem)) for problem in map(random_problem, range(200))]


def test_the_brute_force_solves_a_meet():
    assert brute_force(MEET) == (13, (False,), [13, 2])


def test_the_cases_are_varied(cases):
    problems = [problem for problem, _ in cases]
    assert sum(best is None for _, best in cases) >= 20
    assert sum(best is not None and best.cost > 0 for _, best in cases) >= 80
    assert sum(bool(p.start) and schedule_of(p, p.start).cost > best.cost for p, best in cases) >= 20
    assert {bool(choice.clashes) for problem in problems for choice in problem.choices} == {True, False}


@pytest.mark.parametrize("solver", EXACT)
def test_an_exact_solver_agrees_with_brute_force(solver, cases):
    for problem, best in cases:
        solution = solve(problem, solver)
        expected = (Status.OPTIMAL, pytest.approx(best.cost)) if best else (Status.INFEASIBLE, None)
        assert (solution.status, solution.objective) == expected, problem.name


def test_the_control_returns_the_plan_in_hand_or_no_answer(cases):
    for problem, _ in cases:
        if problem.choices:
            solution, given = solve(problem, "keep"), problem.start and schedule_of(problem, problem.start)
            expected = (Status.FEASIBLE, tuple(given.times)) if given else (Status.NO_ANSWER, None)
            assert (solution.status, solution.times) == expected, problem.name


@with_the_control
def test_an_answer_is_feasible_and_claims_nothing_false(solver, cases):
    # The solver is asked directly, as `solve` would turn a false claim into "no answer".
    for problem, best in cases:
        answer = make_solver(solver).solve(problem)
        if answer.status is Status.INFEASIBLE:
            assert best is None, problem.name
        elif answer.status is not Status.NO_ANSWER:
            schedule = schedule_of(problem, answer.sides)
            assert schedule, problem.name
            assert answer.status is Status.FEASIBLE or schedule.cost == pytest.approx(best.cost), problem.name
        if best and answer.bound is not None:
            assert answer.bound <= best.cost + 1e-6, problem.name


@every_solver
def test_a_small_feasible_problem_gets_times_and_their_cost(solver, cases):
    for problem in (problem for problem, best in cases if best):
        solution = solve(problem, solver)
        assert solution.times is not None and is_feasible(problem, solution.times), problem.name
        assert solution.objective == pytest.approx(cost_of(problem, solution.times)), problem.name


@with_the_control
def test_answers_repeat_even_from_a_solver_that_has_been_used(solver, cases):
    used = make_solver(solver, seed=7)
    for problem, _ in cases[:40]:
        one, other = solve(problem, used), solve(problem, solver, seed=7)
        assert (one.status, one.times) == (other.status, other.times), problem.name


@every_solver
@pytest.mark.parametrize(
    ("problem", "times"),
    [
        (Problem(()), ()),
        (Problem(MEET.events, ((0, 1, 5),)), (0, 5)),
        (Problem(MEET.events, choices=(Choice("empty side", ((0, 1, 50),), ()),)), (0, 2)),
        (replace(MEET, events=(MEET.events[0], MEET.events[1]._replace(latest=10))), (13, 2)),
        (Problem(MEET.events, ((0, 1, 1), (1, 0, 0))), None),
        (Problem((Event("a", "A", 5, 4),)), None),
    ],
    ids=["no events", "no choices", "empty side", "one side too late", "cycle", "empty window"],
)
def test_problems_with_nothing_to_choose(solver, problem, times):
    solution = solve(problem, solver)
    assert solution.times == times
    assert (solution.status is Status.INFEASIBLE) == (times is None)
