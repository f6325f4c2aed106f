"""Published problems with proven optima."""

import csv

import pytest

from optimizer import Status, load_problem, solve
from tests.optimizer.problems import is_feasible

OPTIMA = {
    "paper-default": 5,
    "paper-rerouted": 4,
    "paper-4-trains": 6,
    "paper-5-trains": 10.1,
    "network-0": 0,
    "network-1": 1,
    "network-2": 6,
    "network-3": 7.5,
}


@pytest.mark.parametrize(("name", "optimum"), OPTIMA.items())
def test_the_ilp_proves_the_optimum(data, name, optimum):
    problem = load_problem(data / "problems" / f"{name}.json")
    solution = solve(problem, "ilp")
    assert solution.status is Status.OPTIMAL
    assert solution.objective == solution.bound == pytest.approx(optimum)
    assert is_feasible(problem, solution.times)


def test_search_proves_or_reaches_every_optimum(data):
    with (data / "problems" / "reference.csv").open() as file:
        for row in csv.DictReader(file):
            problem, optimum = (
                load_problem(data / "problems" / f"{row['name']}.json"),
                float(row["best_known"]),
            )
            hard = row["name"].startswith("line2")
            solution = solve(problem, "search", solver_options={"target": optimum} if hard else {})
            assert solution.objective == pytest.approx(optimum), row["name"]
            assert hard or solution.status is Status.OPTIMAL, row["name"]
            assert is_feasible(problem, solution.times)
