"""Reading studies, and what they vary."""

import re
from pathlib import Path

import pytest

import scenarios
import sim
from scenarios import InputError


@pytest.fixture
def load(tmp_path):
    """Reads a study of the single track whose own lines begin at line 4."""

    def read(text, scenario="single-track"):
        random = "disruptions: [{random_delay: {share: 0.5, mean: 5}}, {delay: 1, train: up-1, name: a.b-c}]"
        (tmp_path / "s.yaml").write_text(f"format: 1\nscenario: {scenario}\n{random}\n{text}")
        return sim.load_study(tmp_path / "s.yaml")

    return read


def labels(study):
    return [combination.labels for combination in study.combinations]


@pytest.mark.parametrize("name", sim.study.bundled())
def test_bundled_studies(name):
    study = sim.load_study(name)
    assert study.name == name and study.description == sim.study.bundled()[name]
    assert len(study.grid) == len(study.combinations) > 1


def test_the_manuals_file(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "reference" / "studies.md").read_text(encoding="utf-8")
    (tmp_path / "s.yaml").write_text(re.search(r"```yaml\n(.*?)```", page, re.S)[1])
    assert len(sim.load_study(tmp_path / "s.yaml").combinations) == 8


def test_a_solver_runs_once_without_the_options_that_it_lacks(load):
    study = load(
        "vary: {solver.steps: [5, 9], solver: [search, fcfs]}\noptions: {solver_options: {probes: 7}}"
    )
    assert labels(study) == [(None, "search"), ("5", "fcfs"), ("9", "fcfs")]
    assert [c.options["solver_options"] for c in study.combinations[:2]] == [{"probes": "7"}, {"steps": "5"}]
    assert len(study.grid) == 3


def test_options_of_a_run(load):
    study = load("vary: {max-delay: [none, 2.5], replan: period}\noptions: {period: 5}")
    assert study.grid.columns == ["max_delay", "replan"]
    assert labels(study) == [("none", "period"), (2.5, "period")]
    assert study.combinations[0].options["max_delay"] is None


def test_numbers_in_disruptions(load):
    study = load(
        "vary: {disruptions.1.mean: 90s, disruptions.a.b-c.delay: 2, scenario.disruptions.1.delay: 3}"
    )
    first, second, random, named = study.combinations[0].disruptions
    assert (first.seconds, second.seconds, random.mean, named.seconds) == (180, 480, 90, 120)
    assert labels(study) == [(1.5, 2, 3)]


def test_the_scenario_is_found_from_the_file(load, tmp_path):
    scenarios.save(scenarios.load("single-track"), tmp_path / "railway")
    assert load("", "railway/scenario.yaml").scenario.name == "single-track"
    with pytest.raises(InputError, match=r"s.yaml:2: There is no scenario 'papr'. Did you mean 'paper'"):
        load("", "papr")
    with pytest.raises(InputError, match="Did you mean 'solvers'"):
        sim.load_study("solver")


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("replicatons: 3", 4, "Did you mean 'replications'"),
        ("replications: 0", 4, "at least 1"),
        ("vary: [solver]", 4, "names no options"),
        ("vary:\n  horizn: [1]", 5, "Did you mean 'horizon'"),
        ("vary:\n  horizon:\n  - 1\n  - soon", 7, "'soon'"),
        ("vary:\n  horizon: []", 5, "no values"),
        ("vary:\n  horizon: [1, 1.0]", 5, "twice"),
        ("vary:\n  horizon: [[1]]", 5, "a list"),
        ("vary:\n  solver: [serch]", 5, "Did you mean 'search'"),
        ("vary:\n  solver: [none]", 5, "cannot be used as the solver"),
        ("vary:\n  solver.reads: [1]", 5, "No solver of this study"),
        ("vary:\n  solver: fcfs\n  solver.steps: [1, -1]", 6, "'-1'"),
        ("vary:\n  seed: [1, 2]", 5, "top of the study"),
        ("vary:\n  replan: [news, period]", 4, "give a period"),
        ("vary:\n  max-delay: 1\n  max_delay: 2", 6, "twice"),
        ("options:\n  horizon: [1, 2]", 5, "a list"),
        ("options: {horizon: 1}\nvary: {horizon: 2}", 5, "twice"),
        ("hindsight: yes\nvary: {hindsight: [yes, no]}", 4, "both"),
        ("vary:\n  disruptions.3.mean: 1", 5, "no disruption"),
        ("vary:\n  disruptions.1: 1", 5, "disruptions.1.mean"),
        ("vary:\n  disruptions.1.meen: 1", 5, "Did you mean 'mean'"),
        ("vary:\n  disruptions.1.shape: 1", 5, "no number 'shape'"),
        ("vary:\n  disruptions.1.share: [2]", 5, "from 0 to 1"),
        ("vary:\n  disruptions.2.delay: 1\n  disruptions.a.b-c.delay: 2", 6, "two paths"),
        ("vary:\n  scenario.disruptions.2.visit: 2", 5, "no visit 2"),
        ("vary: {horizon: [1, 2]}\nreplications: 500001", 5, "1,000,002 runs"),
    ],
)
def test_faults(load, text, line, words):
    with pytest.raises(InputError) as caught:
        load(text)
    (fault,) = caught.value.faults
    assert (Path(fault.file).name, fault.line) == ("s.yaml", line)
    assert words in str(fault) and fault.remedy


def test_faults_are_reported_together(load):
    with pytest.raises(InputError) as caught:
        load("seed: x\nvary:\n  horizon: [x]\n  solver: [x]")
    assert [fault.line for fault in caught.value.faults] == [4, 6, 7]


def test_a_vast_study_is_refused_without_being_made():
    vary = dict.fromkeys(["horizon", "frozen", "latency", "max_delay", "acceptable"], range(100))
    with pytest.raises(InputError, match="10,000,000,000 runs"):
        sim.run_study(sim.Study(scenarios.load("paper"), vary))


@pytest.mark.parametrize(
    "keys",
    [{"scenario": "paper"}, {"replications": 0}, {"vary": ["horizon"]}, {"disruptions": [{"delay": 1}]}],
    ids=str,
)
def test_faults_in_python(keys):
    with pytest.raises(InputError):
        sim.run_study(sim.Study(**{"scenario": scenarios.load("paper")} | keys))
