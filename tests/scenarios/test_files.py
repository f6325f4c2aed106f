"""Good files load as written, and what is saved loads again."""

import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import scenarios
from scenarios import Breakdown, Closure, Delay, RandomDisruption, Slow
from scenarios.files import loads, values

ROOT = Path(__file__).parents[2]
ODD = """\
format: 1
name: 'Łódź: "a", b'
wait_at: signals
stations: [NO, 'Łódź, "Nowa"']
lines: [{between: [NO, 'Łódź, "Nowa"'], blocks: 2, run: 3}]
trains:
  - {name: 0123, class: IC, weight: 0.1, calls: [{at: NO, departure: -0:05}, 'Łódź, "Nowa"', NO]}
disruptions:
  - {delay: 90s, train: 0123, at: NO, visit: 2, name: 'doors: #2', known_at: 0:00, estimate: 0}
  - {breakdown: 1h, train: 0123, from: -0:01:30}
  - {slow: 'NO-Łódź, "Nowa"/2', factor: 1.5, until: 25:10}
  - {closure: ['Łódź, "Nowa"#A1', NO], from: 0:00}
  - {random_delay: {share: 0.5, mean: 5, distribution: weibull, shape: 2, where: stops}, class: IC}
  - {random_breakdown: {share: 1, observations: [0, 1.5]}, estimate: 2}
"""


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("4", 240), ("2.5", 150), ("30s", 30), ("1h15m", 4500), ("2 min 30 s", 150), ("0", 0)],
)
def test_durations(text, seconds):
    assert values.duration(text) == seconds


@pytest.mark.parametrize("text", ["-1", "nan", "inf", "1:30", "1,5", "1h15", "s", "9" * 400])
def test_bad_durations(text):
    with pytest.raises(values.BadValue):
        values.duration(text)


@pytest.mark.parametrize("text", ["904", "15:4", "15:60", "15.04", "17:05 PM"])
def test_bad_times(text):
    with pytest.raises(values.BadValue):
        values.time_of_day(text)


def test_every_kind_of_disruption():
    assert loads(ODD).disruptions == (
        Delay("0123", 90, "NO", 2, name="doors: #2", known_at=0, estimate=0),
        Breakdown("0123", 3600, -90),
        Slow(('NO-Łódź, "Nowa"/2/1', 'NO-Łódź, "Nowa"/2/2'), 1.5, None, 90600),
        Closure(('Łódź,_"Nowa"#A1', "NO/1", "NO/2"), 0),
        RandomDisruption("stops", 0.5, "weibull", 300, 2.0, train_class="IC"),
        RandomDisruption("breakdown", 1.0, "observed", observations=(0, 90), estimate=120),
    )


def test_observations_from_a_file(tmp_path):
    (tmp_path / "seen.csv").write_text("day,Minutes\nMon,2\nTue,0.5\n")
    scenario = loads(ODD.replace("[0, 1.5]", "seen.csv"), tmp_path)
    assert scenario.disruptions[-1].observations == (120, 30)


def test_saved_scenario_loads_equal(tmp_path):
    odd = loads(ODD)
    for scenario in (odd, replace(odd, disruptions=()), scenarios.load("corridor")):
        scenarios.save(scenario, tmp_path / "saved", overwrite=True)
        assert scenarios.load(tmp_path / "saved") == scenario


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_encodings_and_line_ends(tmp_path, encoding):
    scenario = loads(ODD)
    scenarios.save(scenario, tmp_path)
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert scenarios.load(tmp_path) == scenario


def test_aliases_and_merges():
    scenario = loads("""
        format: 1
        stations: [A, B]
        lines: [{between: [A, B]}]
        trains:
          - &first {name: T, calls: [{at: A, departure: 1:00}, {at: B, run: 1}]}
          - {<<: *first, name: U}
    """)
    assert scenario.trains["U"].steps == scenario.trains["T"].steps


def test_silesia(data, tmp_path):
    scenario = scenarios.load(data / "silesia" / "case-5.yaml")
    network = scenario.network
    assert (len(scenario.trains), len(network.blocks), len(network.links)) == (27, 146, 709)
    assert network.links["KZ/1", "SG-KZ/1"].seconds_for("IC") == 42
    assert scenario.disruptions[1] == Delay("94766", 1800, known_at=54000)
    assert scenarios.load(scenarios.save(scenario, tmp_path)) == scenario


def test_the_manuals_examples_load(tmp_path, monkeypatch):
    manual = (ROOT / "docs" / "reference" / "scenarios.md").read_text("utf-8")
    first, branch, disruptions, measures = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)
    assert len(loads(first).trains) == 2
    assert len(loads(branch).trains) == 9
    assert len(loads(branch.partition("disruptions:")[0] + disruptions).disruptions) == 13
    stated = loads(branch + measures)
    assert (len(stated.measures), len(stated.connections)) == (3, 2)
    monkeypatch.chdir(tmp_path)
    for code in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(code)


def test_import_is_light():
    code = "import sys, scenarios; assert not {'numpy', 'pandas'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)


def test_imported_calls_follow_an_edit_of_their_trains_weight(tmp_path):
    (tmp_path / "times.csv").write_text("train,station,arrival,departure\nup,X,,7:00\nup,Y,7:10,\n")
    path = scenarios.import_timetable(tmp_path / "times.csv").save(tmp_path / "mine")
    trains = path.with_name("trains.csv")
    trains.write_text(trains.read_text().replace("up,,1", "up,,7"))
    assert {step.weight for step in scenarios.load(path).trains["up"].steps if step.call} == {7}
