"""Who saved what, as a run's and a study's accounts, tables and reports tell it."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import sim
from scenarios import InputError, RandomDisruption
from scenarios.files import loads
from sim.analysis.account import account
from sim.analysis.savings import savings
from sim.report import comparison, page
from sim.study.account import account as study_account
from tests.sim.helpers import SINGLE_TRACK, play, scenario_text

# With `up` first, `down` waits 13 in place of 9 at three times the weight, at two calls: 28 are saved.
HEAVY = SINGLE_TRACK.replace("name: up,", "name: up, weight: 3,")


@pytest.mark.parametrize(
    ("solver", "words"), [("ilp", "saved 28 weighted minutes"), ("keep", "saved nothing")]
)
def test_a_run_says_what_its_solver_saved(solver, words):
    run = play(HEAVY, solver=solver, reroute="off", effort=2.5)
    assert (
        f"as forecast at each decision, the solver {words}" in dict(account(run))["What the dispatcher did"]
    )
    html = page(run, [])
    assert f"the solver {words}</li>" in html
    assert "effort" in html and "2.5" in html.partition("effort")[2]


@pytest.mark.parametrize(
    ("minutes", "words"),
    [(1, "saved 1 weighted minute"), (-2.5, "cost 2.5 weighted minutes"), (0.01, "saved less than 0.1 ")],
)
def test_rerouting_may_gain_or_lose(minutes, words):
    (line,) = savings(replace(play(HEAVY).summary, saved_by_rerouting=minutes))
    assert f"and rerouting {words}" in line


def test_the_figures_are_read_back_and_checked(tmp_path):
    play(HEAVY).save(tmp_path)
    assert sim.load_run(tmp_path).summary.saved_by_solver == 28
    path = Path(tmp_path, "summary.json")
    stored = json.loads(path.read_text())
    path.write_text(json.dumps(stored | {"saved_by_solver": 28}))
    assert sim.load_run(tmp_path).summary.saved_by_solver == 28
    path.write_text(json.dumps(stored | {"saved_by_solver": "much"}))
    with pytest.raises(InputError, match="saved_by_solver"):
        sim.load_run(tmp_path)


def test_a_study_has_them_with_intervals(tmp_path):
    study = sim.Study(
        loads(scenario_text(HEAVY)),
        vary={"solver": ["keep", "search"]},
        options={"effort": 0.5},
        disruptions=[RandomDisruption("entry", 1, mean=20, known_at=0)],
        replications=3,
        hindsight=True,
    )
    result = sim.run_study(study, tmp_path, jobs=1)
    keep, search, _ = result.summary.itertuples()
    assert keep.saved_by_solver_mean == keep.saved_by_solver_high == keep.saved_by_rerouting_mean == 0
    assert search.saved_by_solver_low < search.saved_by_solver_mean < search.saved_by_solver_high
    assert search.saved_by_solver_diff == pytest.approx(-search.additional_delay_diff)
    rerun = result.rerun(2).summary
    assert result.runs.saved_by_solver[1] == rerun.saved_by_solver > 0
    assert rerun.options["effort"] == result.rerun(3).summary.options["effort"] == 0.5  # Hindsight too.
    mean = f"{search.saved_by_solver_mean:.1f}"
    (head, _, second, _), _ = study_account(tmp_path, result.varied)
    assert head.endswith("saved by solver  saved by rerouting") and second.split()[-2:] == [mean, "0.0"]
    assert comparison.rows(result)[1].savings[0][0] == mean
    html = page(result, [])
    assert html.count("the solver saved nothing") == 1 and "effort" in html


def test_a_study_varies_the_effort():
    study = sim.Study(loads(scenario_text(HEAVY)), vary={"effort": [0.5, 4]})
    assert [study.run(row).summary.options["effort"] for row in study.rows] == [0.5, 4]
    with pytest.raises(InputError, match="effort"):
        sim.run_study(replace(study, vary={"effort": [0]}))
