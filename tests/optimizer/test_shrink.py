from dataclasses import replace

import pytest

from optimizer import Choice, Event, Problem
from optimizer.shrink import shrink
from tests.optimizer.problems import brute_force, cost_of, is_feasible, random_problem, schedule_of, schedules


def meet(a, b, start=None):
    """Two trains, each given as (earliest, latest), that hold one block for 10."""
    choice = Choice.of_clashes("line", [((0, 0, 0, 10), (1, 0, 1, 10))])
    return Problem((Event("a", "", *a, 1), Event("b", "", *b, 1)), choices=(choice,), start=start)


def windows(shrunk):
    return [(event.earliest, event.latest) for event in shrunk.problem.events]


def test_precedences_tighten_both_ends_of_the_windows():
    shrunk = shrink(replace(meet((0, 20), (0, 20)), precedences=((0, 1, 5),), choices=()))
    assert (windows(shrunk), shrunk.offset) == ([(0, 15), (5, 20)], 5)


def test_a_choice_with_one_possible_side_is_fixed():
    shrunk = shrink(meet((0, 5), (2, 30)))  # Going second, `a` would leave at 12.
    assert (windows(shrunk), shrunk.problem.choices, shrunk.offset) == ([(0, 5), (10, 30)], (), 8)


def test_a_choice_that_cannot_bind_is_dropped():
    shrunk = shrink(meet((0, 5), (15, 30)))
    assert (shrunk.problem.choices, shrunk.problem.precedences, shrunk.offset) == ((), (), 0)


def test_a_choice_with_no_possible_side_is_infeasible():
    assert shrink(meet((0, 5), (2, 7))) is None


@pytest.mark.parametrize(("start", "choices"), [(None, 1), ((False,), 1), ((True,), 0)])
def test_a_start_rules_out_what_costs_more(start, choices):
    # `a` first costs 8, and `b` first 12.
    assert len(shrink(meet((0, 40), (2, 40), start)).problem.choices) == choices


def test_an_infeasible_start_is_ignored():
    shrunk = shrink(meet((0, 5), (2, 30), start=(False,)))
    assert (shrunk.problem.start, shrunk.offset) == (None, 8)


def test_shrinking_keeps_the_optimum_and_the_start_and_admits_nothing_new():
    for problem in map(random_problem, range(400)):
        best, shrunk = brute_force(problem), shrink(problem)
        left = schedules(shrunk.problem) if shrunk else []
        assert bool(left) == bool(best), problem.name
        if best:
            assert min(left).cost + shrunk.offset == pytest.approx(best.cost), problem.name
        for cost, _, times in left:
            assert is_feasible(problem, times), problem.name
            assert cost_of(problem, times) == pytest.approx(cost + shrunk.offset), problem.name
        if problem.start:
            kept = schedule_of(shrunk.problem, shrunk.problem.start)
            assert kept.cost + shrunk.offset <= schedule_of(problem, problem.start).cost + 1e-6, problem.name
