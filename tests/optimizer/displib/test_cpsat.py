import _thread
import os
import signal

import pytest

from optimizer import displib
from optimizer.displib import Component, Problem
from scenarios import limits
from tests.optimizer.displib.small import crossing, line, optimum, tangle

pytest.importorskip("ortools")
SEEDS = range(int(os.environ.get("TURNOUT_SEEDS", 100)))


def solve(problem, progress=None, **options):
    return displib.solve(problem, "cpsat", solver_options=options, progress=progress)


def queue(trains):
    """Easy to serve, and far too hard to prove."""
    made = tuple(
        line((1000,), *[(1 + (7 * t + 3 * r) % 11, f"r{(r + t) % 4}") for r in range(4)]) for t in trains
    )
    return Problem(made, tuple(Component(t, 5, coeff=1 + t % 3) for t in trains))


@pytest.mark.parametrize(("trains", "length"), [(3, 5), (2, 9)])
def test_it_equals_brute_force(trains, length):
    statuses = set()
    for seed in SEEDS:
        problem = tangle(seed, trains, length)
        best, solution = optimum(problem), solve(problem)
        expected = ("infeasible" if best is None else "optimal", best, best)
        assert (solution.status, solution.objective, solution.bound) == expected, (seed, solution.reason)
        statuses.add(solution.status)
    assert len(statuses) == 2


@pytest.mark.parametrize("ring", ["ab", "abc"])
def test_trains_do_not_swap_or_rotate(ring):
    pairs = zip(ring, ring[1:] + ring[0], strict=True)
    trains = tuple(line((1, here), (1, there), start_ub=0) for here, there in pairs)
    assert solve(Problem(trains)).status == "infeasible"


def test_a_chain_of_handovers_takes_no_time():
    trains = tuple(line((1, f"r{t}"), (1, f"r{t + 1}"), start_ub=0) for t in range(6))
    solution = solve(Problem(trains, tuple(Component(t, 2, threshold=2, coeff=1) for t in range(6))))
    assert solution.objective == 0
    assert [event.train for event in solution.events if event.time == 1] == [5, 4, 3, 2, 1, 0]


def test_no_trains():
    assert solve(Problem(())).events == ()


def test_progress_falls_and_a_limit_on_work_repeats():
    costs = []
    solution = solve(queue(range(12)), lambda _, cost: costs.append(cost), work=0.05)
    assert solution.status == "feasible" and solution.bound < solution.objective == costs[-1]
    assert costs == sorted(set(costs), reverse=True)
    assert solve(queue(range(12)), work=0.05).events == solution.events


def test_ctrl_c_gives_the_best_so_far():
    costs = []

    def press(_, cost):
        costs.append(cost)
        if len(costs) == 1:
            _thread.interrupt_main()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    try:
        solution = solve(queue(range(12)), press, time_limit=30)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (solution.status, solution.reason, solution.objective) == ("feasible", "interrupted", costs[-1])


def test_too_many_clashes_are_a_reason(monkeypatch):
    monkeypatch.setattr(limits, "MOST_CLASHES", 1)
    solution = solve(crossing())
    assert (solution.status, solution.reason) == ("no answer", "more than 1 pairs of holds may clash")


def test_numbers_past_64_bits_are_a_reason():
    train = line((1, "a"), start_lb=limits.MOST_TIME)
    solution = solve(Problem((train, train), (Component(0, 1, coeff=limits.MOST_PRICE),)))
    assert solution.status == "no answer" and "too large" in solution.reason


@pytest.mark.parametrize(
    ("name", "best"), [("smi_headway_4", 24797), ("nor1_critical_4", 1506), ("swi_1", 0)]
)
def test_it_proves_the_librarys_small_problems(data, name, best):
    solution = solve(displib.load_problem(data / "displib" / f"{name}.json.gz"))
    assert (solution.status, solution.objective) == ("optimal", best)
