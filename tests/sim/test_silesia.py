"""The real network round Katowice, against our own optima and best figures for it."""

import csv
from dataclasses import replace

import pytest

import scenarios
import sim
from scenarios import Breakdown, Closure, Slow


def at(hours, minutes):
    return hours * 3600 + minutes * 60


SURPRISES = {
    "breakdown": Breakdown("40150", 25 * 60, at(16, 5), estimate=600),
    "slow section": Slow(("KO-KTC-1/1", "KTC-KO-2/2"), 3, at(16, 10), at(16, 40)),
    "sudden closure": Closure(("KO/7", "KO#54", "ZZ-RCB-2/2"), at(16, 10), at(16, 50)),
    "last platforms for a time": Closure(("ZZ/1", "ZZ/2"), at(16, 22), at(16, 45)),
    "last platforms for good": Closure(("ZZ/1", "ZZ/2"), at(16, 22)),
}


@pytest.fixture
def run_case(data, tmp_path):
    def run(case, *surprises, announced=True, **options):
        scenario = scenarios.load(data / "silesia" / f"case-{case}.yaml")
        known = [d if announced else replace(d, known_at=None) for d in scenario.disruptions]
        run = sim.simulate(replace(scenario, disruptions=(*known, *surprises)), **options)
        run.save(tmp_path)
        assert sim.audit(tmp_path) == []
        assert run.summary.fallbacks == 0
        return run.summary

    return run


@pytest.fixture
def fixed_routes_optimum(data):
    with open(data / "silesia" / "reference.csv") as file:
        return [float(row["fixed_routes_optimum"]) for row in csv.DictReader(file)]


@pytest.mark.parametrize("case", range(4))
def test_the_day_costs_the_proven_optimum(case, run_case, fixed_routes_optimum):
    summary = run_case(case, solver="ilp", reroute="off", horizon="all")
    assert summary.weighted_delay == pytest.approx(fixed_routes_optimum[case])


@pytest.mark.parametrize("case", range(5))
def test_rerouting_beats_the_fixed_routes(case, run_case, fixed_routes_optimum):
    summary = run_case(case, solver="ilp", horizon="all")
    assert summary.stranded == 0
    assert summary.weighted_delay < fixed_routes_optimum[case]


@pytest.mark.parametrize(("case", "solver"), [(3, "ilp"), (5, "flfs"), (6, "timetable"), (7, "fcfs")])
@pytest.mark.parametrize("surprise", SURPRISES)
def test_surprises_are_survived(case, solver, surprise, run_case):
    summary = run_case(case, SURPRISES[surprise], announced=False, solver=solver, horizon=20)
    assert (summary.stranded > 0) == surprise.endswith("for good")


@pytest.mark.parametrize("case", range(8))
def test_rerouting_comes_near_our_best(data, run_case, case):
    with (data / "silesia" / "reference.csv").open() as file:
        best = float(list(csv.DictReader(file))[case]["best_known_with_rerouting"])
    allowed = (0.05 if case > 5 else 0.005) * best
    assert run_case(case, horizon="all").weighted_delay <= best + allowed
