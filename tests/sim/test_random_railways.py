"""Whatever the railway and the disruptions, a run is safe, and strands only trains that have no way on."""

import random
from collections import Counter
from itertools import product

import pytest

import sim
from tests.sim.helpers import audited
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


@pytest.mark.parametrize("batch", range(4))
def test_under_any_rolling_horizon_the_run_is_safe_and_each_trains_delays_add_up(batch):
    for seed in range(100 + 20 * batch, 120 + 20 * batch):
        rng = random.Random(seed)
        run = sim.simulate(
            random_scenario(seed),
            solver=rng.choice(["search", "search", "fcfs"]),
            reroute=rng.choice(["best", "off"]),
            horizon=rng.choice([0, 5, "all"]),
            frozen=rng.choice([0, 0, 10]),
            latency=rng.choice([0, 0.5, 4]),
            estimate_factor=rng.choice([1, 0.4, 2]),
            **rng.choice([{}, {}, {"period": 7}, {"period": 7, "replan": "period"}]),
        )
        sums = Counter()
        for row in audited(run).rows("delays"):
            sums[row.train] += row.seconds
            assert (row.seconds < 0) == (row.kind == "recovered") and row.root, seed
            assert bool(row.waited_for and row.resource) == (row.kind == "knock-on"), seed
        calls = [row for row in run.rows("movements") if row.call and row.left is not None]
        assert sums == Counter({row.train: row.left - row.due for row in calls}), seed
