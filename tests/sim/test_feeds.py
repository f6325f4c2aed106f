"""Real GTFS feeds, from the import to the audit."""

import csv

import pytest

import scenarios
import sim
from scenarios.conflicts import timetable_conflicts
from tests.sim.helpers import audited


def feed(data, name, **choices):
    with (data / "gtfs" / "feeds.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if row["name"] == name)
    return scenarios.import_gtfs(data / "gtfs" / f"{name}.zip", row["service_date"], **choices).scenario, row


@pytest.mark.parametrize("name", ["caltrain", "wkd", "hyderabad", "romania"])
def test_a_feed_has_its_trips_and_runs_to_time(data, name):
    scenario, row = feed(data, name)
    assert sum("(day before)" not in train for train in scenario.trains) == int(row["rail_trips"])
    assert len(scenario.network.station_blocks) == int(row["stations"])
    assert timetable_conflicts(scenario) == []
    summary = audited(sim.simulate(scenario)).summary
    assert (summary.finished, summary.weighted_delay, summary.solver_calls) == (len(scenario.trains), 0, 0)


def test_caltrain_needs_few_sets_of_stock(data):
    assert len(feed(data, "caltrain")[0].duties) <= 30


def test_a_breakdown_in_caltrains_peak_delays_the_expresses_behind_it(data):
    scenario, _ = feed(data, "caltrain", tracks="fewest", turnarounds=False)
    broken = scenario.disrupted_by([scenarios.Breakdown("217", 20 * 60, 7 * 3600 + 25 * 60)])
    by_rule, optimized = (audited(sim.simulate(broken, solver=solver)) for solver in ("fcfs", "search"))
    for run in (by_rule, optimized):
        behind = run.delays.query("kind == 'knock-on'").train
        assert any("Bullet" in scenario.trains[train].train_class for train in behind)
    assert optimized.summary.weighted_delay < by_rule.summary.weighted_delay


def test_the_command_writes_a_folder_once(turnout, tmp_path):
    (tmp_path / "times.csv").write_text("train,station,arrival,departure\na,X,,7:00\na,Y,7:10,\n")
    status, out, _ = turnout("import timetable times.csv --out made")
    assert status == 0 and "stations: 2" in out
    text = (tmp_path / "made" / "scenario.yaml").read_text().replace("# disr", "disr").replace("#   -", "  -")
    (tmp_path / "made" / "scenario.yaml").write_text(text)
    assert len(scenarios.load(tmp_path / "made").disruptions) == 1
    assert turnout("import timetable times.csv --out made").status == 2
    assert (tmp_path / "made" / "scenario.yaml").read_text() == text


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--date tomorrow", "YYYY-MM-DD"),
        ("--date 2024-01-01", "feed.zip"),
        ("--date 2024-01-01 --supplement 80", "50%"),
        ("--date 2024-01-01 --release 0", "1s"),
        ("--date 2024-01-01 --tracks most", "likely or fewest"),
    ],
)
def test_bad_imports_leave_nothing(turnout, tmp_path, flags, words):
    status, _, error = turnout(f"import gtfs feed.zip --out made {flags}")
    assert status == 2 and words in error and not (tmp_path / "made").exists()
