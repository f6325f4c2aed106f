"""What release 0.1.0 wrote opens whole."""

import json
from dataclasses import asdict
from importlib.metadata import version
from io import StringIO
from pathlib import Path

import pandas
import pytest

import optimizer
import scenarios
import sim
from optimizer import Choice, Event, Problem
from scenarios import Breakdown, Closure, Delay, RandomDisruption, Slow
from sim import figures
from tests.release.stored import RUN_TABLES, assert_same_cells, read_json, rows, within

SEVEN = 7 * 3600
DISRUPTIONS = (
    Delay(train="down-1", seconds=300, known_at=SEVEN - 300, name="late crew"),
    Delay(train="down-2", seconds=120, at="Brück", visit=1),
    Breakdown(train="back", seconds=180, start=SEVEN + 34 * 60, estimate=120),
    Slow(blocks=("Aue-Brück/1/1",), factor=1.5, start=SEVEN + 25 * 60, until=SEVEN + 35 * 60),
    Closure(("Brück-Cold Moor/1/1", "Brück-Cold Moor/1/2"), start=SEVEN + 35 * 60, until=SEVEN + 90 * 60),
    RandomDisruption("entry", 0.5, distribution="lognormal", mean=120, shape=0.8, train_class="regional"),
    RandomDisruption("stops", 0.2, distribution="observed", observations=(30, 60)),
    RandomDisruption(where="breakdown", share=0.1, mean=60),
)


def assert_has_the_tables(scenario, folder):
    scenarios.save(scenario, "again")
    for table in "blocks", "links", "trains", "steps":
        assert_same_cells(f"{folder}/{table}.csv", f"again/{table}.csv")


def assert_has_the_cells(frame, path):
    stored = pandas.read_csv(path)
    assert len(stored)
    again = pandas.read_csv(StringIO(frame[list(stored.columns)].to_csv(index=False)))
    pandas.testing.assert_frame_equal(again, stored, check_dtype=False)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("form", ["lines.yaml", "tables/scenario.yaml", "tables"])
def test_a_scenario_in_each_form(form):
    scenario = scenarios.load(form)
    assert (scenario.name, scenario.release, scenario.wait_at) == ("valley", 20, "stations")
    assert scenario.description == "A single line that goes on as a double one."
    assert scenario.disruptions == DISRUPTIONS
    assert_has_the_tables(scenario, "tables")


def test_an_imports_folder():
    scenario = scenarios.load("imported")
    assert_has_the_tables(scenario, "imported")
    summary = sim.simulate(scenario).summary
    assert (summary.finished, summary.weighted_delay) == (2, 0)


@pytest.mark.parametrize("overrides", ["overrides.yaml", "imported/tracks.yaml"])
def test_overrides_give_the_same_tracks(overrides):
    scenarios.import_timetable("times.csv", overrides=overrides).save("again")
    assert_same_cells("imported/blocks.csv", "again/blocks.csv")


def test_a_problem():
    slow = Event(train="slow", at="A", earliest=0, latest=20, weight=1, due=0, priority=1, ready=0)
    problem = Problem(
        events=(slow, Event("fast", "B", 1, 21, 3), Event("slow", "B", 5, 25, 0.5)),
        precedences=((0, 2, 5),),
        choices=(
            Choice.of_clashes("single track", [((0, 0, 0, 5), (1, 0, 1, 5))]),
            Choice(kind="switch", first=((2, 1, 1),), second=((1, 2, 1),)),
        ),
        start=(True, True),
        name="meet",
        tick_seconds=60,
    )
    assert optimizer.load_problem("problem.json") == problem
    # The slow train waits 6 minutes, at a weight of 1.5 in all.
    assert optimizer.solve(optimizer.load_problem("problem.json")).objective == 9


def test_a_run():
    run, stored = sim.load_run("run"), read_json("run/summary.json")
    assert within(stored, asdict(run.summary)) == stored
    assert run.scenario.disruptions[:5] == DISRUPTIONS[:5]
    assert_has_the_tables(run.scenario, "run/scenario")
    for table in RUN_TABLES:
        assert_has_the_cells(getattr(run, table), f"run/{table}.csv")


def test_the_run_passes_the_audit_and_a_changed_one_does_not(turnout):
    turnout("audit run")
    summary = Path("run/summary.json")
    summary.write_text(json.dumps(read_json(summary) | {"weighted_delay": 1}))
    turnout("audit run", status=1)


def test_a_new_run_may_replace_it(turnout):
    turnout("run paper --out run --no-report")
    assert sim.load_run("run").summary.scenario == "paper"


def test_a_finished_study():
    result = sim.load_study_result("finished")
    assert result.varied == ["solver", "horizon", "hindsight"]
    assert_has_the_cells(result.runs, "finished/runs.csv")
    assert_has_the_cells(result.summary, "finished/summary.csv")
    for study in result.study, sim.load_study("study.yaml"):
        assert (study.name, study.replications, study.seed, study.hindsight) == ("late-entries", 2, 7, True)
        assert study.scenario.disruptions == DISRUPTIONS
        assert list(study.disruptions) == [RandomDisruption("entry", 0.5, mean=180)]


@pytest.mark.parametrize("row", [3, 7])
def test_a_row_meets_the_same_draws_again(row):
    stored, summary = rows("finished/runs.csv")[row - 1], sim.load_study_result("finished").rerun(row).summary
    assert summary.solver == stored["solver"]
    assert summary.unavoidable_delay == pytest.approx(float(stored["unavoidable_delay"]))


@pytest.mark.parametrize(("folder", "title"), [("run", "valley"), ("finished", "late-entries")])
def test_reports(turnout, folder, title):
    turnout(f"report {folder}")
    page = Path(folder, "report.html").read_text(encoding="utf-8")
    assert title in page
    assert "<svg" in page


def test_savings_that_were_not_recorded_are_not_made_up(turnout):
    run, result = sim.load_run("run"), sim.load_study_result("finished")
    run.save("again")
    for summary in run.summary, sim.load_run("again").summary:
        assert summary.saved_by_solver is summary.saved_by_rerouting is None
    assert result.runs.filter(like="saved").empty and result.summary.filter(like="saved").empty
    for folder in "run", "finished":
        turnout(f"report {folder}")
        page = Path(folder, "report.html").read_text(encoding="utf-8")
        assert "the solver saved" not in page and "Who saved what" not in page
    with pytest.raises(scenarios.InputError, match="did not record"):
        figures.comparison(result, figure="saved_by_solver")


def test_new_columns_of_a_study_come_last(turnout):
    turnout("study study.yaml --out new --jobs 1 --no-report --replications 1")
    for table in "runs", "summary":
        old, new = (list(rows(f"{folder}/{table}.csv")[0]) for folder in ("finished", "new"))
        assert new[: len(old)] == old and new[len(old)].startswith("saved_by_solver")


def test_the_same_version_resumes_a_study(turnout):
    manifest = Path("half-finished/study.json")
    manifest.write_text(json.dumps(read_json(manifest) | {"version": version("turnout")}))
    before = Path("half-finished/journal.jsonl").read_text().splitlines()
    turnout("study study.yaml --out half-finished --jobs 1 --no-report")
    assert len(Path("half-finished/journal.jsonl").read_text().splitlines()) == 10  # None was made twice.
    runs = sim.load_study_result("half-finished").runs
    assert (len(runs), runs.error.count()) == (10, 0)
    assert runs.saved_by_solver.isna().tolist() == [True] * 4 + [False] * 6
    assert runs.wall_seconds[:4].tolist() == [json.loads(line)["wall_seconds"] for line in before]


def test_a_later_version_mixes_no_figures_and_says_how_to_go_on(turnout):
    before = contents("half-finished")
    said = turnout("study study.yaml --out half-finished --jobs 1 --no-report", status=2)
    assert all(words in said for words in (version("turnout"), "mixed", "with turnout 0.1.0", "new folder"))
    assert contents("half-finished") == before
