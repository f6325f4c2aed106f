"""A simulation that is paused, looked at, steered and forked."""

import copy

import pytest

import optimizer
import sim
from scenarios import InputError
from scenarios.files import loads
from tests.sim.helpers import MEET, audited, departures, scenario_text
from tests.sim.stepping import CHECKS
from tests.sim.test_measures import LINE, figures


def paused(railway, time, **options):
    simulation = sim.Simulation(loads(scenario_text(railway)), **options)
    simulation.run_until(time)
    return simulation


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("check", CHECKS)
def test_a_property_holds(check):
    assert {seed: faults for seed in range(12) if (faults := check(seed))} == {}


def test_state_and_forecast():
    simulation = paused(MEET, "7:05")
    assert simulation.now == 25500
    state = simulation.state.set_index("train")
    assert (state.status["down"], state.entered["down"]) == ("running", 25200)
    assert (state.station["up"], state.waits_for["up"]) == ("Birch", "down")
    forecast = simulation.forecast.query("train == 'up'")
    assert list(forecast.late) == [540, 540]


def test_it_stops_at_a_conflict_once():
    simulation = sim.Simulation(loads(scenario_text(MEET)))
    ((train, other, _, _, seconds),) = simulation.run_until_conflict()
    assert (train, other, seconds) == ("up", "down", 540)
    assert simulation.run_until_conflict() == []
    assert simulation.finish().summary.weighted_delay == 18


def test_a_train_is_held_at_its_next_call():
    simulation = paused(LINE, "7:05")
    simulation.hold("north", "7:15")
    assert departures(audited(simulation.finish()), "north")[:3] == [420, 435, 446]


def test_a_disruption_begins_now():
    simulation = paused(LINE, "7:05")
    simulation.add_disruptions("closure: B-C, until: 7:30")
    run = audited(simulation.finish())
    assert run.summary.weighted_delay == 2 * 3 * 19
    assert {closure.start for closure in run.scenario.disruptions} == {25500}


def test_measures_are_stated_together():
    simulation = paused(LINE, "7:05")
    simulation.add_disruptions("closure: B-C, until: 9:00")
    simulation.add_measures("turn: north, at: B, into: south", {"turn": "south", "at": "C", "into": "north"})
    assert figures(audited(simulation.finish())) == (60, 0, 2, 2)


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (lambda s: s.run_until("7:00"), "cannot go back"),
        (lambda s: s.run_until("noon"), "no time of day"),
        (lambda s: s.hold("north", "7:30", at="A"), "has left A"),
        (lambda s: s.hold("nord", "7:30"), "no train 'nord'"),
        (lambda s: s.add_measures("cancel: north"), "cannot be done"),
        (lambda s: s.add_disruptions("delay: 5, train: north"), "has left"),
        (lambda s: s.add_disruptions("random_delay: {share: 1, mean: 3}"), "random"),
    ],
)
def test_what_cannot_be_done_is_refused_and_changes_nothing(step, words):
    simulation = paused(LINE, "7:05")
    with pytest.raises(InputError, match=words):
        step(simulation)
    run = simulation.finish()
    assert (run.summary.cost, run.scenario.disruptions, run.scenario.measures) == (0, (), ())


def test_saved_problems_solve_as_in_the_run(tmp_path):
    sim.simulate(loads(scenario_text(MEET)), solver="ilp", reroute="off", save_problems=tmp_path / "problems")
    (file,) = (tmp_path / "problems").iterdir()
    solution = optimizer.solve(optimizer.load_problem(file), "search")
    assert (solution.objective, solution.sides) == (18 * 60, (True,))


def test_it_does_not_go_on_after_a_step_that_was_cut_short():
    class Interrupted:
        def solve(self, problem):
            raise KeyboardInterrupt

    simulation = sim.Simulation(loads(scenario_text(MEET)), solver=Interrupted())
    with pytest.raises(KeyboardInterrupt):
        simulation.finish()
    for step in simulation.finish, simulation.fork:
        with pytest.raises(InputError, match="cut short"):
            step()


@pytest.mark.parametrize("copier", [copy.copy, copy.deepcopy])
def test_a_copy_is_a_fork(copier):
    simulation = paused(MEET, "7:05")
    assert copier(simulation).finish().summary.cost == 18
    assert simulation.now == 25500


def test_an_added_disruption_takes_seconds_and_warns_if_it_touches_nothing():
    simulation = paused(LINE, "7:05")
    with pytest.warns(match="touches no train"):
        simulation.add_disruptions({"closure": "B-C", "until": simulation.now + 60})
    assert {closure.until for closure in simulation.finish().scenario.disruptions} == {25560}
