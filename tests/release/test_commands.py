"""Every command and flag of release 0.1.0 still works. Others may be added."""

from pathlib import Path

import dimod
import openpyxl
import pytest

import scenarios
from tests.release.stored import read_json, rows, within

IMPORT = "--out out --overrides overrides.yaml --supplement 10 --release 9s --turnaround 1 --encoding utf-8"


def test_help(turnout):
    commands = {"run", "check", "audit", "list", "study", "rerun", "report", "import", "solve", "encode"}
    assert commands <= set(turnout("--help").split())


def test_list(turnout):
    assert {"paper", "horizon", "search"} <= set(turnout("list").split())


def test_check(turnout):
    assert "4 trains" in turnout("check lines.yaml")
    turnout("check times.csv", status=2)


def test_run(turnout):
    numbers = {
        "horizon": 45,
        "period": 20,
        "frozen": 1,
        "latency": 0.5,
        "estimate_factor": 1.5,
        "max_delay": 30,
        "acceptable": 1,
        "reroute_rounds": 3,
        "reroute_moves": 50,
        "reroute_shakes": 2,
        "seed": 4,
        "replication": 1,
    }
    options = {"solver": "ilp", "reroute": "paper", "replan": "period", **numbers}
    flags = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in options.items())
    turnout(f"run lines.yaml {flags} --solver-option passes=1 -o nodes=50 --out out --no-report")
    used = read_json("out/summary.json")["options"]
    assert within(options, used) == options
    assert used["solver_options"].keys() == {"passes", "nodes"}
    assert not Path("out/report.html").exists()


def test_run_in_hindsight(turnout):
    turnout("run paper --hindsight --out out --report")
    assert read_json("out/summary.json")["options"]["hindsight"]
    assert Path("out/report.html").exists()


def test_study(turnout):
    turnout("study study.yaml --out out --jobs 1 --replications 1 --no-report")
    assert len(rows("out/runs.csv")) == 5
    assert not Path("out/report.html").exists()


def test_study_knows_of_a_scheduler(turnout):
    said = turnout("study study.yaml --out out --report --jobs 1 --scheduler inproc://none", status=2)
    assert "cluster" in said  # It has its own number of workers.


def test_rerun(turnout):
    turnout("rerun finished 7 --report")
    turnout("rerun finished 7 --out out --no-report")
    options = read_json("out/summary.json")["options"]
    assert [options[key] for key in ("solver", "horizon", "seed", "replication")] == ["fcfs", "all", 7, 1]


def test_report(turnout):
    view = "--corridor 'Aue,Cold Moor' --station Brück --from 7:00 --until 7:30 --blocks"
    turnout(f"report run --figures png --figures svg --figures pdf {view}")
    assert {path.suffix for path in Path("run/figures").iterdir()} == {".png", ".svg", ".pdf"}


def test_import_gtfs(turnout):
    only = "--route R1 --agency Valley --from 8:00 --until 10:00"
    turnout(f"import gtfs feed --date 2026-06-16 {only} --names id {IMPORT}")
    scenario = scenarios.load("out")
    assert (set(scenario.trains), scenario.release) == ({"late"}, 9)


def test_import_timetable(turnout):
    book, calls = openpyxl.Workbook(), rows("times.csv")
    sheet = book.create_sheet("May")
    for row in [calls[0].keys(), *(call.values() for call in calls)]:
        sheet.append(list(row))
    book.save("times.xlsx")
    turnout(f"import timetable times.xlsx --sheet May {IMPORT}")
    scenario = scenarios.load("out")
    assert (set(scenario.trains), scenario.release) == ({"11", "12"}, 9)


def test_solve(turnout):
    flags = "--solver ilp --solver-option passes=1 -o nodes=50 --time-limit 30 --seed 1"
    turnout(f"solve problem.json {flags} --out answer.json")
    answer = read_json("answer.json")
    assert [answer[key] for key in ("status", "objective", "bound", "times")] == ["optimal", 9, 9, [6, 1, 11]]
    assert answer["seconds"] >= 0


@pytest.mark.parametrize("flags", ["--encoding paper --option p_sum=9 -o p_pair=5", "--encoding compact"])
def test_encode(turnout, flags):
    turnout(f"encode problem.json {flags} --out model.json")
    assert dimod.BQM.from_serializable(read_json("model.json")).num_interactions
