"""Stations' positions: read, checked, saved, imported, and no part of a study's identity."""

from dataclasses import replace

import numpy as np
import pytest

import scenarios
import sim
from scenarios.errors import InputError
from scenarios.files import loads
from scenarios.importing.gtfs import read_gtfs
from scenarios.importing.imported import MARGINS, infer
from scenarios.validation import validate
from tests.scenarios.test_gtfs import DAY, FEED, A, B, C, pack
from tests.sim.helpers import SINGLE_TRACK, scenario_text

TEXT = scenario_text(SINGLE_TRACK).rstrip() + "\n"
KEY = TEXT.count("\n") + 1  # The line of what is added to it.
POSITIONS = {"A": (-33.8832, 151.2), "B": (0.00001, -0.5)}
BARE = loads(TEXT)
PLACED = replace(BARE, positions=POSITIONS)


def test_they_are_listed_or_in_a_table(tmp_path):
    listed = "positions: {A: [-33.8832, 151.2], B: {longitude: -0.5, latitude: 1e-5}}"
    assert loads(TEXT + listed) == PLACED
    (tmp_path / "at.csv").write_text("Station;Longitude;Latitude\nA;151,200;-33,8832\nB;-0,5;0,00001\nC;;\n")
    assert loads(TEXT + "positions: at.csv", tmp_path) == PLACED


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("a: [1, 2]", "Did you mean 'A'"),
        ("A: [151.2, -33.9]", "from -90 to 90"),
        ("A: [1, 2W]", "west are negative"),
        ("A: [50,25, 19,02]", "not two numbers"),
        ("A: {latitude: 1}", "`longitude` is missing"),
    ],
)
def test_a_fault_has_its_line_and_a_remedy(entry, words):
    with pytest.raises(InputError, match=words) as caught:
        loads(f"{TEXT}positions:\n  {entry}")
    assert [fault.line for fault in caught.value.faults] == [KEY + 1]


def test_a_table_has_each_station_once(tmp_path):
    (tmp_path / "at.csv").write_text("station,latitude,longitude\nA,1,2\nA,1,3\n")
    with pytest.raises(InputError, match=r"at\.csv:3.*twice"):
        loads(TEXT + "positions: at.csv", tmp_path)


def test_they_are_saved_only_where_there_are_any(tmp_path):
    assert scenarios.load(scenarios.save(PLACED, tmp_path / "placed")) == PLACED
    assert "positions" not in scenarios.save(BARE, tmp_path / "bare").read_text()
    assert not (tmp_path / "bare" / "positions.csv").exists()
    assert scenarios.load(scenarios.save(BARE, tmp_path / "placed", overwrite=True)) == BARE


@pytest.mark.parametrize(
    "positions", [None, {"C": (1, 2)}, {"A": (91, 0)}, {"A": (0, np.nan)}, {"A": "12"}, {"A": np.ones(2)}]
)
def test_those_made_in_python_are_checked(positions):
    with pytest.raises(InputError, match="position"):
        validate(replace(BARE, positions=positions))


def test_a_change_in_place_is_seen():
    scenario = replace(BARE, positions={"A": [np.float32(1), 2]})
    assert repr(validate(scenario).positions) == "{'A': (1.0, 2.0)}"
    scenario.positions["B"] = 3, 4
    assert validate(scenario).positions["B"] == (3, 4)


def test_an_import_keeps_them(tmp_path):
    imported = infer(read_gtfs(pack(tmp_path / "feed.zip", FEED), DAY), None, MARGINS)
    saved = scenarios.load(imported.save(tmp_path / "out"))
    assert saved.positions == {A: (51, 19), B: (51.1, 19), C: (51.2, 19)}


def test_a_run_keeps_them_and_a_study_goes_on_when_they_are_added(tmp_path):
    for _ in range(2):
        sim.simulate(PLACED).save(tmp_path / "run")
    for scenario in BARE, PLACED, PLACED:
        sim.run_study(sim.Study(scenario, {"solver": ["fcfs"]}, replications=1), tmp_path / "study", jobs=1)
    for folder in "run", "study":
        assert scenarios.load(tmp_path / folder / "scenario").positions == POSITIONS
