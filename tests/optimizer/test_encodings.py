"""The encodings have the published sizes, and their ground states are exactly the optimal schedules."""

import random
from itertools import product

import dimod
import numpy as np
import pytest

import optimizer
from optimizer import Choice, Event, Problem
from optimizer.qubo import compact, paper
from optimizer.qubo.grids import coarse_grid, full_grid, size
from optimizer.schedule import start_times
from tests.optimizer.problems import cost_of, is_feasible, random_problem

LARGE = paper.Penalties(p_sum=1000, p_pair=20, p_qubic=500)
PUBLISHED = {  # Variables, couplers, ground energy.
    "paper-default": (176, 1492, -12.0),
    "paper-rerouted": (176, 1504, -12.1),
    "paper-4-trains": (187, 1577, -14.4),
    "paper-5-trains": (220, 1895, -21.49),
}


def tiny_problem(seed):
    """Two trains of two events, with three times for each, so that every state can be listed."""
    rng = random.Random(seed)
    events = []
    for train in "ab":
        start = rng.randint(0, 2)
        events += [
            Event(train, "", t, t + 2, rng.choice([0, 1, 2.5])) for t in (start, start + rng.randint(1, 2))
        ]

    def hold(first):
        begins, offset = first + rng.randint(0, 1), rng.randint(0, 1)
        return begins, offset, rng.randint(begins, first + 1), offset + rng.choice([0, 1, 1, 2])

    if rng.random() < 0.7:
        choice = Choice.of_clashes("track", [(hold(0), hold(2))])
    else:
        one, other = rng.randint(0, 1), rng.randint(2, 3)
        choice = Choice("order", ((one, other, rng.randint(1, 3)),), ((other, one, rng.randint(1, 3)),))
    return Problem(tuple(events), ((0, 1, 1), (2, 3, 1)), (choice,))


def optimal_schedules(problem):
    feasible = [times for times in product(*full_grid(problem)) if is_feasible(problem, times)]
    least = min((cost_of(problem, times) for times in feasible), default=None)
    return {times for times in feasible if cost_of(problem, times) == least}


def states(count):
    return ((np.arange(2**count)[:, None] >> np.arange(count)) & 1).astype(np.int8)


def least_energies(bqm, reads):
    """With the best value for each further bit. Those are products, which never touch each other."""
    count, bits = reads.shape[1], range(bqm.num_variables)
    assert all(min(pair) < count for pair in bqm.quadratic)
    padded = np.pad(reads, ((0, 0), (0, len(bits) - count)))
    energies = bqm.energies((padded, bits))
    for bit in bits[count:]:
        field = bqm.linear[bit] + sum(bias * reads[:, other] for other, bias in bqm.adj[bit].items())
        energies += np.minimum(0, field)
    return energies


def ground_states(encoded, reads, energies):
    times, valid = encoded.decode(reads[energies < energies.min() + 1e-6])
    assert valid.all()
    return set(map(tuple, times.tolist()))


@pytest.mark.parametrize("seed", [seed for seed in range(60) if optimal_schedules(tiny_problem(seed))])
def test_ground_states_are_the_optimal_schedules(seed):
    problem = tiny_problem(seed)
    grid, optimal = full_grid(problem), optimal_schedules(problem)

    encoded = compact.encode(problem, grid)
    reads = states(encoded.bqm.num_variables)
    energies = encoded.bqm.energies((reads, range(reads.shape[1])))
    assert ground_states(encoded, reads, energies) == optimal
    assert energies.min() == pytest.approx(cost_of(problem, min(optimal)))

    encoded, polynomial = paper.encode(problem, grid, LARGE), paper.hobo(problem, grid, LARGE)
    reads = states(len(polynomial.variables))
    assert ground_states(encoded, reads, polynomial.energies((reads, range(reads.shape[1])))) == optimal
    assert ground_states(encoded, reads, least_energies(encoded.bqm, reads)) == optimal


def test_the_tiny_problems_are_varied():
    problems = [tiny_problem(seed) for seed in range(60)]
    assert sum(any(cost_of(p, times) for times in optimal_schedules(p)) for p in problems) >= 15
    assert {paper.hobo(p, full_grid(p), LARGE).degree for p in problems} == {2, 3}


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_published_sizes_and_energies(name, data):
    problem = optimizer.load_problem(data / "problems" / f"{name}.json")
    bqm, (variables, couplers, energy) = optimizer.encode(problem, "paper"), PUBLISHED[name]
    assert (bqm.num_variables, bqm.num_interactions) == (variables, couplers)
    times = optimizer.solve(problem, "ilp").times
    read = [t == time for options, time in zip(full_grid(problem), times, strict=True) for t in options]
    assert least_energies(bqm, np.array([read], dtype=np.int8))[0] == pytest.approx(energy)
    assert optimizer.encode(problem).num_variables < variables / (2 if name == "paper-5-trains" else 3)


def test_a_coarse_grid_keeps_the_plan_and_fits():
    for problem in filter(lambda problem: problem.start, map(random_problem, range(100))):
        plan = start_times(problem)
        grid = coarse_grid(problem, plan, 3 * len(problem.events))
        assert all(time in times for time, times in zip(plan, grid, strict=True))
        assert size(grid) <= 3 * len(problem.events)


def test_a_model_too_large_to_build_is_refused():
    with pytest.raises(ValueError, match="over 1,000,000 bits"):
        optimizer.encode(Problem((Event("a", "", 0, 10**9),)))


def test_the_model_is_dimods():
    assert isinstance(paper.hobo(tiny_problem(0), full_grid(tiny_problem(0)), LARGE), dimod.BinaryPolynomial)
