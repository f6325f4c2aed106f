"""Disruptions and measures on the command line."""

import json
import warnings
from pathlib import Path

import pytest

import sim
from scenarios.files import loads
from tests.sim.helpers import MEET, scenario_text

NIGHT = "closure: Alder-Birch, from: 2:00, until: 3:00"


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def test_disruptions_are_added_to_the_scenarios_own(turnout):
    Path("late.yaml").write_text(scenario_text(MEET, "delay: 1, train: down"))
    added = """--disruption "delay":30,"train":"up" --disruption {"delay":2,"train":"up","at":"Alder"}"""
    assert turnout(f"run late.yaml {added} --out out --no-report").status == 0
    assert summary("out")["weighted_delay"] == 2 * 1 + 2 * 30 + 2
    assert len(sim.load_run("out").scenario.disruptions) == 3


def test_each_bad_disruption_is_named(turnout):
    status, _, err = turnout("""run meet.yaml --disruption "delay":3,"train":"upp" --disruption flood""")
    assert status == 2
    assert all(words in err for words in ("--disruption 1", "Did you mean 'up'?", "--disruption 2"))


def test_a_cancelled_train_is_charged_and_leaves_the_status_alone(turnout):
    Path("less.yaml").write_text(scenario_text(MEET) + "measures: [{cancel: up}]")
    assert turnout("run less.yaml --cancel --missed-call 7 --turnaround 2 --out out --no-report").status == 0
    figures = summary("out")
    assert [figures["options"][key] for key in ("cancel", "missed_call", "turnaround")] == [True, 7, 2]
    assert (figures["cost"], figures["cancelled_trains"]) == (7, 1)


@pytest.mark.parametrize("flag", ["--missed-call -1", "--missed-call nan", "--turnaround 2000"])
def test_bad_minutes_are_refused(turnout, flag):
    assert turnout(f"run meet.yaml {flag}").status == 2


def test_check_counts_measures_and_connections(turnout):
    lists = "measures: [{cancel: up}]\nconnections: [{from: down, to: back, at: Birch, change: 2}]"
    back = "  - {name: back, calls: [{at: Birch, departure: 7:30}, Alder]}\n"
    Path("more.yaml").write_text(scenario_text(f"{MEET.rstrip()}\n    {back}") + lists)
    assert "1 measure, 1 connection." in turnout("check more.yaml").out


@pytest.mark.parametrize("command", ["run", "check"])
@pytest.mark.parametrize("disruption", [NIGHT, "breakdown: 5, at: Alder-Birch, from: 9:00"])
def test_a_disruption_that_touches_no_train_is_warned_of_once(turnout, command, disruption):
    Path("night.yaml").write_text(scenario_text(MEET, disruption, "delay: 1, train: up"))
    with pytest.warns(UserWarning, match="no train") as caught:
        assert turnout(f"{command} night.yaml").status == 0
    assert len(caught) == 1


def test_simulate_warns_of_what_was_stated_and_not_of_what_was_drawn():
    with pytest.warns(UserWarning, match="touches no train as timetabled: trains enter it from 07:00"):
        sim.simulate(loads(scenario_text(MEET, NIGHT)))
    with warnings.catch_warnings(action="error"):
        sim.simulate(loads(scenario_text(MEET, "random_breakdown: {share: 1, mean: 5}")))
