"""The scenarios that come with the package."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations, groupby

import pytest

import scenarios
import sim

OWN = ["blockage", "corridor", "metro", "single-track"]


def conflicts(scenario):
    """Pairs of duties whose undisturbed holds of a block or a switch overlap."""
    holds = defaultdict(list)
    for duty in scenario.duties:
        entered, previous = duty.entry, None
        for block, steps in groupby(duty.route, lambda step: step.block):
            left = list(steps)[-1].due
            if scenario.network.blocks[block].kind != "yard":
                holds[block].append((duty.name, entered, left + scenario.release))
            for switch in scenario.network.links[previous, block].switches if previous else ():
                holds[switch].append((duty.name, entered, entered + scenario.release))
            entered, previous = left, block
    return {
        frozenset((a, b))
        for spans in holds.values()
        for (a, a_start, a_end), (b, b_start, b_end) in combinations(spans, 2)
        if a != b and a_start < b_end and b_start < a_end
    }


def test_each_has_its_name_and_a_description():
    assert sorted(scenarios.bundled()) == sorted([*OWN, "paper"])
    for name, description in scenarios.bundled().items():
        scenario = scenarios.load(name)
        assert (scenario.name, scenario.description) == (name, description)


def test_paper_has_the_papers_times_and_its_one_conflict():
    paper = scenarios.load("paper")
    assert {duty.name: [step.due / 60 for step in duty.route] for duty in paper.duties} == {
        "j1": [4, 5, 6, 7, 8, 9],
        "j2": [1, 3, 5, 7, 9, 10],
        "j3": [8, 10, 12, 14, 16, 17],
    }
    assert [step.weight for step in paper.trains["j1"].steps if step.call] == [2, 0]
    assert conflicts(paper) == {frozenset(("j1", "j2"))}


@pytest.mark.parametrize("name", OWN)
def test_timetable_is_free_of_conflicts_and_has_slack(name):
    scenario = scenarios.load(name)
    assert scenario.disruptions
    assert not conflicts(scenario)
    assert conflicts(replace(scenario, release=600))
    for duty in scenario.duties:
        assert sum(step.seconds for step in duty.route) < duty.route[-1].due - duty.entry


def test_metro_has_the_size_that_the_paper_estimates():
    metro = scenarios.load("metro")
    assert len(metro.network.station_blocks) == 20
    assert sorted(duty.entry for duty in metro.duties) == sorted(2 * [*range(7 * 3600, 8 * 3600, 120)])


def test_blockage_turns_trains_on_both_sides_holds_a_connection_and_uses_the_wrong_line():
    blockage = scenarios.load("blockage")
    run = sim.simulate(blockage, cancel=True)
    assert {row.station for row in run.rows("measures") if row.into} >= {"Clover", "Damson"}
    assert run.summary.cost < sim.simulate(blockage).summary.cost / 3 and not run.summary.stranded
    assert any(row.kind == "connection" and row.root == "rail repair" for row in run.rows("delays"))
    # Elder has no crossovers, so the wrong line leads on to Fennel.
    eastward = {row.block for row in run.rows("movements") if row.train == "S-east-8"}
    assert {"Damson-Elder/2/1", "Elder-Fennel/2/1"} <= eastward


def test_a_folder_of_the_same_name_does_not_hide_one(tmp_path, monkeypatch):
    (tmp_path / "paper").mkdir()
    monkeypatch.chdir(tmp_path)
    assert scenarios.load("paper").name == "paper"
