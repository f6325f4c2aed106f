"""Measures and connections, in files and in Python."""

from dataclasses import replace

import numpy as np
import pytest

import scenarios
from scenarios import BreakdownAt, Closure, Connection, InputError, Measure, limits
from scenarios.files import loads
from scenarios.validation import validate

LINE = """\
format: 1
stations: [Alder, Birch, Cedar, Dale]
lines: [{between: [Alder, Birch, Cedar, Dale], run: 10}]
trains:
  - {name: 007, stop: 1, calls: [{at: Alder, departure: 7:00}, Birch, Cedar, Dale]}
  - {name: 217, stop: 1, calls: [{at: Dale, departure: 7:00}, Cedar, Birch, Alder]}
  - {name: late, stop: 1, calls: [{at: Dale, departure: 7:30}, Cedar, Birch, Alder]}
  - {name: behind, stop: 1, calls: [{at: Alder, departure: 7:30}, Birch, Cedar]}
  - {name: fast, calls: [{at: Dale, departure: 8:00}, {at: Cedar, pass: 8:10}, Alder]}
  - {name: feeder, every: 20, count: 3, calls: [{at: Alder, departure: 9:00}, Birch]}
  - {name: onward, every: 30, count: 2, calls: [{at: Birch, departure: 9:13}, Cedar]}
"""
LISTED = LINE.count("\n") + 2  # The line of a list's first entry.


def listing(key, *entries):
    return loads(f"{LINE}{key}:\n" + "".join(f"  - {{{entry}}}\n" for entry in entries))


def refusal(function, *arguments):
    with pytest.raises(InputError) as caught:
        function(*arguments)
    [fault] = caught.value.faults
    return fault


def test_measures_are_read_with_names_as_typed():
    scenario = listing(
        "measures", "turn: 007, at: Birch, into: 217", "cancel: late, from: Cedar", "cancel: fast"
    )
    assert scenario.measures == (Measure("007", "Birch", "217"), Measure("late", "Cedar"), Measure("fast"))


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        (["cancel: 218"], "There is no train '218'. Did you mean '217'?"),
        (["cancel: feeder"], "Did you mean 'feeder-"),
        (["turn: 007, at: Birch, into: lat"], "Did you mean 'late'?"),
        (["turn: 007, at: Birch, into: fast"], "'fast' does not stop at 'Birch'"),
        (["turn: 007, at: Cedar, into: fast"], "'fast' does not stop at 'Cedar'"),
        (["turn: 007, at: Cedar, into: 217"], "leave 'Cedar' at 07:11, before '007' arrives at 07:21"),
        (["turn: 007, at: Birch, into: behind"], "runs the other way"),
        (["turn: 007, at: Birch"], "`into` is missing"),
        (["cancel: 007, from: Birch, visit: 2"], "makes no stop 2"),
        (["cancel: 007, visit: 2"], "`visit` needs a station"),
        (["cancel: 007, from: Dale"], "ends at 'Dale' anyway"),
        (["cancel: 007, at: Birch"], "no key 'at'"),
        (["cancel: 007, turn: 217"], "both cancels and turns"),
        (["hold: 007"], "no measure"),
        (["turn: 007, at: Birch, into: 217", "cancel: 217"], "another turns into it"),
        (["turn: 007, at: Birch, into: 217", "cancel: 007, from: Birch"], "Two measures end '007'"),
    ],
)
def test_a_bad_measure_is_refused_at_its_line(entries, words):
    fault = refusal(listing, "measures", "cancel: onward-1", *entries)
    assert (fault.file, fault.line) == ("<scenario>", LISTED + len(entries))
    assert words in str(fault)
    assert fault.remedy


def test_a_circle_of_turns_is_refused():
    fault = refusal(listing, "measures", "turn: 007, at: Cedar, into: 217", "turn: 217, at: Birch, into: 007")
    assert (fault.line, fault.cause) == (LISTED, "The turns go round in a circle: 007, 217, 007.")


def test_a_railway_with_a_fault_is_not_tried_with_its_measures():
    text = LINE.replace("Birch, Cedar]}", "Birk, Cedar]}") + "measures: [{cancel: behind, from: Birch}]"
    assert "no station 'Birk'" in refusal(loads, text).cause


def test_a_connection_needs_no_times():
    scenario = listing(
        "connections", "from: 007, to: 217, at: Birch", "from: 007, to: late, at: Cedar, wait: 5"
    )
    assert scenario.connections == (
        Connection("007", "217", "Birch"),
        Connection("007", "late", "Cedar", 0, 300),
    )


@pytest.mark.parametrize(("change", "pairs"), [(3, ["11", "22"]), (4, ["12", "22"]), (14, ["12"])])
def test_repeating_trains_pair_up_with_the_next_that_they_reach(change, pairs):
    # Feeders arrive at 9:10, 9:30 and 9:50, and the others leave at 9:13 and 9:43.
    scenario = listing("connections", f"from: feeder, to: onward, at: Birch, change: {change}, wait: 9")
    expected = (Connection(f"feeder-{a}", f"onward-{b}", "Birch", 60 * change, 540) for a, b in pairs)
    assert scenario.connections == tuple(expected)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("from: 007, to: 007, at: Birch", "connects with itself"),
        ("from: 007, to: onwards, at: Birch", "Did you mean 'onward'?"),
        ("from: behind, to: feeder-1, at: Alder", "'behind' starts at 'Alder'"),
        ("from: 007, to: feeder, at: Birch", "'feeder-1' ends at 'Birch'"),
        ("from: 007, to: fast, at: Cedar", "'fast' does not stop at 'Cedar'"),
        ("from: 007, to: 217, at: Cedar, wait: 9", "leave 'Cedar' at 07:11, but '007' arrives at 07:21"),
        ("from: feeder, to: onward, at: Birch, change: 34", "in time"),
        ("from: 007, to: late, at: Birch", "given twice"),
        ("from: 007, to: 217", "`at` is missing"),
        ("from: 007, to: 217, at: Birch, wait: -1", "not negative"),
    ],
)
def test_a_bad_connection_is_refused_at_its_line(entry, words):
    fault = refusal(listing, "connections", "from: 007, to: late, at: Birch", entry)
    assert fault.line == LISTED + 1
    assert words in str(fault)


def test_all_of_it_is_saved(tmp_path):
    scenario = replace(
        loads(LINE),
        measures=(Measure("007", "Birch", "217"), Measure("late", "Cedar"), Measure("fast")),
        connections=(Connection("007", "late", "Birch", 90, 300),),
    )
    disruptions = [
        Closure(("Alder-Birch/1/1",), 0, 60, single_line=True),
        BreakdownAt(("Birch/1", "Birch/2"), 600, 0, "smoke", 300),
    ]
    for each in scenario, scenario.disrupted_by(disruptions):
        assert scenarios.load(scenarios.save(each, tmp_path, overwrite=True)) == each == validate(each)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"measures": (Measure("fast"), Measure("218"))}, "Measure 2: There is no train '218'"),
        ({"measures": (Measure(217),)}, "Measure 1: `train` is 217"),
        ({"measures": (Measure("007", "Birch", visit=0),)}, "`visit` is 0"),
        ({"measures": ({"cancel": "007"},)}, "It is a dict"),
        ({"measures": Measure("007")}, "Give a tuple"),
        (
            {"connections": (Connection("007", "007", "Birch"),)},
            "Connection 1: Train '007' connects with itself",
        ),
        ({"connections": (Connection("007", "217", "Birch", -1),)}, "`change` is -1"),
        ({"connections": (Connection("007", "217", "Birch"),) * 2}, "repeats connection 1"),
        ({"disruptions": (Closure(("Birch/1",), single_line=True),)}, "No track is open"),
        ({"disruptions": (BreakdownAt(("Birch",), 60, 0),)}, "no block 'Birch'"),
        ({"disruptions": (BreakdownAt(("Birch/1",), 60, None),)}, "lacks a time"),
    ],
)
def test_what_is_made_in_python_is_checked_too(change, words):
    assert words in str(refusal(validate, replace(loads(LINE), **change)))


def test_lists_that_change_after_a_check_are_never_stale():
    measures, connections = [Measure("007", "Birch", visit=np.int8(1))], []
    scenario = replace(loads(LINE), measures=measures, connections=connections)
    assert type(validate(scenario).measures[0].visit) is int
    measures[0] = Measure("fast")
    assert validate(scenario.disrupted_by([])).measures == (Measure("fast"),)
    connections.append(Connection("007", "217", "Birch"))
    assert validate(scenario).connections == tuple(connections)
    measures.append(Measure("none"))
    assert "no train 'none'" in refusal(validate, scenario).cause


@pytest.mark.parametrize(
    ("limit", "key", "entries"),
    [
        ("MOST_MEASURES", "measures", ["cancel: 007", "cancel: 217"]),
        (
            "MOST_CONNECTIONS",
            "connections",
            ["from: 007, to: 217, at: Birch", "from: 007, to: late, at: Birch"],
        ),
        ("MOST_PLACED_DELAYS", "disruptions", ["delay: 1, at: Alder, until: 7:01"] * 2),
    ],
)
def test_the_lists_have_limits(monkeypatch, limit, key, entries):
    scenario = replace(listing(key, *entries))
    monkeypatch.setattr(limits, limit, 1)
    fault = refusal(listing, key, *entries)
    assert (fault.line, "the most is 1." in fault.cause) == (LISTED + 1, True)
    if key != "disruptions":
        assert "the most is 1." in refusal(validate, scenario).cause
