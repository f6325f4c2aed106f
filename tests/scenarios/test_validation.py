from dataclasses import replace

import numpy
import pytest

import scenarios
import sim
from scenarios import Breakdown, Closure, Delay, InputError, RandomDisruption, Slow, validation
from scenarios.files import loads
from scenarios.validation import validate


@pytest.mark.parametrize(
    ("disruption", "words"),
    [
        (Delay("j9", 60), "no train 'j9'"),
        (Delay("j1", 90.5), "whole number"),
        (Delay("j1", -5), "whole number"),
        (Delay("j1", 60, at="S2", visit=2), "no visit 2"),
        (Breakdown("j1", 60, "0:05"), "`start`"),
        (Closure("S2/1"), "tuple"),
        (Closure(("S1-S2",)), "no block 'S1-S2'"),
        (Closure(("S2/1",), 60, 30), "ends before"),
        (Slow(("S2/1",), 0.1), "`factor`"),
        (RandomDisruption("entry", 0.5, "observed"), "observations"),
        ("late", "no disruption"),
    ],
)
def test_a_disruption_made_in_python_is_checked(disruption, words):
    with pytest.raises(InputError, match=words):
        validate(replace(scenarios.load("paper"), disruptions=(disruption,)))


SHUTTLE = """
format: 1
stations: [Ash, Elm]
lines: [{between: [Ash, Elm], tracks: single, run: 6}]
trains:
  - {name: there, calls: [{at: Ash, departure: 9:00}, {at: Elm, arrival: 9:06}]}
  - {name: home, continues: there, calls: [{at: Elm, departure: 9:12}, Ash]}
"""


def train(scenario, which="there", **changes):
    return replace(scenario, trains=scenario.trains | {which: replace(scenario.trains[which], **changes)})


def step(scenario, index, **changes):
    steps = list(scenario.trains["there"].steps)
    steps[index] = replace(steps[index], **changes)
    return train(scenario, steps=tuple(steps))


def network(scenario, table, **changes):
    """With the first of its blocks or links changed, or else removed."""
    (key, first), *rest = getattr(scenario.network, table).items()
    parts = dict(rest) | ({key: replace(first, **changes)} if changes else {})
    return replace(scenario, network=replace(scenario.network, **{table: parts}))


CHANGES = {
    "Train 'home': There is no train 'there'": lambda s: replace(s, trains={"home": s.trains["home"]}),
    "no trains": lambda s: replace(s, trains={}),
    "`trains` is a list": lambda s: replace(s, trains=list(s.trains.values())),
    "Give a Train": lambda s: replace(s, trains={"there": None}),
    "calls itself 'other'": lambda s: train(s, name="other"),
    "in a cycle": lambda s: train(s, continues="home"),
    "`steps`": lambda s: train(s, steps=()),
    "starts in": lambda s: train(s, steps=s.trains["there"].steps[:-1]),
    "`weight` is nan": lambda s: step(s, -1, weight=float("nan")),
    "`seconds` is -1": lambda s: step(s, 1, seconds=-1),
    "`seconds` is 0.5": lambda s: step(s, 1, seconds=0.5),
    "`seconds` is inf": lambda s: step(s, 1, seconds=float("inf")),
    "`departure` is '9:00'": lambda s: step(s, 0, departure="9:00"),
    "backwards in time": lambda s: step(s, -1, arrival=60),
    "no block 'Oak/1'": lambda s: step(s, 1, block="Oak/1"),
    "no block 'Ash/1'": lambda s: network(s, "blocks"),
    "`kind` is 'siding'": lambda s: network(s, "blocks", kind="siding"),
    "has no station": lambda s: network(s, "blocks", station=""),
    "`switches`": lambda s: network(s, "links", switches="w1"),
    "No link leads": lambda s: replace(s, network=replace(s.network, links={})),
    "`network` is a dict": lambda s: replace(s, network={}),
    "`wait_at`": lambda s: replace(s, wait_at="anywhere"),
}


@pytest.mark.parametrize("words", CHANGES)
def test_a_railway_changed_in_python_is_checked(words):
    validate(sound := loads(SHUTTLE))
    with pytest.raises(InputError, match=words):
        sim.simulate(CHANGES[words](sound), solver="fcfs")


def test_a_railway_made_in_python_has_the_limits_of_a_file(monkeypatch):
    scenario = replace(loads(SHUTTLE))
    monkeypatch.setattr(scenarios.limits, "MOST_STEPS", 5)
    with pytest.raises(InputError, match="6 steps, and the most is 5"):
        validate(scenario)


def test_the_last_train_of_a_duty_may_be_cancelled():
    scenario = loads(SHUTTLE)
    run = sim.simulate(replace(scenario, trains={"there": scenario.trains["there"]}), solver="fcfs")
    assert (run.summary.finished, set(run.movements.train)) == (1, {"there"})


def test_a_railway_is_checked_once(monkeypatch):
    checks, scenario = [], replace(loads(SHUTTLE))
    monkeypatch.setattr(validation, "check_railway", lambda *parts: checks.append(parts))
    validate(scenario)
    validate(scenario.disrupted_by([Delay("home", 60)]))
    assert len(checks) == 1


@pytest.mark.parametrize("kind", [float, numpy.float32, numpy.int64, numpy.uint32])
def test_whole_seconds_may_be_any_kind_of_number(kind, tmp_path):
    def made_of(kind):
        scenario = replace(loads(SHUTTLE), release=kind(45), disruptions=(Delay("there", kind(450)),))
        scenario = network(scenario, "links", seconds=kind(60), class_seconds={"goods": kind(90)})
        return step(step(scenario, 0, departure=kind(9 * 3600)), 1, seconds=kind(300))

    run = sim.simulate(made_of(kind), solver="fcfs")
    assert run.movements.equals(sim.simulate(made_of(int), solver="fcfs").movements)
    run.save(tmp_path / "run")
    assert sim.audit(tmp_path / "run") == []
    assert scenarios.load(scenarios.save(made_of(kind), tmp_path / "saved")) == made_of(int)


def test_dicts_that_are_changed_in_place_count_in_the_next_run(tmp_path):
    scenario = loads(SHUTTLE).disrupted_by([Delay("there", 120)])
    first = sim.simulate(scenario, solver="fcfs")
    scenario.trains["there"] = step(scenario, -1, weight=7).trains["there"]
    assert sim.simulate(scenario, solver="fcfs").summary.weighted_delay == 2 * (1 + 7)
    first.save(tmp_path)
    assert sim.audit(tmp_path) == []
    del scenario.trains["there"]
    with pytest.raises(InputError, match="no train 'there' to continue"):
        validate(scenario)


def test_a_train_that_never_ran_is_not_finished(monkeypatch):
    monkeypatch.setattr(validation, "check_railway", lambda *parts: None)
    scenario = loads(SHUTTLE)
    assert sim.simulate(train(scenario, "home", continues="gone"), solver="fcfs").summary.finished == 1


def test_saving_does_not_replace_a_scenario_unasked(tmp_path):
    (tmp_path / "scenario.yaml").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        scenarios.save(scenarios.load("paper"), tmp_path)
    assert (tmp_path / "scenario.yaml").read_text() == "mine"
