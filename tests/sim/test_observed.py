"""Records of running: reading them, fitting to them, and validating against them."""

import csv
from dataclasses import replace
from datetime import date, timedelta

import pandas
import pytest

import scenarios
import sim
from scenarios import InputError
from scenarios.clock import clock
from scenarios.files import loads
from scenarios.observed.fit import Fit, Key, Least, own_times
from scenarios.observed.importing import usual_day
from scenarios.observed.reading import read_records

HEADER = "date,train,station,arrival,departure,actual_arrival,actual_departure"
# Trains enter at A, and turn at D. From B to C is single.
TRUTH = """
    format: 1
    release: 5s
    stations: [A, B, C, D]
    lines: [{between: [A, B], blocks: 2}, {between: [B, C], tracks: single}, {between: [C, D], blocks: 2}]
    trains:
      - name: in
        every: 30
        count: 6
        calls:
          - {at: A, arrival: 6:59, departure: 7:00}
          - {at: B, arrival: 7:06, departure: 7:07, run: 310s, stop: 40s}
          - {at: C, arrival: 7:14, departure: 7:15, run: 385s, stop: 25s}
          - {at: D, arrival: 7:20, run: 250s}
      - name: out
        continues: in
        every: 30
        count: 6
        calls:
          - {at: D, departure: 7:40, stop: 430s}
          - {at: C, arrival: 7:45, departure: 7:46, run: 260s, stop: 35s}
          - {at: B, arrival: 7:53, departure: 7:54, run: 370s, stop: 50s}
          - {at: A, arrival: 8:00, departure: 8:01, run: 320s}
"""
DAYS = 24


@pytest.fixture(scope="module")
def made():
    """The scenario, and the rows of some days that turnout ran on it."""
    truth, rows = loads(TRUTH), []
    for number in range(DAYS):
        late = [
            scenarios.Delay(f"in-{n}", (number * 6 + n) ** 3 * 97 % 1500)
            for n in range(1, 7)
            if (number + n) % 3
        ]
        calls = [
            row for row in sim.simulate(truth.disrupted_by(late), solver="fcfs").rows("movements") if row.call
        ]
        for name, train in truth.trains.items():
            own = zip(
                (s for s in train.steps if s.call), (row for row in calls if row.train == name), strict=True
            )
            for step, row in own:
                planned, actual = (step.arrival, step.departure), (row.entered, row.left)
                actual = [None if due is None else time for due, time in zip(planned, actual, strict=True)]
                rows.append([date(2024, 3, 1) + timedelta(number), name, row.station, *planned, *actual])
    return truth, rows


def write(path, rows, precision=1):
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(HEADER.split(","))
        writer.writerows(
            [*row[:3], *("" if t is None else clock(t - t % precision) for t in row[3:])] for row in rows
        )
    return path


@pytest.mark.parametrize(("precision", "tolerance"), [(1, 0), (60, 15)])
def test_the_fit_finds_the_times_again(made, tmp_path, precision, tolerance):
    truth, rows = made
    imported = scenarios.import_observed(write(tmp_path / "records.csv", rows, precision))
    found = Fit(own_times(imported.scenario))
    assert len(own_times(truth)) == 11
    for key, seconds, _ in own_times(truth):
        assert found.seconds(key) == pytest.approx(seconds, abs=tolerance), key
    assert {t.name: t.continues for t in imported.scenario.trains.values()} == {
        t.name: t.continues for t in truth.trains.values()
    }
    (entries,) = imported.scenario.disruptions
    assert entries.share == pytest.approx(2 / 3, abs=0.07)
    assert {t.name for t in imported.scenario.trains.values() if t.train_class == entries.train_class} == {
        f"in-{n}" for n in range(1, 7)
    }


def test_a_station_that_records_only_arrivals(made, tmp_path):
    """Its stop goes into the next run. The one departure that it has is a mishap."""
    rows = [[*row[:6], None] if row[2] == "C" and row[1].startswith("in") else row for row in made[1]]
    rows[2][6] = rows[2][5] + 900
    found = Fit(own_times(scenarios.import_observed(write(tmp_path / "records.csv", rows)).scenario))
    keys = Key("stop", "C", "D", "", 60), Key("run", "C", "D", "", 300)
    assert sum(map(found.seconds, keys)) == 25 + 250


def test_the_true_scenario_repeats_its_records(made, tmp_path):
    truth, rows = made
    noisy = truth.with_disruptions("closure: B-C, from: 7:00, until: 9:00")
    arrivals = sim.validate(noisy, write(tmp_path / "records.csv", rows), solver="fcfs", jobs=1).arrivals
    assert len(arrivals) == DAYS * 6 * 7
    assert (abs(arrivals.observed - arrivals.simulated) < 0.2).mean() > 0.97


def test_only_entry_delays_are_told(made, tmp_path):
    truth, rows = made[0], made[1][: 48 * 4]
    blanked = [
        [*row[:5], None, row[6] if row[2] == "A" and row[1].startswith("in") else None] for row in rows
    ]
    whole, blind = (
        sim.validate(truth, write(tmp_path / "records.csv", each), jobs=jobs).arrivals
        for each, jobs in ((rows, 1), (blanked, 2))
    )
    assert list(whole.simulated) == list(blind.simulated)
    assert whole.simulated.max() > 5 and blind.observed.isna().all()


def test_the_commands(made, turnout, tmp_path):
    write(tmp_path / "records.csv", made[1], 60)
    assert turnout("import observed records.csv --out line").status == 0
    assert "single" in (tmp_path / "line" / "notes.txt").read_text().lower()
    # Another timetable: a train that the usual day lacks, and one that is not on the railway at all.
    (tmp_path / "other.csv").write_text(
        f"{HEADER}\n"
        "2024-05-01,=extra,A,23:49,23:50,,23:58\n2024-05-01,=extra,C,0:06,,0:12,\n2024-05-01,=extra,B,23:57,23:58,,\n"
        "2024-05-01,lost,X,,8:00,,\n2024-05-01,lost,<b>,8:10,,8:11,\n"
    )
    status, out, _ = turnout("validate line other.csv --out checked")
    assert status == 0 and "Left out" in out
    table = pandas.read_csv(tmp_path / "checked" / "validation.csv")
    assert list(table.columns) == ["date", "train", "station", "observed", "simulated"]
    assert list(table.station) == ["A", "B", "C", "<b>"] and table.train[0] == "'=extra"
    assert list(table.simulated[:3]) == pytest.approx([8, 8 + 310 / 60 - 7, 8 + 735 / 60 - 16], abs=0.4)
    assert (table.observed[2], table.observed[3]) == (6, 1) and pandas.isna(table.simulated[3])
    assert "better than" in (tmp_path / "checked" / "report.html").read_text(encoding="utf-8")
    assert turnout("validate line other.csv --out line").status == 2


def test_the_scores_by_hand(tmp_path):
    """It enters 6 late, and the simulation has it 5.17, 4.25 and 2.83 late. It really was 6, 3 and 0."""
    (tmp_path / "day.csv").write_text(
        f"{HEADER}\n2024-05-01,t,A,6:59,7:00,7:05,7:06\n2024-05-01,t,B,7:06,7:07,7:12,\n"
        "2024-05-01,t,C,7:14,7:15,7:17,\n2024-05-01,t,D,7:20,,7:19,\n"
    )
    result = sim.validate(loads(TRUTH), tmp_path / "day.csv")
    errors = result.scores.error.droplevel(0)
    assert errors["Simulation"] == pytest.approx((50 + 75 + 170) / 180, abs=1e-3)
    assert (errors["On time"], errors["The delay stays"]) == (3, 3)
    assert "no better than" in str(result)


def read(tmp_path, *rows):
    (tmp_path / "records.csv").write_text("\n".join([HEADER, *rows]))
    return read_records(tmp_path / "records.csv")


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-15",
        "15/03/2024",
        "3/15/24",
        "15.3.2024",
        "20240315",
        "15-Mar-24",
        "Fri, 15 March 2024",
        "Mar 15, 2024",
        "2024-03-15 00:00:00",
    ],
)
def test_dates(tmp_path, text):
    assert list(read(tmp_path, f'"{text}",t,A,,7:00,,', f'"{text}",t,B,7:10,,,').days) == [date(2024, 3, 15)]


def test_dates_that_could_be_either_are_refused(tmp_path):
    with pytest.raises(InputError, match="day or the month"):
        read(tmp_path, "3/4/2024,t,A,,7:00,,", "3/4/2024,t,B,7:10,,,")


@pytest.mark.parametrize("next_day", ["2024-03-15", "2024-03-16"])
def test_a_train_runs_past_midnight(tmp_path, next_day):
    records = read(tmp_path, "2024-03-15,t,A,,23:58,,00:03", f"{next_day},t,B,00:08,,2024-03-16 00:12,")
    ((train,),) = records.days.values()
    assert [call[1:] for call in train.calls] == [(None, 86280, None, 86580), (86880, None, 87120, None)]


@pytest.mark.parametrize(
    ("rows", "runs"),
    [
        ("A,7:59,8:00,, A,7:59,8:00,,8:10 B,8:10,,,", ["AB"]),
        ("A,,8:00,, B,8:10,,, C,,8:20,, D,8:30,,,", ["ABCD"]),
        ("A,,8:00,, B,8:10,,, A,8:59,9:00,, B,9:10,,,", ["AB", "AB"]),
        ("A,,8:00,, B,18:10,18:11,, C,8:20,,,", ["AC"]),
        ("A,,8:00,, B,8:10,8:11,, C,8:10,,,", ["ABC"]),
        ("A,,8:00,, C,8:20,,, B,8:10,8:11,,", ["ABC"]),
        ("A,,22:00,, B,1:00,1:05,, C,6:00,,,", ["ABC"]),
    ],
)
def test_odd_trains(tmp_path, rows, runs):
    (day,) = read(tmp_path, *(f"2024-03-15,t,{row}" for row in rows.split())).days.values()
    assert ["".join(call.station for call in train.calls) for train in day] == runs
    assert day[0].entry_delay == (600 if "7:59" in rows else None)


def test_the_usual_day_is_no_strike_day(tmp_path):
    days = {1: range(4), 2: range(4), 3: range(10, 14), 4: range(10, 14), 5: range(20, 22), 6: range(1)}
    rows = (
        f"2024-03-0{day},t{n},{call}"
        for day in days
        for n in days[day]
        for call in (f"A,,{n}:00,,", f"B,{n}:30,,,")
    )
    assert len((records := read(tmp_path, *rows)).days[usual_day(records)]) == 4


def test_a_scenario_is_validated_as_it_stands(made, tmp_path):
    """Its running times outrank the fit's, and without turnarounds no train starts late."""
    records = write(tmp_path / "records.csv", made[1][: 48 * 3])
    imported = scenarios.import_observed(records, turnarounds=False)
    slower = {
        n: replace(t, steps=tuple(replace(s, seconds=s.seconds + 60) for s in t.steps))
        for n, t in imported.scenario.trains.items()
        if n.startswith("in")
    }
    edited = replace(
        imported, scenario=replace(imported.scenario, trains={**imported.scenario.trains, **slower})
    )
    before, after = (sim.validate(each, records, jobs=1).arrivals for each in (imported, edited))
    assert (after.simulated - before.simulated)[before.station == "D"].median() > 3
    assert before.simulated[before.train.str.startswith("out") & (before.station == "C")].max() < 0


def test_a_few_bad_rows_are_noted_and_many_refused(tmp_path):
    good = [f"2024-03-15,t{n},{at},7:0{n},,," for n in range(9) for at in "AB"]
    notes = read(tmp_path, *good, "2024-03-15,u,A,,7:00,,soon").notes.cases
    assert "line 20" in notes["Times taken as unknown, as they cannot be read"][0]
    with pytest.raises(InputError, match="`date` cannot be 'x'") as caught:
        read(tmp_path, *good, *["x,u,A,,7:00,,"] * 5)
    assert caught.value.faults[0].line == 20


def test_a_fit_gives_the_nearest_kind():
    fit = Fit(
        Least(Key("run", "A", "B", "", planned), seconds) for planned, seconds in ((300, 280), (720, 650))
    )
    assert [fit.seconds(Key("run", "A", "B", "", planned)) for planned in (360, 660)] == [280, 650]
    assert fit.seconds(Key("run", "A", "B", "", 1440)) == 1300
    assert fit.seconds(Key("run", "A", "C", "", 300)) is None


def test_a_real_month(data, tmp_path):
    table = pandas.read_csv(data / "observed" / "weymouth-2017.csv", dtype=str)
    table[table.date.between("2017-04", "2017-07")].to_csv(tmp_path / "spring.csv", index=False)
    table[table.date.str.startswith("2017-07")].to_csv(tmp_path / "july.csv", index=False)
    scores = sim.validate(
        scenarios.import_observed(tmp_path / "spring.csv"), tmp_path / "july.csv", jobs=1
    ).scores
    entering, starting = (scores.loc[name] for name in scores.index.unique(0))
    assert entering.error["Simulation"] < 0.8 * entering.error["The delay stays"]
    assert starting.correlation["Simulation"] > 0.4
