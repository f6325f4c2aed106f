"""Whatever the railway and the disruptions, a run is safe, and strands only trains that have no way on."""

import random
from itertools import product

import pytest

import sim
from tests.sim.properties import BLOCKAGE_CHECKS, CHECKS, chooses_the_best_measures, hindsight_is_no_worse
from tests.sim.railways import random_scenario

SOLVERS = ["search", "ilp", "fcfs", "flfs", "timetable"]


@pytest.mark.parametrize(("solver", "batch"), [*product(SOLVERS, range(4)), ("neal", 0)])
def test_every_run_passes_the_audit(solver, batch, tmp_path):
    conflicts = 0
    for seed in range(15 * batch, 15 * batch + 15):
        rng = random.Random(f"{seed}/{solver}")
        run = sim.simulate(
            random_scenario(seed),
            solver=solver,
            reroute=rng.choice(["best", "best", "paper", "off"]),
            horizon=rng.choice([0, 5, 60, "all"]),
            max_delay=rng.choice([None, None, None, 3]),
        )
        run.save(tmp_path)
        assert sim.audit(tmp_path) == [], seed
        assert run.summary.fallbacks == 0, seed
        for reason in run.summary.stranded_trains.values():
            assert any(why in reason for why in ("closure of", "in its way", "needs the rolling stock")), seed
        conflicts += run.summary.conflicts
    assert conflicts > 0


@pytest.mark.parametrize("batch", range(3))
@pytest.mark.parametrize("check", CHECKS)
def test_a_property_holds(check, batch):
    seeds = range(100 + 30 * batch, 130 + 30 * batch)
    assert {seed: faults for seed in seeds if (faults := check(seed))} == {}


@pytest.mark.parametrize(
    ("check", "seeds"), [*zip([*BLOCKAGE_CHECKS, chooses_the_best_measures], [40, 10, 2], strict=True)]
)
def test_a_property_of_blockages_holds(check, seeds):
    assert {seed: faults for seed in range(seeds) if (faults := check(seed))} == {}


@pytest.mark.parametrize("seed", [1997, 5249])
def test_hindsight_parks_trains_no_worse_than_the_ordinary_run(seed):
    assert hindsight_is_no_worse(seed) == []
