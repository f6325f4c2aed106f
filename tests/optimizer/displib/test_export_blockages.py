"""Measures, connections and single-line working in an export. The release is one minute."""

from dataclasses import replace

import pytest

import sim
from optimizer import displib
from scenarios import InputError
from scenarios.files import loads
from tests.sim.helpers import scenario_text

LINE = """
    stations: [A, B, C, D]
    lines: [{between: [A, B, C, D], run: 10}]
    trains:
      - {name: north, stop: 1, calls: [{at: A, departure: 7:00}, B, C, D]}
      - {name: south, stop: 1, calls: [{at: D, departure: 7:00}, C, B, A]}
"""
TURN = "measures: [{turn: north, at: B, into: south}]"
BOTH = "measures: [{turn: north, at: B, into: south}, {turn: south, at: C, into: north}]"


def day(more, *disruptions):
    return replace(loads(scenario_text(LINE, *disruptions) + more), wait_at="signals")


def optimum(export):
    return export.weighted_minutes(displib.solve(export.problem, solver_options={"work": 100_000}).objective)


def gaps(export):
    return [note.partition(":")[0] for note in export.notes]


# `north` is due into B at 7:10, and `south` out of it at 7:22. Likewise the other way round, at C.
@pytest.mark.parametrize(
    ("measures", "disruptions", "turnaround", "duties", "minutes"),
    [
        ("measures: [{cancel: north}]", ["delay: 4, train: north"], 5, ("south",), 0),
        ("measures: [{cancel: north, from: B}]", ["delay: 4, train: north"], 5, ("north", "south"), 2 * 4),
        (TURN, [], 5, ("north",), 0),
        (TURN, [], 15, ("north",), 2 * 3),
        (TURN, ["delay: 9, train: north", "delay: 30, train: south"], 5, ("north",), 2 * 9 + 2 * 2),
        (BOTH, ["closure: B-C"], 13, ("north", "south"), 4 * 1),
    ],
)
def test_stated_measures_are_applied(measures, disruptions, turnaround, duties, minutes):
    scenario = day(measures, *disruptions)
    export = displib.from_scenario(scenario, turnaround=turnaround)
    run = sim.simulate(scenario, hindsight=True, turnaround=turnaround)
    assert (export.duties, optimum(export), run.summary.weighted_delay) == (duties, minutes, minutes)
    assert gaps(export) == ["News"] * bool(disruptions) + ["Legs not run"]


# Both are due on B-C from 7:11 to 7:21. On one track, either waits 11 minutes, which counts at three calls.
@pytest.mark.parametrize(
    ("times", "minutes"),
    [("from: 7:00, until: 9:00", 3 * 11), ("from: 7:00", 3 * 11), ("from: 7:00, until: 7:13", 3 * 2)],
)
def test_single_line_working(times, minutes):
    scenario = day("", f"closure: B-C/1, {times}, single_line: yes")
    export = displib.from_scenario(scenario)
    assert optimum(export) == minutes == sim.simulate(scenario, hindsight=True).summary.weighted_delay


def test_the_wrong_line_is_shut_outside_the_closure():
    scenario = day("", "closure: B-C/1, from: 8:00, until: 9:00, single_line: yes", "slow: B-C/1, factor: 9")
    assert optimum(displib.from_scenario(scenario)) == 3 * 49  # It pays to wait from 7:11 until 8:00.


@pytest.mark.parametrize(
    ("more", "disruptions", "gap"),
    [
        ("connections: [{from: north, to: south, at: B, change: 2, wait: 5}]", [], "Connections"),
        ("", ["breakdown: 5, at: B-C, from: 7:00"], "Breakdowns by place"),
        (TURN, ["breakdown: 5, train: north, from: 7:12"], "A breakdown where a measure ends a train"),
    ],
)
def test_what_is_left_out_is_said(more, disruptions, gap):
    assert gap in gaps(displib.from_scenario(day(more, *disruptions)))


def test_refusals():
    with pytest.raises(InputError, match="cancel every train"):
        displib.from_scenario(day("measures: [{cancel: north}, {cancel: south}]"))
    with pytest.raises(InputError, match="turnaround"):
        displib.from_scenario(day(TURN), turnaround=-1)
