"""What must hold of a run that is paused, forked or steered. The checks are like those of `properties`."""

import random
import tempfile

import sim
from scenarios import InputError
from tests.sim.lines import eventful_line, single_measures, stops
from tests.sim.properties import faults_of, options_of, try_seeds
from tests.sim.railways import random_scenario


def _case(seed):
    rng = random.Random(f"stepping/{seed}")
    scenario = rng.choice([eventful_line, random_scenario])(seed)
    return rng, scenario, {**options_of(seed), "cancel": rng.random() < 0.2, "effort": 0.2}


def _pause(simulation, rng):
    if rng.random() < 0.4:
        simulation.run_until_conflict()
    else:
        simulation.run_until(simulation.now + rng.choice([0, 1, 60, rng.randrange(1200)]))
    assert len(simulation.state) and simulation.forecast is not None


def _differs(one, other, what):
    return [what] * (one.rows("movements") != other.rows("movements"))


def pausing_changes_nothing(seed):
    rng, scenario, options = _case(seed)
    simulation = sim.Simulation(scenario, **options)
    for _ in range(rng.randint(1, 8)):
        _pause(simulation, rng)
    return _differs(simulation.finish(), sim.simulate(scenario, **options), "the paused run differs")


def _step_in(simulation, scenario, rng):
    train, later = rng.choice(sorted(scenario.trains)), simulation.now + rng.randint(60, 1500)
    until = f"{later // 3600}:{later // 60 % 60:02}:{later % 60:02}"
    block = rng.choice(scenario.trains[train].steps).block
    stations = [station for station in stops(scenario, train) if station]
    closure = {"closure": block, "until": until}
    if len(stations) > 1 and rng.random() < 0.5:
        closure = {"closure": f"{stations[0]}-{stations[1]}/1", "until": until, "single_line": True}
    disruptions = [
        closure,
        {"delay": 4, "train": train},
        {"delay": 3, "train": train, "at": rng.choice([*stations, None])},
        {"breakdown": 6, "at": block},
        {"slow": block, "factor": 2, "until": until},
    ]
    try:
        if (lot := rng.random()) < 0.25:
            simulation.hold(train, later)
        elif lot < 0.5:
            simulation.add_measures(rng.choice(single_measures(scenario, train)))
        else:
            simulation.add_disruptions(rng.choice(disruptions))
    except InputError:
        pass  # It must then have changed nothing, or the run would not repeat.


def a_fork_is_independent(seed):
    rng, scenario, options = _case(seed)
    parent = sim.Simulation(scenario, **options)
    for _ in range(rng.randint(0, 3)):
        _pause(parent, rng)
    alone, changed = parent.fork(), parent.fork()
    _step_in(changed, scenario, rng)
    _pause(alone, rng)
    faults, plain = faults_of(changed.finish()), sim.simulate(scenario, **options)
    faults += _differs(parent.finish(), plain, "the parent has changed")
    return faults + _differs(alone.fork().finish(), plain, "the fork ends otherwise")


def a_steered_run_repeats(seed):
    rng, scenario, options = _case(seed)
    simulation = sim.Simulation(scenario, **options)
    for _ in range(rng.randint(1, 5)):
        _pause(simulation, rng)
        for _ in range(rng.randint(1, 2)):
            _step_in(simulation, scenario, rng)
    run = simulation.finish()
    with tempfile.TemporaryDirectory() as folder:
        run.save(folder)
        again = sim.simulate(sim.load_run(folder).scenario, **options)
    return faults_of(run) + _differs(run, again, "the saved scenario runs otherwise")


CHECKS = [pausing_changes_nothing, a_fork_is_independent, a_steered_run_repeats]

if __name__ == "__main__":
    try_seeds(CHECKS, globals())
