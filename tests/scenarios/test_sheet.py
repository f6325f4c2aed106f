"""Plain timetables, in both forms."""

import contextlib
import random
import re
from datetime import time
from pathlib import Path

import openpyxl
import pytest

from scenarios import InputError
from scenarios.clock import clock
from scenarios.importing.timetable.read import read_timetable

BOTH_WAYS = {"1": "A -/07:00, B 07:08/07:09, C 07:20/-", "2": "C -/23:50, B 23:59/00:01, A 00:10/-"}
FORMS = [
    "train,station,arrival,departure\n1,A,,7:00\n1,B,7:08,7:09\n1,C,7:20,\n2,C,,23:50\n2,B,23:59,0:01\n2,A,0:10,",
    "Line 5, May\n\nTrain No.;Stop;Arr.;Dep.;km\n1;A;-;7:00 AM;0\n;B;7:08 AM;7:09 AM;2,5\n;C;7:20 AM\n"
    "Back\n2;C;;11:50 PM\n;B;11:59 PM;12:01 AM\n;A;12:10 AM",
    "trip,location,time\n1,A,7:00\n2,C,23:50\n1,B,7:08\n1,B,7:09\n1,C,7:20\n2,B,23:59\n2,B,0:01\n2,A,0:10",
    ",,1,2\nA,dep,7:00,0:10\nB,arr,7:08,0:01\n,dep,7:09,23:59\nX,,-,-\nC,arr,7:20,23:50",
    "km;Station;1;2\n0;A;7.00;0.10\n2.50;B arr;7.08;23.59\n2.50;B dep;7.09;0.01\n7.15;C;7.20;23.50",
    "Out\nTrain,1\nA,7:00\nB,7:08\nB,7:09\nPlatform,2\nC,7:20\n\n"
    "Back\n,2\nC,23:50\nB,23:59\nB,0:01\nA,0:10\nx: on request",
    "Station,1,,Station,2\nA,7:00,,C,23:50\nB,7:08,,B,23:59\nB,7:09,,B,0:01\nC,7:20,,A,0:10",
    "1,Station,2\n7:00,A,0:10\n7:08,B,0:01\n7:09,B,23:59\n7:20,C,23:50",
    "Train,1,1,2\nA,7:00,,0:10\nB,7:08,,0:01\nB,,7:09,23:59\nC,,7:20,23:50",
]


def runs(published):
    def shown(seconds):
        return "-" if seconds is None else clock(seconds)

    return {
        trip.name: ", ".join(f"{v.station} {shown(v.arrival)}/{shown(v.departure)}" for v in trip.visits)
        for trip in published.trips
    }


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "line.csv").write_text(text, "utf-8")
        return read_timetable(tmp_path / "line.csv")

    return read


@pytest.mark.parametrize("text", FORMS)
def test_forms(read, text):
    assert runs(read(text)) == BOTH_WAYS


def test_the_manuals_examples(read):
    manual = (Path(__file__).parents[2] / "docs" / "reference" / "tables.md").read_text("utf-8")
    listed, printed = map(read, re.findall(r"```csv\n(.*?)```", manual, re.DOTALL))
    assert runs(listed)["101"] == runs(printed)["101"] == "Alder -/07:00, Mill 07:08/07:09, Port 07:20/-"
    assert runs(printed)["102"] == "Port -/08:00, Mill 08:11/08:12, Alder 08:20/-"
    assert [trip.vehicle for trip in listed.trips] == ["unit 1"] * 2
    assert [trip.train_class for trip in printed.trips] == ["regional", "express", "regional"]


def test_missing_and_backward_times_are_left(read):
    published = read("train,station,arr,dep,pass\n1,A,,7:00\n1,B\n1,C,|,|\n1,D,,,7:10\n1,E,6:20")
    assert runs(published) == {"1": "A -/07:00, B -/-, C -/-, D 07:10/07:10, E 06:20/-"}
    assert [visit.stops for visit in published.trips[0].visits] == [True, True, False, False, True]


def test_notes_say_what_was_ignored(read):
    published = read("May\n,1,,1,3\nA,7:00,then,9:00,9:30\nB,7:10,hourly,9:10,")
    assert list(runs(published)) == ["1", "1-2"]
    cases = [case for cases in published.notes.cases.values() for case in cases]
    assert sorted(cases) == ["(then hourly)", "1-2", "3", "row 1: May"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",1,2\nA,7:00,8:00\nB,7:05x,8:05", "line.csv:3: A time of train '1' cannot be '7:05x'"),
        (",1\nA,7:00\nB,7;05\nC,7:10\nD,7:15", "cannot be '7;05'"),
        (",1,\nA,7:00,8:00\nB,7:05,8:05", "names each train"),
        ("Train,Alder,Birch\nR1,7:00,7:10\nR2,8:00,8:10", "does not seem to name trains"),
        (
            "Juna,Asema,Tulo,Lähtö\n1,X,,7:00\n1,Y,7:10,\n2,Y,,8:00\n2,Z,8:10,\n3,X,,9:00\n3,Y,9:10,",
            "`train`",
        ),
        ("train,station,time\n1,A,7:00\n1,,7:10", "line.csv:3: The station is missing"),
        ("train,station,time,time\n1,A,7:00,8:00", "given twice"),
        ("a,b\n1,2", "No train"),
    ],
)
def test_refusals(read, text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(text)


def test_a_sheet_for_each_direction(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Summer timetable"])
    sheets = {
        "Out": [["Station", 1], ["A", time(7)], ["B", time(7, 8)], ["B", time(7, 9)], ["C", time(7, 20)]],
        "Back": [[None, 2], ["C", time(23, 50)], ["B", time(23, 59)], ["B", time(0, 1)], ["A", time(0, 10)]],
        "Old": [[None, 3], ["A", time(5)], ["C", time(6)]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book["Old"].sheet_state = "hidden"
    book.save(path := tmp_path / "line.xlsx")
    assert runs(read_timetable(path)) == BOTH_WAYS
    assert list(runs(read_timetable(path, sheet="old"))) == ["3"]
    with pytest.raises(InputError, match="Did you mean 'Back'"):
        read_timetable(path, sheet="Bak")


def test_damaged_timetables_give_no_traceback(read):
    rng = random.Random(0)
    junk = [
        "",
        "\n",
        ",",
        ";",
        '"',
        "|",
        "7:00",
        "999:59",
        "arr",
        "dep",
        "Train",
        "Station",
        "km",
        "#N/A",
        "\0",
    ]
    for _ in range(1500):
        parts = re.split("([,;\n])", rng.choice(FORMS))
        for _ in range(rng.randint(1, 5)):
            parts[rng.randrange(len(parts))] = rng.choice(junk)
        with contextlib.suppress(InputError):
            trips = read("".join(parts)).trips
            assert len({trip.name for trip in trips}) == len(trips)
            assert all(trip.name and visit.station for trip in trips for visit in trip.visits)
