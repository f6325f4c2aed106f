"""Small railways written as text, and audited runs of them.

Times are in minutes after midnight. The release is one minute, so that cases are easy to work out by hand.
"""

import tempfile
from pathlib import Path
from textwrap import dedent

import pytest

import sim
from optimizer import Choice, Event, Problem, save_problem
from scenarios.files import loads

RULES = ["fcfs", "flfs", "timetable"]
SOLVERS = ["search", "ilp", *RULES]

every_solver = pytest.mark.parametrize("solver", SOLVERS)
every_rule = pytest.mark.parametrize("solver", RULES)

# `up` waits 9 for `down`, which counts at both of its calls.
MEET = """
    stations: [Alder, Birch]
    lines: [{between: [Alder, Birch], tracks: single, run: 10}]
    trains:
      - {name: down, calls: [{at: Alder, departure: 7:00}, Birch]}
      - {name: up, calls: [{at: Birch, departure: 7:02}, Alder]}
"""

# Undisturbed, `up` waits 9 for `down`, as `down` would wait 13 for `up`.
SINGLE_TRACK = """
    stations: [A, B]
    lines: [{between: [A, B], tracks: single, run: 10}]
    trains:
      - {name: down, calls: [{at: A, departure: 0:10}, B]}
      - {name: up, calls: [{at: B, departure: 0:12}, A]}
"""


def write_problem(path, slack):
    events = (Event("a", "A", 0, slack, 1), Event("b", "B", 2, 2 + slack, 2))
    save_problem(Problem(events, choices=(Choice("line", ((0, 1, 11),), ((1, 0, 11),)),)), path)


def scenario_text(railway, *disruptions):
    """A whole scenario file. A disruption is given without its braces."""
    listed = ", ".join(f"{{{disruption}}}" for disruption in disruptions)
    return f"format: 1\nrelease: 1\n{dedent(railway)}\ndisruptions: [{listed}]\n"


def tables(folder, *, blocks, links, steps):
    """Write a railway as tables, each given as rows without a header. Returns the text that names them."""
    trains = dict.fromkeys(step.split(",")[0] for step in steps)
    files = {
        "blocks": ["block,station,kind", *blocks],
        "links": ["from,leaves_by,to,enters_by", *links],
        "trains": ["train", *trains],
        "steps": ["train,block,seconds,call,departure,weight", *steps],
    }
    for name, rows in files.items():
        Path(folder, f"{name}.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
    return f"tables: '{folder}'"


def audited(run):
    """The run, once its saved folder has passed the audit."""
    with tempfile.TemporaryDirectory() as folder:
        run.save(folder)
        findings = sim.audit(folder)
    assert not findings, "\n".join(map(str, findings))
    return run


def play(railway, *disruptions, **options):
    return audited(sim.simulate(loads(scenario_text(railway, *disruptions)), **options))


def movements(run, train):
    return [row for row in run.rows("movements") if row.train == train]


def route(run, train):
    return [row.block for row in movements(run, train)]


def entries(run, train):
    """When the train last entered each block."""
    return {row.block: row.entered / 60 for row in movements(run, train)}


def departures(run, train):
    """When the train left each call that it made, its last included."""
    return [row.left / 60 for row in movements(run, train) if row.call and row.left is not None]


def delays(run):
    """The weighted, unavoidable and additional delay."""
    return run.summary.weighted_delay, run.summary.unavoidable_delay, run.summary.additional_delay
