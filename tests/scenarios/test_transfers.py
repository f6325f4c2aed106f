"""A feed's timed transfers."""

import pytest

import scenarios
import sim
from scenarios import Connection

TRIPS = {
    "in": ("main", "a 7:00, j1 7:10, b 7:20"),
    "back": ("main", "j2 7:11, a 7:21"),
    "gone": ("branch", "j2 7:05, c 7:15"),
    "soon": ("branch", "j2 7:12, c 7:22"),
    "next": ("branch", "j2 7:20, c 7:30"),
    "late": ("other", "j2 8:00, c 8:10"),
    "bus": ("bus", "j2 7:13, c 7:40"),
}
HEADER = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id,to_trip_id,to_route_id\n"


def imported(folder, rows):
    times = (
        f"{trip},{time}:00,{time}:00,{stop},{number}"
        for trip, (_, calls) in TRIPS.items()
        for number, (stop, time) in enumerate(call.split() for call in calls.split(","))
    )
    files = {
        "routes": "route_id,route_type\nmain,2\nbranch,2\nother,2\nbus,3",
        "calendar_dates": "service_id,date,exception_type\nd,20260304,1",
        "trips": "trip_id,route_id,service_id\n" + "\n".join(f"{t},{r},d" for t, (r, _) in TRIPS.items()),
        "stops": "stop_id,stop_name,parent_station\na,A,\nb,B,\nc,C,\nj,J,\nj1,,j\nj2,,j",
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" + "\n".join(times),
        "transfers": HEADER + rows,
    }
    for name, text in files.items():
        (folder / f"{name}.txt").write_text(text)
    return scenarios.import_gtfs(folder, "2026-03-04")


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("j1,j2,1,,in,late", [("late", 0)]),
        ("j1,j2,1,180,in,soon", [("soon", 120)]),  # The timetable has only two minutes.
        ("j1,j2,1", [("soon", 0)]),
        ("j,j,1,180", [("next", 180)]),
        ("j,j,1,60\nj1,j2,1,90,in,soon", [("soon", 90)]),
        ("j,j,1,,,,other", []),  # It leaves too long after.
        ("j2,j1,1", []),
        ("j1,j2,2,60\nj1,j2,1,,in,bus", []),
    ],
)
def test_timed_transfers_become_connections(tmp_path, rows, expected):
    result = imported(tmp_path, rows)
    assert result.scenario.connections == tuple(Connection("in", to, "J", s, 300) for to, s in expected)
    cases = [case for finding, cases in result.notes.items() if "Timed" in finding for case in cases]
    assert cases == [f"in to {to} at J" for to, _ in expected]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("j1,j2,1,,in,gone", "no such change"),
        ("j1,c,1", "within one station"),
        ('j,"j,1\n\n1,1,1,1,1,1,1,1', "read"),
    ],
)
def test_those_that_cannot_be_kept_are_noted(tmp_path, rows, words):
    result = imported(tmp_path, rows)
    assert not result.scenario.connections
    assert any("left out" in finding and words in finding for finding in result.notes)


def test_the_saved_day_has_no_delay(tmp_path):
    result = imported(tmp_path, "j1,j2,1,180,in,soon\nj,j,1,600")
    scenario = scenarios.load(result.save(tmp_path / "out"))
    assert (scenario, len(scenario.connections)) == (result.scenario, 2)
    summary = sim.simulate(scenario, solver="fcfs").summary
    assert (summary.weighted_delay, summary.connections_missed) == (0, 0)
