import json
import subprocess
import sys
from dataclasses import replace

import dimod
import pytest

import optimizer
import scenarios
import sim
from optimizer import Status, solve
from scenarios import InputError
from tests.optimizer.problems import brute_force, random_problem
from tests.optimizer.test_contract import MEET
from tests.sim.helpers import play

OPTIMA = {"paper-default": 5, "paper-rerouted": 4, "paper-4-trains": 6, "paper-5-trains": 10.1}


class AllZero(dimod.Sampler):
    """Every event at its earliest time, which is never feasible in a conflict."""

    parameters = properties = {}  # noqa: RUF012

    def sample(self, bqm):
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 0), bqm)


@pytest.mark.parametrize("name", OPTIMA)
def test_neal_finds_the_papers_optima_with_every_seed(name, data):
    problem = optimizer.load_problem(data / "problems" / f"{name}.json")
    solutions = [optimizer.solve(problem, "neal", seed=seed) for seed in range(20)]
    assert {(s.status, s.objective) for s in solutions} == {(Status.FEASIBLE, OPTIMA[name])}


def test_any_sampler_serves():
    assert (
        optimizer.solve(MEET, dimod.SimulatedAnnealingSampler(), solver_options={"bits": 8}).objective == 13
    )


def test_orders_come_only_from_feasible_reads():
    solution = optimizer.solve(replace(MEET, start=(True,)), AllZero())
    assert (solution.status, solution.broken, solution.details["feasible_share"]) == (Status.NO_ANSWER, 0, 0)


# Both are timetabled over track 1, where `up` would wait 9 minutes.
MEET_ON_DOUBLE_TRACK = """
    stations: [A, B]
    lines: [{between: [A, B], tracks: {1: both, 2: both}, run: 10}]
    trains:
      - {name: down, calls: [{at: A, departure: 7:00}, {at: B, line_track: 1}]}
      - {name: up, weight: 3, calls: [{at: B, departure: 7:02}, {at: A, line_track: 1}]}
"""


def test_with_no_feasible_read_the_conflict_goes_to_the_reroute_loop():
    fixed, free = (
        play(MEET_ON_DOUBLE_TRACK, solver=AllZero(), reroute=mode).summary for mode in ("off", "best")
    )
    assert (fixed.weighted_delay, fixed.fallbacks) == (54, 1)
    assert (free.weighted_delay, free.reroutes, free.solver) == (0, 1, "own:AllZero")


@pytest.mark.parametrize("encoding", ["compact", "paper"])
def test_an_annealed_decision_says_what_was_sampled(encoding):
    run = sim.simulate(
        scenarios.load("paper"), solver="neal", solver_options={"encoding": encoding}, reroute="off"
    )
    assert run.summary.weighted_delay == 5
    details = json.loads(run.decisions.details[0])
    assert min(details["bits"], details["couplers"], details["feasible_share"]) > 0
    assert details["best_energy"] == details["energies"][0][0]


def test_annealing_and_not_chance_dispatches_silesia(data, tmp_path):
    scenario = scenarios.load(data / "silesia" / "case-3.yaml")
    annealed, by_chance = (
        sim.simulate(scenario, solver=solver, reroute="off", horizon="all")
        for solver in ("neal", dimod.RandomSampler())
    )
    annealed.save(tmp_path)
    assert sim.audit(tmp_path) == []
    assert annealed.summary.weighted_delay <= 1.05 * 146.825 < by_chance.summary.weighted_delay


def test_the_command_writes_dimods_json(tmp_path):
    optimizer.save_problem(MEET, tmp_path / "meet.json")
    subprocess.run(
        [sys.executable, "-m", "sim", "encode", "meet.json", "--out", "bqm.json"], cwd=tmp_path, check=True
    )
    written = dimod.BinaryQuadraticModel.from_serializable(json.loads((tmp_path / "bqm.json").read_text()))
    assert written == optimizer.encode(MEET)


@pytest.mark.parametrize("seed", [144, 153, 204])
def test_a_model_that_fits_whole_is_still_improved_part_by_part(seed):
    problem = random_problem(seed)
    assert solve(problem, "neal").objective == pytest.approx(brute_force(problem).cost)


@pytest.mark.parametrize(
    "options", [{"penalty": "inf"}, {"p_sum": 9}, {"encoding": "paper", "penalty": 9}, {"reads": 10**20}]
)
def test_options_that_cannot_take_effect_are_refused(options):
    with pytest.raises(InputError):
        solve(random_problem(0), "neal", solver_options=options)


def test_annealing_stops_at_its_time_limit():
    solution = solve(random_problem(144), "neal", solver_options={"time_limit": 1e-9})
    assert solution.times is None and "time limit" in solution.reason
