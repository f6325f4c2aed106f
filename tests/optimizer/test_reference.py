"""Published problems with proven optima."""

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
