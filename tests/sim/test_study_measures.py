"""Studies of measures, and of several scenarios."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import sim
from scenarios import Delay, InputError, Measure, RandomDisruption
from scenarios.files import loads
from sim import figures
from tests.sim.helpers import MEET, scenario_text

DOUBLE = MEET.replace("tracks: single", "tracks: double")


def study(text, name="study.yaml"):
    Path(name).write_text(f"format: 1\n{text}")
    return sim.load_study(name)


def column(name, folder="out"):
    return sim.load_study_result(folder).runs[name].tolist()


def test_cancelling_everything_does_not_win(turnout):
    Path("none.yaml").write_text(scenario_text(MEET) + "measures: [{cancel: up}, {cancel: down}]")
    study("vary: {scenario: [meet.yaml, none.yaml]}\nreplications: 2")
    status, out, _ = turnout("study study.yaml --out out --jobs 1")
    assert (column("weighted_delay")[:2], column("cost")[:2]) == ([18, 0], [18, 2 * 30])
    assert column("cancelled_calls")[:2] == [0, 2]
    assert status == 0 and all(words in out for words in ("cost in weighted", "+42.0", "legs not run"))
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "cost is least with scenario meet.yaml" in page and '<td class="more">more' in page
    assert "A study of meet.yaml, none.yaml" in page
    assert figures.comparison(sim.load_study_result("out")).get_xlabel().startswith("Cost")


def test_costs_at_different_prices_are_not_set_against_each_other(turnout):
    Path("less.yaml").write_text(scenario_text(MEET) + "measures: [{cancel: up}]")
    study("scenario: less.yaml\nvary: {missed-call: [50, 1]}")
    out = turnout("study study.yaml --out out --jobs 1").out
    assert column("cost") == [50, 1]
    assert "-49" not in out and "only at the same missed_call" in out
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "is least with" not in page and "at another price" in page


@pytest.mark.parametrize(("cancel", "label"), [("yes", "Cost"), ("no", "Additional delay")])
def test_the_figure_follows_whether_the_dispatcher_may_cancel(turnout, cancel, label):
    result = sim.run_study(study(f"scenario: meet.yaml\noptions: {{cancel: {cancel}}}"), jobs=1)
    assert figures.quality_by_time(result).get_ylabel().startswith(label)


def test_hindsight_keeps_the_scenario_and_the_options_of_measures(turnout):
    vary = "{scenario: [meet.yaml, paper], cancel: [no, yes], turnaround: [2], horizon: [5, 10]}"
    made = study(f"vary: {vary}\noptions: {{missed-call: 9}}\nhindsight: yes")
    assert len(made.rows) == len(made.grid) == 8 + 4
    run = made.run(12)
    used = [run.summary.options[key] for key in ("hindsight", "cancel", "missed_call", "turnaround")]
    assert (run.summary.scenario, used) == ("paper", [True, True, 9, 2])


def test_a_line_is_looked_up_in_each_layout_and_the_originals_may_go(turnout):
    Path("plans").mkdir()
    for name, railway in ("007", MEET), ("=double.yaml", DOUBLE):
        Path("plans", name).write_text(scenario_text(railway))
    closure = "disruptions: [{closure: Alder-Birch, from: 6:00, until: 7:05}]"
    vary = "vary: {scenario: [007, =double.yaml], disruptions.1.until: [7:10]}"
    study(f"{closure}\n{vary}", "plans/study.yaml")
    assert turnout("study plans/study.yaml --out out --jobs 1 --no-report").status == 0
    shutil.rmtree("plans")
    assert "2 were there already" in turnout("study out --out out --replications 2 --jobs 2").out
    # Both leave at 7:10 on two tracks. On one, the second leaves at 7:21.
    assert column("cost") == [2 * 10 + 2 * 19, 2 * 10 + 2 * 8] * 2
    assert column("scenario")[:2] == ["007", "=double.yaml"]
    assert turnout("rerun out 2 --out row --no-report").status == 0
    assert sim.load_run("row").summary.cost == 36


def test_a_change_to_any_scenario_is_refused_on_resuming(turnout):
    Path("other.yaml").write_text(scenario_text(DOUBLE))
    study("vary: {scenario: [meet.yaml, other.yaml]}")
    turnout("study study.yaml --out out --jobs 1 --no-report")
    Path("other.yaml").write_text(scenario_text(DOUBLE, "delay: 1, train: up"))
    status, _, err = turnout("study study.yaml --out out --jobs 1")
    assert status == 2 and "another scenario under `vary`" in err
    manifest = Path("out/study.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"scenarios": [1, 2]}))
    assert "damaged" in turnout("report out").err


def test_scenarios_from_python_meet_the_same_draws(tmp_path):
    plain = loads(scenario_text(MEET))
    other = plain.disrupted_by([RandomDisruption("breakdown", share=1, mean=60)])
    late = [RandomDisruption("entry", share=1, mean=300)]
    made = sim.Study(plain, vary={"scenario": [plain, other]}, disruptions=late)
    sim.run_study(made, tmp_path / "out", jobs=1)
    result = sim.load_study_result(tmp_path / "out")
    assert result.runs.scenario.tolist() == ["scenario", "scenario#2"]
    one, two = ([d for d in result.rerun(row).scenario.disruptions if isinstance(d, Delay)] for row in (1, 2))
    assert one == two and len(one) == 2
    assert result.rerun(2).summary.cost == result.runs.cost[1]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("vary:\n  scenario:\n    - meet.yaml\n    - papr", 5, "Did you mean 'paper'?"),
        ("vary: {scenario: [paper, paper]}", 2, "twice"),
        ("scenario: paper\nvary: {scenario: []}", 3, "List from 1 to 100"),
        (f"vary: {{scenario: [{'paper, ' * 101}]}}", 2, "List from 1 to 100"),
        ("scenario: meet.yaml\nvary: {scenario: [paper]}", 2, "would not be run"),
        ("scenario: paper\noptions: {scenario: paper}", 3, "under `vary`"),
        ("vary: {scenario: [meet.yaml, paper]}\ndisruptions: [{delay: 1, train: up}]", 3, "In paper: There"),
        ("vary: {scenario: [meet.yaml, paper], scenario.disruptions.1.delay: [1]}", 2, "In meet.yaml: There"),
    ],
)
def test_faults(turnout, text, line, words):
    with pytest.raises(InputError) as caught:
        study(text)
    [fault] = caught.value.faults
    assert fault.line == line and words in str(fault)


@pytest.mark.parametrize("bad", [3, "nowhere", replace(loads(scenario_text(MEET)), measures=(Measure("x"),))])
def test_bad_scenarios_from_python(bad):
    plain = loads(scenario_text(MEET))
    with pytest.raises(InputError):
        sim.run_study(sim.Study(plain, vary={"scenario": [plain, bad]}), jobs=1)


def test_disruptions_by_place_have_numbers_to_vary(turnout):
    Path("two.yaml").write_text(
        scenario_text(DOUBLE.replace("name: down,", "name: down, every: 30, count: 2,"))
    )
    listed = "[{delay: 1, at: Alder}, {breakdown: 1, at: Alder-Birch, from: 7:35}]"
    vary = "{disruptions.1.delay: [2], disruptions.2.breakdown: [4, 8]}"
    study(f"scenario: two.yaml\ndisruptions: {listed}\nvary: {vary}")
    assert turnout("study study.yaml --out out --jobs 1 --no-report").status == 0
    # Both trains from Alder are late at both calls, and the second breaks down.
    assert column("weighted_delay") == [2 * 2 * 2 + 4, 2 * 2 * 2 + 8]
    assert sim.load_study_result("out").rerun(2).summary.weighted_delay == 16
    with pytest.raises(InputError, match="no number 'known_at'"):
        study(f"scenario: two.yaml\ndisruptions: {listed}\nvary: {{disruptions.2.known_at: [7:00]}}")


@pytest.mark.parametrize("command", ["study study.yaml --out new --jobs 1", "rerun out 2"])
@pytest.mark.parametrize(
    "entry", ["closure: Alder-Birch, until: 3:00", "breakdown: 1, at: Alder, from: 9:00"]
)
def test_a_disruption_that_touches_no_train_is_warned_of_once(turnout, command, entry):
    made = study(
        f"scenario: meet.yaml\ndisruptions: [{{{entry}}}]\nvary: {{horizon: [5, 9]}}\nreplications: 2"
    )
    with pytest.warns(UserWarning, match="no train"):
        sim.run_study(made, "out", jobs=1)
    with pytest.warns(UserWarning, match="no train") as caught:
        assert turnout(f"{command} --no-report").status == 0
    assert len(caught) == 1
