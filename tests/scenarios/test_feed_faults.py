"""The kinds of fault that real feeds and spreadsheets have, and things that only look like them."""

import datetime
import random

import pytest

import scenarios
import sim
from scenarios.clock import clock
from scenarios.importing.calls import times_of
from scenarios.importing.gtfs import read_gtfs
from scenarios.importing.mending import mend
from scenarios.importing.platform_names import without_platform
from scenarios.importing.published import Published, Trip, Visit
from scenarios.importing.timetable.read import read_timetable

TUESDAY = datetime.date(2026, 6, 16)
HEADERS = {
    "routes": "route_id,route_type,route_short_name,route_long_name",
    "calendar_dates": "service_id,date,exception_type",
    "stops": "stop_id,stop_name,stop_lat,stop_lon",
    "trips": "trip_id,service_id,route_id,trip_short_name,block_id",
    "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time,timepoint",
    "transfers": "from_trip_id,to_trip_id,transfer_type",
    "frequencies": "trip_id,start_time,end_time,headway_secs",
}
USUAL = {
    "routes": "r,2;s,2;bus,3",
    "calendar_dates": "sun,20260614,1;mon,20260615,1;tue,20260616,1;both,20260615,1;both,20260616,1",
    "stops": "A,A,50,10;B,B,50.05,10;C,C,50.1,10;D,D,50.2,10",
}


def rows(runs):
    """From "t: A 8:00, B 8:10/8:11, C ~8:20; u: ...", where ~ marks a rough time."""
    for run in runs.split("; "):
        trip, calls = run.split(": ")
        for number, call in enumerate(calls.split(", "), 1):
            stop, _, times = call.partition(" ")
            both = times.strip("~").split("/")
            yield f"{trip},{number},{stop},{both[0]},{both[-1]},{'0' if '~' in times else ''}"


@pytest.fixture
def read(tmp_path):
    def read(runs, options=None, **files):
        ids = dict.fromkeys(run.split(":")[0] for run in runs.split("; "))
        given = {"trips": ";".join(f"{key},tue,r" for key in ids), "stop_times": ";".join(rows(runs))}
        for name, text in (USUAL | given | files).items():
            (tmp_path / f"{name}.txt").write_text(f"{HEADERS[name]};{text}".replace(";", "\n"), "utf-8")
        return read_gtfs(tmp_path, TUESDAY, **options or {})

    return read


@pytest.fixture
def sheet(tmp_path):
    def sheet(text):
        (tmp_path / "times.csv").write_text(text.replace(";", "\n"), "utf-8")
        return read_timetable(tmp_path / "times.csv")

    return sheet


def shown(published):
    def call(c):
        times = (clock(time).removeprefix("0") for time in sorted({c.arrival, c.departure}))
        return f"{c.station} {'/'.join(times)}"

    return "; ".join(f"{s.name}: {', '.join(map(call, s.calls))}" for s in mend(published))


def noted(published, words):
    return [case for finding, cases in published.notes.cases.items() if words in finding for case in cases]


def stations(published):
    return sorted({visit.station for trip in published.trips for visit in trip.visits})


@pytest.mark.parametrize(
    ("given", "right"),
    [
        ("A 8:00, B 0:00, C 0:00, D 8:20", "A 8:00, B 8:05, C 8:10, D 8:20"),
        ("A 18:00, B 0:00, C 0:00, D 18:20", "A 18:00, B 18:05, C 18:10, D 18:20"),
        ("A 0:00/8:00, B 0:00/8:05, C 8:10/0:00", "A 8:00, B 8:05, C 8:10"),
        ("A 23:52, B 0:00, C 0:00, D 0:32", "A 23:52, B 24:02, C 24:12, D 24:32"),
        ("A 23:50, B 0:00, C 24:20", "A 23:50, B 24:05, C 24:20"),
        ("A 0:00, B 0:00, C 0:20", "A 0:00, B 0:10, C 0:20"),
        ("A 0:00, B 18:00, C 18:10, D 0:00", "B 18:00, C 18:10"),
    ],
)
def test_blanks_written_as_midnight(read, given, right):
    published = read(f"t: {given}")
    assert shown(published) == f"t: {right}" and noted(published, "taken as blank")


@pytest.mark.parametrize(
    "calls", ["A 23:50, B 0:00, C 0:30", "A 23:40, B 23:50, C 0:00", "A 0:00, B 0:10", "A 20:00, B 0:00"]
)
def test_true_midnights(read, calls):
    published = read(f"t: {calls}")
    assert len(mend(published)[0].calls) == len(calls.split(",")) and not noted(published, "blank")


def test_copies(read):
    way = "A 8:00, B 8:10, C 8:20"
    published = read(
        f"t: {way}; u: A 7:58/8:00, B2 8:10, C 8:20; v: A 8:00:20, B 8:10, C 8:20; w: C 9:00, A 9:20",
        trips="t,tue,r,1;u,tue,s,7,X;v,tue,r,1;w,tue,r,2",
        stops=USUAL["stops"] + ";B2,B,50.0501,10",
        transfers="u,w,4",
    )
    assert [(trip.name, trip.vehicle) for trip in published.trips] == [("1", "X"), ("2", "")]
    assert noted(published, "copies") == ["u (of 1)", "v (of 1)"] and published.links == [("1", "2")]


def test_trains_that_are_no_copies(read):
    assert len(read("t: A 8:00, B 8:10; u: A 8:00:30, B 8:10:30; v: A 8:00, B 8:10, C 8:20").trips) == 3
    assert len(read("t: A 8:00, B 8:10; u: A 8:00, B 8:10", trips="t,tue,r,1,X;u,tue,r,2,Y").trips) == 2


@pytest.mark.parametrize("column", ["arrival_time", "departure_time"])
def test_one_column_of_times(read, monkeypatch, column):
    monkeypatch.setitem(HEADERS, "stop_times", HEADERS["stop_times"].replace(column, "other"))
    assert shown(read("t: A 8:00, B 8:10", {"start": 0})) == "t: A 8:00, B 8:10"
    monkeypatch.setitem(HEADERS, "stop_times", "trip_id,stop_sequence,stop_id")
    with pytest.raises(scenarios.InputError, match="no column `arrival_time` or `departure_time`"):
        read("t: A 8:00, B 8:10")


def test_names_of_platforms():
    ends = " Platform 1| (Plat. 2a)| - Track B|, Gl.11| voie A| peron II tor 4| Northbound| (SB)|2番線"
    assert {without_platform(f"Elm{end}") for end in ends.split("|")} == {"Elm"}
    assert without_platform("Platform 2, Elm") == "Elm"
    for name in ("Platform 1", "Elm North", "Terminal 2", "Elm Bay", "Elm Plaza", "Elm Tori", "Gare Gr.A"):
        assert without_platform(name) == name


@pytest.mark.parametrize(
    ("one", "other", "right"),
    [
        ("Elm Platform 1,50.05,10", "Elm Platform 2,50.052,10", ["Elm"]),
        ("Elm,50.05,10", "Elm (Track 2),,", ["Elm"]),
        ("Elm 1,50.05,10", "Elm 2,50.0502,10", ["Elm"]),
        ("Elm 1,50.05,10", "Elm 2,50.054,10", ["Elm 1", "Elm 2"]),
        ("Elm Track 1,50.05,10", "Elm Track 2,50.08,10", ["Elm Track 1", "Elm Track 2"]),
    ],
)
def test_platforms_without_a_parent(read, one, other, right):
    stops = f"{USUAL['stops']};P,{one};Q,{other}"
    published = read("t: A 8:00, P 8:10, C 8:20; u: C 9:00, Q 9:10, A 9:20", stops=stops)
    assert stations(published) == ["A", "C", *right]


def test_numbered_stops_with_a_run_between_them_are_two(read):
    stops = "P,Terminal 1,50,10;Q,Terminal 2,50.001,10"
    assert len(stations(read("t: P 8:00, Q 8:01", stops=stops))) == 2


@pytest.mark.parametrize(
    ("namesakes", "north", "count"),
    [
        ("P,N,50.05,10;Q,N,0,0", "E,E,51,10;F,F,51.1,10", 6),
        ("P,N;Q,N", "E,E,51,10;F,F,51.1,10", 6),
        ("P,N;Q,N", "E,E;F,F", 6),
        ("P,N,50.05,10;Q,N,0,0", "E,E,50.05,9.9;F,F,50.05,10.1", 5),
    ],
)
def test_namesakes_without_a_position(read, namesakes, north, count):
    stops = f"{USUAL['stops']};{namesakes};{north}"
    assert len(stations(read("t: A 8:00, P 8:10, C 8:20; u: E 9:00, Q 9:10, F 9:20", stops=stops))) == count


NIGHT = "n: A 23:30, B 23:50, C 24:20/24:22, D 24:50; e: D 5:00, C 5:20"


@pytest.mark.parametrize(
    "runs", [NIGHT, NIGHT.replace("24:", "0:"), NIGHT.replace("23:", "47:").replace("24:", "48:")]
)
def test_trains_of_earlier_days(read, runs):
    published = read(runs, trips=f"n,{'sun' if '47:' in runs else 'mon'},r;e,tue,r")
    assert shown(published) == "n: B -00:10, C 0:20/0:22, D 0:50; e: D 5:00, C 5:20"
    assert noted(published, "earlier service day") == ["n"]


def test_a_trip_of_both_days(read):
    files = {"trips": "n,both,r,1,X;e,both,r,2,X;l,both,r,3", "transfers": "n,l,5"}
    runs = f"{NIGHT}; l: D 25:00, C 25:20"

    def trains(**options):
        return {trip.name: trip.vehicle for trip in read(runs, options, **files).trips}

    assert trains() == {"1": "X", "2": "X", "3": "", "1 (day before)": "X (day before)", "3 (day before)": ""}
    assert list(trains(start=0, until=7200)) == ["3"]
    assert list(trains(until=3600)) == ["1"]
    assert read(runs, **files).links == [("1 (day before)", "3 (day before)"), ("1", "3")]


def test_repeats_of_the_day_before(read):
    published = read("t: A 0:00, B 0:20", trips="t,both,r", frequencies="t,23:20,24:30,1800")
    assert [trip.name for trip in published.trips] == ["t@23:20", "t@23:50", "t@24:20", "t@-00:10", "t@00:20"]


def test_a_night_train_is_saved_and_runs_to_time(read, tmp_path):
    read(NIGHT, trips="n,both,r;e,tue,r")
    saved = scenarios.load(scenarios.import_gtfs(tmp_path, TUESDAY).save(tmp_path / "out"))
    summary = sim.simulate(saved).summary
    assert (summary.finished, summary.weighted_delay) == (3, 0)


@pytest.mark.parametrize(
    ("route", "count"),
    [("110", 1), ("2,SEV 3", 1), ("2,,Rail Replacement", 1), ("2,7,Sevenoaks - Bus Depot", 2)],
)
def test_buses_that_replace_trains(read, route, count):
    runs, files = (
        "t: A 8:00, B 8:10; u: A 9:00, B 9:30",
        {"trips": "t,tue,r;u,tue,s", "routes": f"r,2;s,{route}"},
    )
    assert len(read(runs, **files).trips) == count
    assert [trip.name for trip in read(runs, {"routes": ["s"]}, **files).trips] == ["u"]


@pytest.mark.parametrize(
    ("down", "up", "right"),
    [
        ("~8:09", "~8:11", ["8:10", "8:10"]),
        ("~8:06", "8:08", ["8:08", "8:08"]),
        ("~8:13", "8:11/8:12", ["8:12", "8:11/8:12"]),
        ("~8:05", "8:11", ["8:05", "8:11"]),
        ("8:09", "8:11", ["8:09", "8:11"]),
    ],
)
def test_rough_times_move_to_a_meet(read, down, up, right):
    runs = "t: A 8:00, B {}, C 8:20; u: C 8:00, B {}, A 8:20"
    assert shown(read(runs.format(down, up))) == runs.format(*right)


def test_rough_times_move_to_an_overtaking(read):
    slow, fast = mend(read("t: A 8:00, B ~8:10, C 8:25; u: A 8:04, B 8:11, C 8:18"))
    assert slow.calls[1].arrival < fast.calls[1].arrival < slow.calls[1].departure


def test_rough_times_stay_where_trains_meet_on_the_line_anyway(read):
    runs = "t: A 8:00, B ~8:09, C 8:20; u: C 8:00, B ~8:11, A 8:20; v: B 9:00, C 9:10; w: C 9:01, B 9:11"
    assert shown(read(runs)) == runs.replace("~", "")


def test_rough_times_do_not_outvote_exact_ones(read):
    assert shown(read("t: A 8:00, B ~8:21, C ~8:22, D 8:20")) == "t: A 8:00, B 8:05, C 8:10, D 8:20"


TWICE = "t: A 8:00, B 8:10, C 8:20; t: C 17:00, B 17:10, A 17:20"


@pytest.mark.parametrize("trips", ["t,tue,r", "t,tue,r;t,tue,r"])
@pytest.mark.parametrize("order", ["012345", "031425", "301452"])
def test_an_id_for_two_runs(read, trips, order):
    times = ";".join(list(rows(TWICE))[int(index)] for index in order)
    runs = shown(read(TWICE, trips=trips, stop_times=times)).replace(" (2)", "")
    assert runs == TWICE


@pytest.mark.parametrize(
    ("trips", "options"), [("t,mon,r;t,tue,r", {}), ("t,tue,bus;t,tue,r", {}), ("t,tue,r", {"start": 36000})]
)
def test_each_run_of_an_id_is_chosen_alone(read, trips, options):
    assert shown(read(TWICE, options, trips=trips)) == TWICE.split("; ")[1]


def test_runs_that_are_numbered_on(read):
    published = read(TWICE.replace("; t:", ","), trips="t,tue,r;t,tue,r")
    assert shown(published).replace(" (2)", "") == TWICE


def test_runs_that_cannot_be_told_apart(read):
    times = "t,1,A,8:00;t,1,C,8:05;t,2,B,8:15;t,2,B,8:10;t,3,C,8:12;u,1,A,9:00;u,2,B,9:10;u,2,C,9:20"
    published = read("t: A; u: A", stop_times=times)
    assert shown(published) == "u: A 9:00, B 9:10, C 9:20" and noted(published, "told apart") == ["t"]


@pytest.mark.parametrize(
    ("given", "right"),
    [
        ("A 8:00, B 8:05, C 8:05, D 8:15", "A 8:00, B 8:04:40, C 8:05:40, D 8:15"),
        ("B 8:00, C 8:00, D 8:10", "B 8:00, C 8:01, D 8:10"),
        ("B 8:00, C 8:00", "B 8:00, C 8:00:30"),
    ],
)
def test_runs_with_no_time(read, given, right):
    published = read(f"t: {given}", stops="A,A,50,10;B,B,50.04,10;C,C,50.05,10;D,D,50.13,10")
    assert shown(published) == f"t: {right}" and noted(published, "given time")


def test_time_for_a_run_does_not_spoil_a_meet(read):
    stops = "A,A,50,10;B,B,50.05,10;C,C,50.058,10;D,D,50.1,10"
    down, up = mend(read("t: A 8:00, B 8:05, C 8:05, D 8:10; u: C 8:04, B 8:05, A 8:10", stops=stops))
    assert down.calls[1].departure >= up.calls[1].arrival
    assert down.calls[2].arrival - down.calls[1].departure >= 40


def test_a_spreadsheet_is_mended_alike(sheet):
    published = sheet(
        "Train,1,1,2;A,8:00,8:00,18:00;B Platform 1,0:00,0:00,;B Platform 2,,,18:00;C,8:20,8:20,18:10"
    )
    assert shown(published) == "1: A 8:00, B 8:10, C 8:20; 2: A 18:00, B 18:00:45, C 18:10"


def test_blanks_do_not_turn_a_printed_train_round(sheet):
    assert shown(sheet("Train,1;A,8:00;B,8:10;C,0:00;D,0:00")) == "1: A 8:00, B 8:10"


def test_mended_times_always_run_forwards():
    rng = random.Random(1)
    for _ in range(150):
        trips = []
        for name in "tuvw":
            time, visits = rng.choice([0, 3600, 86_100]), []
            for station in "ABCDE"[:: rng.choice([1, -1])]:
                time += rng.choice([0, 60, 120, 300])
                both = (rng.choice([time, time, time + 60, 0, None]) for _ in range(2))
                visits.append(Visit(station, *both, rng.random() < 0.9, rng.random() < 0.6))
            trips.append(Trip(name, visits))
        for service in mend(Published("", "", trips)):
            times = times_of(service.calls)
            assert times == sorted(times) and all(map(int.__lt__, times[1::2], times[2::2]))
