"""Whatever has happened to a file, its reader gives a result or an InputError."""

import os
import random
import re
from contextlib import suppress

import pytest

import optimizer
import scenarios
import sim
from tests.optimizer.problems import random_problem

SEEDS = range(int(os.environ.get("TURNOUT_SEEDS", 100)))
ODD = [
    *("0", "-1", "1.5", "1e999", "1e-320", "nan", "NaN", "Infinity", "999999999", "9" * 400, "9" * 5000),
    *("null", "true", "all", "none", "25:61", "999:59", "-0:01", "²", "٣", "..", "=1+1", "x" * 300),
    *("[]", "{}", "[[]]", "[1]", "[a,b]", "{a: b}", '["x"]', '{"a":1}', "[" * 2000, "*a", "&a", "<<"),
    *("", '""', '"x"', '"\\ud800"', *" \0\n\t\ufeff~:-'\",;#/"),
]
VALUE = re.compile(rb'"[^"\n]*"|\[[^][\n]*\]|[\w.:/+-]*\w')
SCENARIO = """\
format: 1
release: 20s
wait_at: signals
stations:
  A: {tracks: 3}
  B: {tracks: {1: platform, 2: track}}
  C: {kind: platform, crossovers: yes}
  D: {crossovers: no}
lines:
  - {between: [A, B], tracks: double, blocks: 2, run: 4}
  - {between: [B, C], tracks: {1: both}, ends: [B, A], run: 5}
  - {between: [C, D], run: 3}
trains:
  - &out
    name: out
    class: local
    every: 30
    count: 2
    stop: 1
    calls: [{at: A, departure: 7:00, track: [1, 2]}, {at: B, pass: 7:05}, {at: C, arrival: 7:12}]
  - name: back
    continues: out
    weight: 2
    every: 30
    until: 8:00
    calls: [{at: C, departure: 7:16}, {at: A, via: B, line_track: 1, arrival: 7:27}]
  - {<<: *out, name: late, every: 7}
  - {name: link, calls: [{at: C, departure: 7:20}, D]}
disruptions:
  - {delay: 9, train: out-1, at: A, known_at: 6:50, estimate: 5}
  - {breakdown: 4, train: back-1, from: 7:18}
  - {slow: [A-B/1/1], factor: 2, from: 7:00, until: 7:30}
  - {closure: [B/2], from: 7:00, until: 7:10}
  - {random_delay: {share: 0.5, mean: 3, distribution: weibull, shape: 2}, class: local}
  - {closure: B-A/1, from: 7:20, until: 7:40, single_line: yes}
  - {slow: D-A, factor: 1.5}
  - {delay: 2, at: A, from: 7:00, until: 7:10}
  - {breakdown: 3, at: C-B, from: 7:30}
measures:
  - {cancel: back-2, from: C, visit: 1}
  - {turn: late-1, at: C, into: back-1}
connections:
  - {from: out, to: link, at: C, change: 2, wait: 5}
"""
STUDY = """\
format: 1
name: trial
scenario: paper
disruptions:
  - {random_delay: {share: 0.5, mean: 8}}
options: {reroute: off}
vary:
  solver: [fcfs, search]
  solver.probes: [100]
  horizon: [10, all]
  disruptions.1.mean: [2]
hindsight: yes
replications: 1
seed: 3
"""


def damaged(data, rng):
    lines, spot = data.splitlines(keepends=True) or [b""], rng.randrange(len(data) + 1)
    one, other = rng.randrange(len(lines)), rng.randrange(len(lines))
    match rng.choice(["cut", "byte", "drop", "double", "swap", "odd", "odd", "odd", "mixed"]):
        case "cut":
            return data[:spot]
        case "byte":
            return data[:spot] + rng.randbytes(1) + data[spot + 1 :]
        case "drop":
            del lines[one]
        case "double":
            lines.insert(one, lines[one])
        case "swap":
            lines[one], lines[other] = lines[other], lines[one]
        case kind if values := list(VALUE.finditer(data)):
            old, new = (
                rng.choice(values),
                rng.choice(ODD).encode() if kind == "odd" else rng.choice(values)[0],
            )
            return data[: old.start()] + new + data[old.end() :]
    return b"".join(lines)


def survives(read, target):
    """Damage the file, or one file of the folder, once or twice for each seed."""
    read(target)
    files = sorted(path for path in [target, *target.rglob("*")] if path.is_file())
    for seed in SEEDS:
        rng = random.Random(seed)
        path = rng.choice(files)
        data = sound = path.read_bytes()
        for _ in range(rng.choice([1, 1, 2])):
            data = damaged(data, rng)
        path.write_bytes(data)
        try:
            with suppress(scenarios.InputError):
                read(target)
        except Exception as error:
            error.add_note(f"Seed {seed} damaged {path}.")
            raise
        path.write_bytes(sound)


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


@pytest.fixture
def layout(tmp_path):
    return written(tmp_path / "layout.yaml", SCENARIO)


def test_a_scenario_of_stations_and_lines(layout):
    survives(scenarios.load, layout)


def test_a_scenario_of_tables(layout, tmp_path):
    survives(scenarios.load, scenarios.save(scenarios.load(layout), tmp_path / "tables").parent)


def test_a_problem(tmp_path):
    optimizer.save_problem(random_problem(3), tmp_path / "problem.json")
    survives(optimizer.load_problem, tmp_path / "problem.json")


def test_a_study(tmp_path):
    survives(sim.load_study, written(tmp_path / "study.yaml", STUDY))


@pytest.mark.parametrize("read", [sim.load_run, sim.audit])
def test_a_saved_run(read, layout, tmp_path):
    sim.simulate(scenarios.load(layout), solver="fcfs").save(tmp_path / "run")
    survives(read, tmp_path / "run")


def test_a_studys_folder(tmp_path):
    sim.run_study(sim.load_study(written(tmp_path / "study.yaml", STUDY)), tmp_path / "out", jobs=1)
    survives(lambda folder: sim.load_study_result(folder).study.rows, tmp_path / "out")
