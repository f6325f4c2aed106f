import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.sim.helpers import MEET, SOLVERS, scenario_text, write_problem


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_list_names_the_scenarios_and_the_solvers(turnout):
    status, out, _ = turnout("list")
    assert status == 0
    assert {"paper", "single-track", "corridor", "metro", "keep", *SOLVERS} <= set(out.split())


def test_check_lists_the_timetables_conflicts(turnout):
    status, out, _ = turnout("check meet.yaml")
    assert status == 0
    assert all(words in out for words in ("1 conflict", "7:02", "Alder-Birch/1/1"))


def test_run_gives_an_account_and_writes_nothing_unless_asked(turnout):
    before = contents(".")
    status, out, err = turnout("run meet.yaml")
    assert (status, err) == (0, "")
    assert {"up", "down"} <= set(out.replace(",", " ").replace(".", " ").split())
    assert "18" in out
    assert contents(".") == before


def test_run_leaves_a_folder_that_passes_the_audit(turnout):
    assert turnout("run meet.yaml --solver fcfs --horizon all --max-delay 30 --seed 4 --out out").status == 0
    figures = summary("out")
    assert (figures["solver"], figures["seed"], figures["weighted_delay"]) == ("fcfs", 4, 18)
    assert (figures["options"]["horizon"], figures["options"]["max_delay"]) == ("all", 30)
    header = Path("out/movements.csv").read_text().splitlines()[0]
    assert header.startswith("train,block,entered,left,station,call,due")
    assert turnout("audit out").status == 0


def test_a_bundled_scenario_runs_from_any_folder(turnout):
    assert turnout("run paper --reroute off --out out").status == 0
    assert summary("out")["weighted_delay"] == 5


def test_a_runs_own_scenario_repeats_it(turnout):
    Path("random.yaml").write_text(scenario_text(MEET, "random_delay: {share: 1, mean: 5}"))
    assert turnout("run random.yaml --seed 5 --out one").status == 0
    assert turnout("run one/scenario/scenario.yaml --seed 5 --out two").status == 0
    assert summary("one")["unavoidable_delay"] > 0
    assert Path("one/movements.csv").read_text() == Path("two/movements.csv").read_text()


def test_a_stranded_train_gives_status_1_and_a_sound_folder(turnout):
    Path("shut.yaml").write_text(scenario_text(MEET, "closure: Alder-Birch, name: landslip"))
    status, out, _ = turnout("run shut.yaml --out out")
    assert (status, summary("out")["stranded"]) == (1, 2)
    assert "landslip" in out
    assert turnout("audit out").status == 0


def test_a_fault_in_a_run_gives_status_1(turnout):
    turnout("run meet.yaml --out out")
    path = Path("out/movements.csv")
    rows = list(csv.reader(path.read_text().splitlines()))
    for row in rows:
        if row[0] == "up":
            row[2:4] = [str(int(time) - 120) for time in row[2:4]]
    path.write_text("".join(",".join(row) + "\n" for row in rows))
    status, out, _ = turnout("audit out")
    assert status == 1
    assert "Alder-Birch/1/1" in out


def test_solve_prints_or_writes_its_answer(turnout):
    # `a` waits 13, where `b` would wait 9 at twice the weight.
    expected = {"status": "optimal", "objective": 13, "bound": 13, "times": [13, 2], "sides": [False]}
    status, out, _ = turnout("solve meet.json")
    assert (status, turnout("solve meet.json --time-limit 60 --seed 0 --out answer.json").status) == (0, 0)
    for answer in map(json.loads, (out, Path("answer.json").read_text())):
        assert {key: answer[key] for key in expected} == expected
        assert "seconds" in answer


def test_solve_takes_a_rule(turnout):
    answer = json.loads(turnout("solve meet.json --solver fcfs --time-limit 60").out)
    assert (answer["status"], answer["objective"], answer["times"]) == ("feasible", 18, [0, 11])


def test_an_infeasible_problem_gives_status_1(turnout):
    write_problem("tight.json", slack=5)
    status, out, _ = turnout("solve tight.json")
    assert (status, json.loads(out)["status"]) == (1, "infeasible")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run missing.yaml", "missing.yaml"),
        ("run papre", "paper"),
        ("run meet.json", "meet.json"),
        ("run meet.yaml --solver ipl", "ilp"),
        ("run meet.yaml --reroute sometimes", "sometimes"),
        ("run meet.yaml --horizon soon", "soon"),
        ("run meet.yaml --horizon -5", "horizon"),
        ("run meet.yaml --horizon nan", "horizon"),
        ("run meet.yaml --max-delay -1", "delay"),
        ("run meet.yaml --max-delay inf", "delay"),
        ("run meet.yaml --seed x", "seed"),
        ("run meet.yaml -o nodes", "KEY=VALUE"),
        ("run meet.yaml -o probe=5", "probes"),
        ("run meet.yaml --out meet.json", "meet.json"),
        ("run meet.yaml --out meet.json/out", "meet.json"),
        ("run meet.yaml --colour", "--colour"),
        ("check missing.yaml", "missing.yaml"),
        ("audit missing", "missing"),
        ("audit .", "summary.json"),
        ("solve missing.json", "missing.json"),
        ("solve meet.yaml", "meet.yaml:1"),
        ("solve meet.json --solver ipl", "ilp"),
        ("solve meet.json --time-limit -1", "limit"),
        ("solve meet.json --out meet.json", "meet.json"),
        ("launch", "launch"),
    ],
)
def test_bad_input_gives_status_2_and_changes_nothing(turnout, line, words):
    before = contents(".")
    status, out, err = turnout(line)
    assert (status, out) == (2, "")
    assert words in err
    assert contents(".") == before


@pytest.mark.parametrize("command", ["check broken.yaml", "run broken.yaml --out out"])
def test_a_broken_scenario_is_refused_with_all_its_faults(turnout, command):
    text = scenario_text(MEET, "delay: 5, train: dwon") + "wait_ta: signals\n"
    Path("broken.yaml").write_text(text)
    status, _, err = turnout(command)
    last = text.count("\n")
    assert status == 2
    assert all(
        words in err for words in (f"broken.yaml:{last - 1}", "down", f"broken.yaml:{last}", "wait_at")
    )
    assert not Path("out").exists()


def test_an_earlier_run_is_replaced(turnout):
    turnout("run meet.yaml --out out")
    assert turnout("run paper --out out").status == 0
    assert summary("out")["scenario"] == "paper"
    assert turnout("audit out").status == 0


@pytest.mark.parametrize(
    ("earlier_run", "name"),
    [
        (False, "notes.txt"),
        (False, "summary.json"),
        (False, "movements.csv"),
        (False, "scenario/scenario.yaml"),
        (True, "notes.txt"),
        (True, "scenario/notes.txt"),
    ],
)
def test_a_folder_that_holds_something_else_is_never_overwritten(turnout, earlier_run, name):
    if earlier_run:
        turnout("run paper --out out")
    Path("out", name).parent.mkdir(parents=True, exist_ok=True)
    Path("out", name).write_text('{"mine": true}')
    before = contents("out")
    status, _, err = turnout("run meet.yaml --out out")
    assert status == 2
    assert "not from a run" in err
    assert contents("out") == before


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "sim", "--help"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "pandas", "matplotlib", "pulp", "dimod", "ortools", "scipy"}
