"""Running studies: their figures, their workers and their folders."""

import json
import math
import os
import random
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pandas
import pytest
from pandas.testing import assert_frame_equal

import sim
from optimizer.solvers import make_solver
from scenarios import InputError, RandomDisruption
from scenarios.files import loads
from sim.study import design, workers
from sim.study.lock import locked
from sim.study.tables import Sample
from tests.sim.helpers import scenario_text

MEET = """
    stations: [Alder, Birch]
    lines: [{between: [Alder, Birch], tracks: single, run: 10}]
    trains:
      - {name: down, calls: [{at: Alder, departure: 7:00}, Birch]}
      - {name: up, weight: 3, calls: [{at: Birch, departure: 7:02}, Alder]}
"""
FILE = """
format: 1
scenario: meet.yaml
disruptions: [{random_delay: {share: 0.5, mean: 5}}]
vary: {solver: [fcfs, timetable]}
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")


def meet(**keys):
    keys = {"vary": {"solver": ["fcfs", "timetable"]}, "replications": 6} | keys
    keys.setdefault("disruptions", [RandomDisruption("entry", 0.5, mean=300)])
    return sim.Study(keys.pop("scenario", None) or loads(scenario_text(MEET)), **keys)


def assert_same(one, other):
    for table in "runs", "summary":
        assert_frame_equal(*(getattr(r, table).filter(regex="^(?!.*_seconds)") for r in (one, other)))


def command(line):
    return [sys.executable, "-m", "sim", *line.split()]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("meet.yaml").write_text(scenario_text(MEET))
    Path("study.yaml").write_text(FILE)


def sabotage(monkeypatch, harm, *runs):
    """Call `harm` in these runs, each a solver and a replication."""

    def simulate(scenario, **options):
        if (options["solver"], options["replication"]) in runs:
            harm()
        return sim.simulate(scenario, **options)

    monkeypatch.setattr(design, "simulate", simulate)


def test_a_row_is_the_run_that_it_names():
    study = meet(seed=7)
    result = sim.run_study(study, jobs=1)
    assert list(result.runs.row) == list(range(1, 13))
    for row in result.runs.itertuples():
        scenario = study.scenario.disrupted_by(study.disruptions)
        alone = sim.simulate(scenario, solver=row.solver, seed=7, replication=row.replication)
        assert row.weighted_delay == alone.summary.weighted_delay
        assert result.rerun(row.row).rows("movements") == alone.rows("movements")
    with pytest.raises(InputError, match="from 1 to 12"):
        result.rerun(13)


def test_differences_are_paired():
    result = sim.run_study(meet(replications=20), jobs=1)
    second = result.summary.iloc[1]
    # The same draws cost the same whatever the solver, so pairing leaves no spread.
    assert second.unavoidable_delay_low < second.unavoidable_delay_high
    assert second.unavoidable_delay_diff_low == second.unavoidable_delay_diff_high == 0
    delays = result.runs.pivot(index="replication", columns="solver", values="additional_delay")
    difference = delays.timetable - delays.fcfs
    assert difference.std() > 0
    assert second.additional_delay_diff_high == pytest.approx(difference.mean() + 2.093024 * difference.sem())


def test_intervals_hold_a_normal_mean_95_times_in_100():
    generator, held = random.Random(0), 0
    for _ in range(4000):
        sample = Sample()
        for _ in range(4):
            sample.add(generator.gauss(10, 3))
        _, low, high = sample.estimate()
        held += low <= 10 <= high
    assert held / 4000 == pytest.approx(0.95, abs=0.01)


def test_the_interval_of_exponential_delays():
    late = [RandomDisruption("entry", 1, mean=300)]
    study = meet(vary={}, options={"solver": "fcfs"}, disruptions=late, replications=300)
    (row,) = sim.run_study(study, jobs=1).summary.itertuples()
    # Two trains, each late by an exponential of mean 5, and so of variance 25.
    error = math.sqrt(50 / 300)
    assert row.primary_minutes_mean == pytest.approx(10, abs=3 * error)
    width = row.primary_minutes_high - row.primary_minutes_low
    assert width == pytest.approx(2 * 1.968 * error, rel=0.2)


def test_one_replication_has_no_intervals():
    summary = sim.run_study(meet(replications=1), jobs=1).summary
    assert summary.filter(regex="_(low|high)$").isna().all(axis=None)
    assert summary.filter(regex="_(mean|diff)$").notna().all(axis=None)


def test_hindsight_and_reading_back(tmp_path):
    vary = {"horizon": [0, "all"], "reroute": ["off", "best"], "disruptions.1.mean": ["90s", 8]}
    study = meet(vary=vary, options={"solver": "fcfs", "latency": 1}, hindsight=True, replications=2)
    result = sim.run_study(study, tmp_path, jobs=1)
    assert result.varied == [*vary, "hindsight"]
    assert (result.summary.horizon == 0).sum() == 4
    yardsticks = result.summary[result.summary.hindsight]
    assert yardsticks.horizon.isna().all()
    assert list(yardsticks["disruptions.1.mean"]) == [1.5, 8, 1.5, 8]
    assert list(result.summary.bound) == list(result.runs.groupby("combination").proven_bound.all())
    again = sim.load_study_result(tmp_path)
    assert_same(result, again)
    assert again.study.combinations == study.combinations
    options = again.rerun(12).summary.options
    assert (options["solver"], options["hindsight"], options["latency"]) == ("search", True, 0)


def test_stranded_trains_are_counted():
    closed = loads(scenario_text(MEET, "closure: Alder-Birch, from: 6:00, name: flood"))
    study = meet(scenario=closed, vary={"disruptions.flood.from": ["6:00", "23:00"]}, replications=2)
    assert list(sim.run_study(study, jobs=1).summary.stranded_runs) == [2, 0]


def test_solvers_of_ones_own_start_afresh():
    class Once:
        used = False

        def solve(self, problem):
            self.used = True
            return make_solver("fcfs").solve(problem)

    solver = Once()
    result = sim.run_study(meet(vary={"solver": [solver, Once()]}, replications=2), jobs=1)
    assert list(result.summary.solver) == ["own:Once", "own:Once#2"]
    assert result.runs.solver_calls.sum() and not solver.used


def test_workers_change_nothing():
    study = meet(vary={"solver": ["fcfs", "search"]})
    assert_same(sim.run_study(study, jobs=1), sim.run_study(study, jobs=3))


def test_a_dask_cluster_changes_nothing():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        assert_same(sim.run_study(meet(), jobs=1), sim.run_study(meet(), scheduler=cluster.scheduler_address))


def test_a_scheduler_that_cannot_be_used(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot be reached"):
            sim.run_study(meet(), scheduler=address)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(InputError, match="extra `dask`"):
            sim.run_study(meet(), scheduler=address)


@pytest.mark.parametrize("method", [pytest.param("fork", marks=on_linux), "spawn"])
def test_a_script_with_no_guard(files, method):
    Path("script.py").write_text(
        f"import sim, sim.study.workers\nsim.study.workers.START_METHOD = {method!r}\n"
        "print(len(sim.run_study(sim.load_study('study.yaml'), 'out', jobs=2).runs))"
    )
    result = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=60)
    if method == "fork":
        assert (result.stdout, result.stderr) == ("2\n", "")
    else:
        assert "__main__" in result.stderr.splitlines()[-1]


def test_a_failing_run_is_recorded_and_tried_again(tmp_path, monkeypatch):
    whole = sim.run_study(meet(), jobs=1)
    with monkeypatch.context() as patch:
        sabotage(patch, lambda: 1 / 0, ("fcfs", 1), ("timetable", 2))
        result = sim.run_study(meet(), tmp_path, jobs=1)
    assert result.runs.error.dropna().to_dict() == dict.fromkeys(
        [2, 5], "ZeroDivisionError: division by zero"
    )
    assert result.summary[["runs", "failures", "pairs"]].values.tolist() == [[6, 1, 5], [6, 1, 4]]
    delays = whole.runs.pivot(index="replication", columns="solver", values="additional_delay").drop([1, 2])
    assert result.summary.additional_delay_diff[1] == pytest.approx((delays.timetable - delays.fcfs).mean())
    assert_same(sim.run_study(meet(), tmp_path, jobs=1), whole)


@on_linux
def test_a_run_that_kills_its_worker(monkeypatch):
    sabotage(monkeypatch, lambda: os._exit(1), ("fcfs", 1))
    errors = sim.run_study(meet(), jobs=2).runs.error.dropna()
    assert list(errors.index) == [2] and "died" in errors[2]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@on_linux
@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_study_resumes(files, blow):
    journal = Path("out/journal.jsonl")
    with subprocess.Popen(
        command("study study.yaml --out out --jobs 2 --replications 5000"),
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") >= 40)
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            with pytest.raises(InputError, match="Another study"):
                sim.run_study(sim.load_study("study.yaml"), "out")
        finally:
            process.send_signal(blow)
        assert b"Traceback" not in process.stderr.read()
    assert len(children) == 2
    wait_until(lambda: not any(map(alive, children)))
    with pytest.raises(InputError, match="not finished"):
        sim.load_study_result("out")
    kept = journal.read_bytes()[:-20]  # With its last line torn.
    journal.write_bytes(kept)
    study = sim.load_study("study.yaml", replications=kept.count(b"\n"))  # Twice the runs that are done.
    assert_same(sim.run_study(study, "out", jobs=1), sim.run_study(study, jobs=1))
    assert journal.read_bytes().startswith(kept[: kept.rindex(b"\n")])
    assert len(journal.read_bytes().splitlines()) == len(study.rows)


def test_more_replications_are_added(tmp_path):
    few = sim.run_study(meet(replications=2), tmp_path, jobs=1)
    (tmp_path / "report.html").touch()
    (tmp_path / "figures").mkdir()
    (tmp_path / ".turnout-left-by-a-kill").mkdir()
    renamed = replace(meet().scenario, name="moved")
    more = sim.run_study(meet(scenario=renamed, name="other"), tmp_path, jobs=1)
    assert_frame_equal(more.runs[:4], few.runs)
    assert_same(more, sim.run_study(meet(), jobs=1))


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"hindsight": True},
        {"options": {"horizon": 5}},
        {"vary": {"solver": ["timetable", "fcfs"]}},
        {"disruptions": [RandomDisruption("entry", 0.5, mean=301)]},
        {"scenario": loads(scenario_text(MEET.replace("run: 10", "run: 11")))},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_changed_study_is_refused(tmp_path, change):
    before = sim.run_study(meet(replications=1), tmp_path, jobs=1)
    with pytest.raises(InputError, match="a study with another"):
        sim.run_study(meet(**change), tmp_path, jobs=1)
    assert_same(sim.load_study_result(tmp_path), before)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [("version", "0", "two versions would be mixed. Go on with turnout 0,"), ("format", 2, "Upgrade")],
)
def test_another_version_is_refused(tmp_path, key, value, cause):
    sim.run_study(meet(replications=1), tmp_path, jobs=1)
    manifest = tmp_path / "study.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {key: value}))
    with pytest.raises(InputError, match=cause):
        sim.run_study(meet(), tmp_path, jobs=1)


def test_another_versions_finished_study_still_opens(files, turnout):
    assert turnout("study study.yaml --out out --jobs 1 --no-report").status == 0
    manifest = Path("out/study.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": "0.0.1"}))
    assert turnout("study study.yaml --out out --jobs 1").status == 2
    assert turnout("report out").status == 0
    assert "turnout 0.0.1" in turnout("rerun out 1").err


def test_the_version_that_a_study_names_is_the_commands(files, turnout):
    sim.run_study(meet(replications=1), "out", jobs=1)
    version = json.loads(Path("out/study.json").read_text())["version"]
    assert turnout("--version") == (0, f"turnout {version}\n", "")


@pytest.mark.parametrize(("platform", "most"), [("win32", 61), ("linux", 200)])
def test_windows_gets_no_more_workers_than_it_allows(monkeypatch, platform, most):
    asked = []
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(
        workers, "ProcessPoolExecutor", lambda jobs, *_: asked.append(jobs) or ThreadPoolExecutor()
    )
    with workers.pool(meet(), 200):
        assert asked == [most]


@pytest.mark.parametrize("name", ["notes.txt", "runs.csv", "study.json"])
def test_a_strangers_folder_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text("mine")
    for out in tmp_path, tmp_path / name:
        with pytest.raises(InputError):
            sim.run_study(meet(), out, jobs=1)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


def test_two_studies_in_one_process(tmp_path):
    with locked(tmp_path), pytest.raises(InputError, match="Another study"):
        sim.run_study(meet(), tmp_path, jobs=1)


def test_the_commands(files, monkeypatch):
    from typer.testing import CliRunner

    from turnout.cli import app

    with monkeypatch.context() as patch:
        sabotage(patch, lambda: 1 / 0, ("fcfs", 1))
        failed = CliRunner().invoke(app, "study study.yaml --out out --jobs 1 --replications 3")
    assert failed.exit_code == 1 and "row 3: ZeroDivisionError" in failed.output
    done = CliRunner().invoke(app, "study study.yaml --out out --jobs 1 --replications 3")
    assert done.exit_code == 0 and "95% interval" in done.output and "5 were there already" in done.output
    Path("meet.yaml").unlink()  # The folder is enough.
    assert CliRunner().invoke(app, "rerun out 4 --out row").exit_code == 0
    assert not sim.audit("row")
    summary = json.loads(Path("row/summary.json").read_text())
    assert summary["weighted_delay"] == pandas.read_csv("out/runs.csv").weighted_delay[3]
