"""The audit, on real runs with measures, connections and single-line working that are damaged on purpose.

Times in the files are seconds: 25200 is 7:00, and 25800 is 7:10.
"""

import json
import shutil
from functools import cache

import pytest

import sim
from scenarios.files import loads
from tests.sim.helpers import MEET, scenario_text

LINE = """
    stations: [A, B, C, D]
    lines: [{between: [A, B, C, D], run: 10}]
    trains:
      - {name: north, stop: 1, calls: [{at: A, departure: 7:00}, B, C, D]}
"""
SOUTH = "      - {name: south, stop: 1, calls: [{at: D, departure: 7:00}, C, B, A]}\n"
BACK = "      - {name: back, continues: north, stop: 1, calls: [{at: D, departure: 7:45}, C, B, A]}\n"
TURNS = "    measures: [{turn: north, at: B, into: south}, {turn: south, at: C, into: north}]\n"
JUNCTION = """
    stations: {A: , B: {tracks: 3}, E: }
    lines: [{between: [A, B], run: 10}, {between: [B, E], run: 10}]
    trains:
      - {name: main, calls: [{at: A, departure: 7:00}, {at: B, track: 1}]}
      - {name: branch, calls: [{at: B, track: 2, departure: 7:15}, E]}
    connections: [{from: main, to: branch, at: B, change: 3, wait: 5}]
"""
BLOCKED = "closure: B-C, from: 6:50, until: 9:00"
ONE_TRACK = "closure: B-C/1, from: 6:50, until: 9:00, single_line: yes"

RUNS = {
    "plain": scenario_text(LINE + SOUTH),
    "turns": scenario_text(LINE + SOUTH + TURNS, BLOCKED),
    "chosen": scenario_text(LINE + SOUTH, BLOCKED),  # The same turns, by the dispatcher.
    "short": scenario_text(LINE + SOUTH + BACK + "    measures: [{cancel: north, from: B}]\n"),
    "cancelled": scenario_text(LINE + SOUTH + "    measures: [{cancel: north}]\n"),
    "single": scenario_text(LINE, ONE_TRACK),  # It takes the wrong line from 7:11 to 7:21.
    "long single": scenario_text(
        LINE.replace("[A, B, C, D]\n", "{A: , B: , C: {crossovers: no}, D: }\n"), ONE_TRACK
    ),
    "held": scenario_text(JUNCTION, "delay: 6, train: main"),
    "missed": scenario_text(JUNCTION, "delay: 8, train: main"),
}

MOVEMENTS, MEASURES, CALLS = "movements.csv", "measures.csv", "timetable.csv"
CONNECTIONS, SUMMARY = "connections.csv", "summary.json"
SCENARIO, BLOCKS, STEPS = "scenario/scenario.yaml", "scenario/blocks.csv", "scenario/steps.csv"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    @cache
    def save(name):
        folder = tmp_path_factory.mktemp("run")
        sim.simulate(loads(RUNS[name]), solver="fcfs", cancel=name == "chosen").save(folder)
        return folder

    return save


@pytest.fixture
def copy(saved, tmp_path):
    return lambda name: shutil.copytree(saved(name), tmp_path / name)


def edit(file, old, new):
    """With no `old`, the text is added at the end."""
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new) if old else text + new, encoding="utf-8")


@pytest.mark.parametrize("name", RUNS)
def test_a_clean_run_passes(saved, name):
    assert sim.audit(saved(name)) == []


def case(kind, words, run, *edits):
    """Damage to a run, and a finding that it must give. Each edit is a file, its old text and the new."""
    return pytest.param(kind, words, run, edits, id=f"{kind}: {words}")


NORTH_TURNS, NORTH_ENDS = "25800,turn,north,B,1,south,", "25800,cancel,north,B,1,,\n"
NORTH_AT_B = "north,B/1,25800,26100,B,end,25800\n"
NORTH_STARTS = "north,A/1,25200,25200,A,stop,25200\n"

DAMAGE = [
    case("unknown", "named in a measure", "turns", (MEASURES, "1,south", "1,ghost")),
    case("measure", "but not in measures.csv", "short", (MEASURES, NORTH_ENDS, "")),
    case("measure", "may not choose", "chosen", (SUMMARY, '"cancel": true', '"cancel": false')),
    case("measure", "the scenario states that", "turns", (MEASURES, NORTH_TURNS, f"{NORTH_TURNS}25200")),
    case("measure", "does not say when", "chosen", (MEASURES, "south,25200", "south,")),
    case("measure", "only at 07:15:01", "chosen", (MEASURES, "south,25200", "south,26101")),
    case(
        "measure",
        "no closure or breakdown",
        "chosen",
        (SCENARIO, "- closure: [B-C/1/1, B-C/2/1]", "- factor: 2\n  slow: [B-C/1/1, B-C/2/1]"),
    ),
    case("measure", "not of the kind 'cancel'", "turns", (MEASURES, "turn,north", "cancel,north")),
    case("measure", "no such stop", "short", (MEASURES, "B,1", "B,2")),
    case("measure", "ended twice", "short", (MEASURES, "", NORTH_ENDS)),
    case("measure", "should be 07:10", "short", (MEASURES, "25800", "25801")),
    case("measure", "should be 07:00", "cancelled", (MEASURES, "25200", "25201")),
    case("cancelled", "where a measure cancels it", "cancelled", (MOVEMENTS, "", NORTH_STARTS)),
    case(
        "cancelled",
        "runs from B-C/1/1",
        "short",
        (MOVEMENTS, "", "north,B-C/1/1,26100,26700,,,26460\n"),
    ),
    case(
        "cancelled",
        "does not end in B/1",
        "plain",
        (SCENARIO, "", "measures: [{cancel: north, from: B}]\n"),
        (MEASURES, "", NORTH_ENDS),
    ),
    case(
        "unrun",
        "ends in B/1",
        "short",
        (SCENARIO, "from: B", "from: C"),
        (MEASURES, "north,B", "north,C"),
    ),
    case(
        "stock",
        "leave it no stock",
        "short",
        (MOVEMENTS, "", "back,D/1,27120,27900,D,stop,27900\nback,C-D/2/1,27900,28500,,,28500\n"),
    ),
    # The stock is in two places: on two platforms, and then in two trains at once.
    case("stock", "south starts in B/2", "turns", (MOVEMENTS, "south,B/1", "south,B/2")),
    case("stock", "starts in B/1 at 07:14", "turns", (MOVEMENTS, "south,B/1,26100", "south,B/1,26040")),
    case("stock", "never ends", "turns", (MOVEMENTS, "25800,26100,B", "25800,,B")),
    case(
        "stock",
        "stock of both",
        "chosen",
        (STEPS, "", "other,A/2,0,stop,,06:50,1\nother,A-B/1/1,600,,,,\nother,B/2,0,stop,,,1\n"),
        ("scenario/trains.csv", "", "other,,1,\n"),
        (MEASURES, "", "25200,turn,other,B,1,south,24000\n"),
    ),
    case("turn", "where it starts", "chosen", (MEASURES, "north,B", "north,A")),
    case("turn", "no such stop", "chosen", (MEASURES, "north,B,1", "north,B,2")),
    case("turn", "does not leave from a stop", "chosen", (MEASURES, "south,C,1,north", "south,A,1,south")),
    case("turn", "due to leave before it arrives", "chosen", (MEASURES, "north,B", "north,C")),
    case("turn", "no platform with crossovers", "chosen", (MEASURES, "B,1,south", "B,1,north")),
    case(
        "turn",
        "no platform of their stop",
        "turns",
        (BLOCKS, "B/1,B,platform", "B/1,B,track"),
    ),
    case(
        "turn",
        "where there are no crossovers",
        "turns",
        (BLOCKS, "\n", ",\n"),
        (BLOCKS, "kind,", "kind,crossovers"),
        (BLOCKS, "C/2,C,platform,", "C/2,C,platform,no"),
    ),
    case("turn", "does not leave the other way", "turns", (MOVEMENTS, "south,A-B/2/1", "south,B-C/1/1")),
    case("turnaround", "until 07:15", "short", (MOVEMENTS, "25800,26100", "25800,26099")),
    case(
        "turnaround",
        "south leaves C/2 at 07:14:59",
        "turns",
        (MOVEMENTS, "26100", "26099"),
    ),
    case("turnaround", "until 07:16", "turns", (SUMMARY, '"turnaround": 5', '"turnaround": 6')),
    case("wrong-line", "no single-line working", "single", (MOVEMENTS, "A-B/1/1", "A-B/2/1")),
    case("wrong-line", "from B/1 to B-C/2/1", "single", (SCENARIO, "[B-C/1/1]", "[C-D/1/1]")),
    case("wrong-line", "07:11, while the closure is not", "single", (SCENARIO, "09:00", "07:11")),
    case("wrong-line", "closure is not in force", "single", (SCENARIO, "06:50", "07:11:01")),
    case(
        "wrong-line",
        "from C/2 to C-D/2/1",
        "single",
        (MOVEMENTS, "north,C/1", "north,C/2"),
        (MOVEMENTS, "C-D/1/1", "C-D/2/1"),
    ),
    case(
        "wrong-line",
        "did not cross over",
        "long single",
        (SCENARIO, "[B-C/1/1]", "[C-D/1/1]"),
        (MOVEMENTS, "B-C/2/1", "B-C/1/1"),
    ),
    case("link", "no link leads there", "single", (SCENARIO, "  single_line: true\n", "")),
    case("timetable", "should be 'ends'", "turns", (CALLS, "ends,north", "made,north")),
    case("timetable", "should be 'south'", "turns", (CALLS, "starts,south", "starts,north")),
    case("timetable", "has 3 rows", "short", (CALLS, "north,D,07:32:00,,,,,D/1,,cancelled,\n", "")),
    case("timetable", "ghost has 1 rows", "plain", (CALLS, "", "ghost,D,07:32:00,,,,,D/1,,cancelled,\n")),
    case("connection", "should be 'made'", "held", (CONNECTIONS, "made", "missed")),
    case("connection", "should be 'missed'", "missed", (CONNECTIONS, "missed", "made")),
    case("connection", "has status 'made'", "held", (SCENARIO, "change: 3", "change: 3.1")),
    case("connection", "has 0 rows", "held", (CONNECTIONS, "main,branch,B,26160,26340,made\n", "")),
    case(
        "figure",
        "cost as 60.0; it should be 40",
        "turns",
        (SUMMARY, '"missed_call": 30', '"missed_call": 20'),
    ),
    case("figure", "it should be 90", "turns", (STEPS, "north,C/1,60,stop,,,1", "north,C/1,60,stop,,,2")),
]
KINDS = {each.values[0] for each in DAMAGE}


@pytest.mark.parametrize(("kind", "words", "run", "edits"), DAMAGE)
def test_damage_is_found(copy, kind, words, run, edits):
    folder = copy(run)
    for name, old, new in edits:
        edit(folder / name, old, new)
    findings = sim.audit(folder)
    assert any(finding.kind == kind and words in str(finding) for finding in findings), findings


def test_a_train_may_be_ended_where_it_already_stands(copy):
    folder = copy("chosen")
    edit(folder / MEASURES, "south,25200", "south,26100")
    assert sim.audit(folder) == []


@pytest.mark.parametrize(("old", "new"), [("06:50", "07:11"), ("09:00", "07:11:01")])
def test_the_closure_need_only_be_in_force_as_a_train_takes_the_wrong_line(copy, old, new):
    folder = copy("long single")
    edit(folder / SCENARIO, old, new)
    assert sim.audit(folder) == []


@pytest.mark.parametrize("error", [-1, 1])
@pytest.mark.parametrize(
    ("run", "kind", "key", "true"),
    [
        ("turns", "figure", "cost", 60.0),
        ("short", "figure", "cost", 150.0),
        ("held", "figure", "cost", 20.0),
        ("plain", "figure", "closure_delay", 0),
        ("turns", "count", "cancelled_calls", 2),
        ("short", "count", "cancelled_calls", 5),
        ("short", "count", "cancelled_trains", 1),
        ("turns", "count", "short_turns", 2),
        ("short", "count", "short_turns", 0),
        ("held", "count", "connections_missed", 0),
        ("missed", "count", "connections_missed", 1),
    ],
)
def test_a_figure_is_worked_out_again(copy, run, kind, key, true, error):
    file = copy(run) / SUMMARY
    file.write_text(json.dumps(json.loads(file.read_text()) | {key: true + error}))
    message = f"{kind}: The summary gives {key} as {true + error}; it should be {true}."
    assert list(map(str, sim.audit(file.parent))) == [message]


@pytest.mark.parametrize(
    ("times", "given", "why"),
    [
        ("until: 7:30", -1, "it cannot be negative"),
        ("from: 7:01", 1, "it should be 0"),
        ("until: 6:00", 1, "it should be 0"),
    ],
)
def test_what_must_hold_of_the_closure_delay(tmp_path, times, given, why):
    sim.simulate(loads(scenario_text(MEET, f"closure: Alder-Birch, {times}"))).save(tmp_path)
    file = tmp_path / SUMMARY
    file.write_text(json.dumps(json.loads(file.read_text()) | {"closure_delay": given}))
    message = f"figure: The summary gives closure_delay as {given}; {why}."
    assert list(map(str, sim.audit(tmp_path))) == [message]
