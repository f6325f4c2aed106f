"""The routing search on DISPLIB problems. `solve` verifies each plan."""

import csv

import pytest

from optimizer import displib
from tests.optimizer.displib.small import optimum, tangle


def test_it_equals_brute_force():
    infeasible = 0
    for seed in range(200, 360):
        problem = tangle(seed)
        least = optimum(problem)
        solution = displib.solve(problem, solver_options={"work": 30_000 if least is None else 200_000})
        assert solution.objective == least, seed
        assert solution.reason == ("no plan was found" if least is None else ""), seed
        infeasible += least is None
    assert 20 < infeasible < 100


def test_it_stops_when_no_train_could_do_better_alone():
    late = displib.Operation((1,), start_lb=5, min_duration=10, resources=(("line", 0),))
    problem = displib.Problem(((late, displib.Operation(())),), (displib.Component(0, 1, 12, 2),))
    solution = displib.solve(problem, solver_options={"time_limit": 3600})
    assert (solution.status, solution.objective, solution.bound) == ("optimal", 6, 6)


@pytest.mark.parametrize("name", ["smi_close_6", "smi_headway_0", "nor1_full_2", "nor2_2", "swi_2"])
def test_it_reaches_the_best_known_value(data, name):
    with (data / "displib" / "reference.csv").open() as file:
        best = {row["name"]: int(row["best_known"]) for row in csv.DictReader(file)}
    problem = displib.load_problem(data / "displib" / f"{name}.json.gz")
    assert displib.solve(problem, solver_options={"work": 4_000_000}).objective <= best[name]


def test_a_ladder_of_choices_between_time_and_cost_gets_a_plan():
    operations, objective = [], []
    for rung in range(20):
        first = 3 * rung
        operations += [displib.Operation((first + 1, first + 2))]
        operations += [displib.Operation((first + 3,), min_duration=2**rung), displib.Operation((first + 3,))]
        objective.append(displib.Component(0, first + 2, increment=2**rung))
    problem = displib.Problem(
        ((*operations, displib.Operation(())),), (*objective, displib.Component(0, 60, coeff=1))
    )
    assert displib.solve(problem, solver_options={"work": 1}).objective == 2**20 - 1


def test_costs_too_large_to_add_exactly_prove_nothing():
    late = displib.Operation((1,), start_lb=10**11)
    problem = displib.Problem(((late, displib.Operation(())),), (displib.Component(0, 1, coeff=10**9),))
    solution = displib.solve(problem, solver_options={"work": 1000})
    assert (solution.status, solution.objective) == ("feasible", 10**20)
