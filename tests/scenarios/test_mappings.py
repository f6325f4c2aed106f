"""A scenario from Python's own data is the one that its file gives, with the same checks."""

import datetime as dt
import itertools
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import yaml

import scenarios
from scenarios import Closure, Delay, InputError, limits, load
from scenarios.files import loads
from scenarios.files.catalogue import bundled_files


def railway(**train):
    calls = [{"at": "A", "departure": "7:30"}, {"at": "B", "arrival": "7:40"}]
    return {
        "stations": ["A", "B"],
        "lines": [{"between": ["A", "B"], "run": 8}],
        "trains": [{"name": "101", "calls": calls} | train],
    }


def leaving(time):
    return railway(calls=[{"at": "A", "departure": time}, "B"])


def faults(call, *arguments):
    with pytest.raises(InputError) as caught:
        call(*arguments)
    return caught.value.faults


@pytest.mark.parametrize("name", ["single-track", "metro"])
def test_a_mapping_gives_what_its_file_gives(name):
    assert load(yaml.load(bundled_files()[name].read_text(), yaml.BaseLoader)) == load(name)


def test_faults_are_those_of_a_file_at_their_paths():
    given = railway(wieght=2, every=-5, count=2) | {"disruptions": [{"closure": "A-C"}]}
    found = faults(load, given)
    of_file = faults(loads, yaml.safe_dump({"format": 1} | given))
    assert {(f.cause, f.remedy) for f in found} == {(f.cause, f.remedy) for f in of_file}
    assert {"scenario['trains'][0]['wieght']", "scenario['trains'][0]['every']"} <= {f.file for f in found}
    assert {f.line for f in found} == {None}


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ({"name": np.int64(101), "weight": np.float32(0.1)}, {"weight": "0.1"}),
        ({"name": 101.0, "weight": Decimal("2.5")}, {"weight": "2.5"}),
        ({"weight": None, "class": np.nan, "continues": pd.NA, "stop": pd.NaT}, {}),
        ({"every": dt.timedelta(seconds=450), "count": np.array(3)}, {"every": "7.5", "count": "3"}),
        ({"every": np.timedelta64(600 * 10**9, "ns"), "count": 2.0}, {"every": "10", "count": "2"}),
        ({"every": 10, "until": dt.time(8)}, {"every": "10", "until": "8:00"}),
        ({"every": "4h", "until": pd.Timedelta(hours=25)}, {"every": "4h", "until": "25:00"}),
        ({"calls": (call for call in railway()["trains"][0]["calls"])}, {}),
        ({"calls": pd.DataFrame(railway()["trains"][0]["calls"])}, {}),
    ],
)
def test_values_of_python_numpy_and_pandas(given, written):
    assert load(railway(**given)) == load(railway(**written))


def test_a_scenario_with_numbers_for_names_can_be_saved(tmp_path):
    given = railway(**{"class": 2}) | {"name": 7, "disruptions": ({"delay": 1, "train": 101, "name": 1},)}
    given["stations"] = {"A": {"crossovers": np.False_, "tracks": np.array([1, 2])}, "B": None}
    scenario = load(given)
    assert type(scenario.name) is type(scenario.trains["101"].train_class) is str
    assert load(scenarios.save(scenario, tmp_path / "saved")) == scenario


def test_a_time_that_safe_load_made_a_number_is_refused():
    (fault,) = faults(load, leaving(yaml.safe_load("7:30")))
    assert fault.file == "scenario['trains'][0]['calls'][0]['departure']"
    assert "yaml.safe_load makes 450 of 7:30" in fault.remedy


def circle():
    given = railway()
    given["trains"].append(given["trains"])
    return given


def nested(depth):
    return [nested(depth - 1)] if depth else []


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (railway() | yaml.safe_load("stations: [NO, B]"), "A list cannot hold False"),
        (railway() | yaml.safe_load("stations: {on: , B: }"), "A key cannot be True"),
        (railway() | {"stations": {1: None, "1": None}}, "`1` is given twice"),
        (railway() | {"stations": {"A", "B"}}, "has no order"),
        (railway() | {None: 1}, "A key must be a name"),
        (railway(name=b"a"), "This bytes is nothing"),
        (railway(name="\ud800"), "This str is nothing"),
        (railway(weight=len), "is nothing that a file could hold"),
        (railway(weight=True), "`weight` cannot be 'true'"),
        (railway(weight=10**5000), "`weight` cannot be 'inf'"),
        (railway(stop=dt.timedelta(minutes=-1)), "`stop` cannot be '-60s'"),
        (leaving(dt.datetime(2025, 3, 1, 7)), "`departure` cannot be"),
        (railway() | {"format": 2}, "`format` cannot be '2'"),
        (circle(), "This holds itself"),
        (railway(calls=nested(60)), "nested more than 50"),
        (railway(calls=itertools.count()), "limit of 1,000 values"),
        ({}, "has no railway"),
        ([railway()], "A list cannot be loaded"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_is_refused(given, cause, monkeypatch):
    monkeypatch.setattr(limits, "MOST_GIVEN", 1000)
    (fault,) = faults(load, given)
    assert cause in fault.cause


def test_observations_as_a_series_an_array_or_a_path(tmp_path):
    (tmp_path / "seen.csv").write_text("minutes\n1\n2.5\n")
    minutes = pd.Series([1, 2.5], index=["a", "b"])
    for given in minutes, minutes.to_numpy(), pd.to_timedelta(minutes, "min"), tmp_path / "seen.csv":
        scenario = load(railway() | {"disruptions": {"random_delay": {"share": 1, "observations": given}}})
        assert scenario.disruptions[0].observations == (60, 150)


def test_disruptions_are_added_in_any_form():
    before = load(railway()).with_disruptions("delay: 2, train: 101")
    more = "{closure: A-B, from: 7:30}", {"delay": dt.timedelta(seconds=5), "train": 101}, Delay("101", 7)
    after = before.with_disruptions(*more)
    first, closure, *delays = after.disruptions
    assert before.disruptions == (first,) == (Delay("101", 120),)
    assert (type(closure), closure.start, delays) == (Closure, 27000, [Delay("101", 5), Delay("101", 7)])
    assert before.with_disruptions(list(more)) == after
    assert before.with_disruptions() == before


def test_every_fault_of_added_disruptions_is_named():
    add = load(railway()).with_disruptions
    found = faults(add, "delay: 2, train: 10", {"closure": "A-B", "from": 450}, "delay: [", None, 5j)
    places = ["[0]", "[1]['from']", "[2]", "[3]", "[4]"]
    assert [(f.file, f.line) for f in found] == [(f"disruptions{place}", None) for place in places]
    assert "Did you mean '101'?" in str(faults(add, Delay("10", 60))[0])


@pytest.fixture
def frames(tmp_path):
    scenarios.save(load("single-track"), tmp_path)
    return {name: pd.read_csv(tmp_path / f"{name}.csv") for name in ("blocks", "links", "trains", "steps")}


def test_tables_as_frames(frames, tmp_path):
    expected = load({"tables": tmp_path})
    assert expected.trains == load("single-track").trains
    assert load({"tables": frames}) == expected
    steps = frames["steps"]
    steps["seconds"] = pd.to_timedelta(steps.seconds, "s")
    steps["departure"] = pd.to_datetime(steps.departure, format="mixed")
    steps["arrival"] = pd.to_datetime(steps.arrival, format="mixed")
    frames |= {"blocks": frames["blocks"].set_index("block"), "links": frames["links"].convert_dtypes()}
    assert load({"tables": frames}) == expected


def test_faults_in_frames_name_the_table_and_the_row(frames):
    frames["steps"].loc[[2, 10], "seconds"] = -1
    rows = [fault.file for fault in faults(load, {"tables": frames})]
    assert rows == [f"scenario['tables']['steps'].iloc[{row}]" for row in (2, 10)]
    frames |= {"blocks": frames["blocks"].drop(columns="kind"), "links": [], "train": frames.pop("trains")}
    frames["steps"]["call"] = [[]] * len(frames["steps"])
    assert [f"{fault.file[18:]}: {fault.cause}" for fault in faults(load, {"tables": frames})] == [
        ": There is no table 'train'.",
        ": The table `trains` is missing.",
        "['blocks'].columns: The column `kind` is missing.",
        "['links']: This is a list.",
        "['steps'].iloc[0]: The column `call` holds a list.",
    ]


def test_a_timetable_from_a_frame_in_either_form(tmp_path):
    listed = pd.DataFrame(
        {"train": [1, 1, 2, 2], "station": [*"ABAB"], "time": ["7:00", "7:10", "8:00", "8:10"]}
    )
    listed.to_csv(tmp_path / "day.csv", index=False)
    expected = scenarios.import_timetable(tmp_path / "day.csv").scenario.trains
    printed = listed.pivot(index="station", columns="train", values="time")
    elapsed = listed.assign(time=pd.to_timedelta(listed.time + ":00"))
    for frame in listed, elapsed, printed, printed.rename_axis(None):
        assert scenarios.import_timetable(frame).scenario.trains == expected
    listed.loc[2, "time"] = "8:0x"
    assert [fault.file for fault in faults(scenarios.import_timetable, listed)] == ["timetable.iloc[2]"]
    assert "No train" in faults(scenarios.import_timetable, pd.DataFrame())[0].cause
    assert "not a timetable" in faults(scenarios.import_timetable, {})[0].cause


def test_a_scenario_as_frames():
    scenario = load(leaving("7:30"))
    assert scenario.frame("stations").to_numpy().tolist() == [["A", 2, 2, True, 1], ["B", 2, 2, True, 1]]
    (train,) = scenario.frame("trains").itertuples()
    assert (train.train, train.origin, train.destination, train.departure) == ("101", "A", "B", 27000)
    calls = scenario.frame("timetable")
    assert (list(calls.station), calls.departure[0], calls.due[0]) == (["A", "B"], 27000, 27000)
    assert calls.departure[1] is pd.NA and calls.due[1] >= 27000 + 8 * 60
    assert faults(scenario.frame, "train")[0].remedy == "Did you mean 'trains'?"


def test_the_summary_for_notebooks_escapes_what_users_wrote():
    scenario = load(railway(**{"class": "<i>"})).with_disruptions(
        "closure: A-B, name: <u>", "random_delay: {share: 1, mean: 2}", "breakdown: 1, at: A, from: 7:30"
    )
    page = replace(scenario, name="<script>", description="<s>")._repr_html_()
    assert all(f"&lt;{tag}&gt;" in page and f"<{tag}>" not in page for tag in ("i", "u", "s", "script"))
    assert "07:30 to 07:40" in page


def test_pandas_is_not_imported_for_a_mapping():
    code = f"import scenarios, sys; scenarios.load({railway()})._repr_html_()"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'pandas' not in sys.modules"], check=True)
