"""The tracks that small timetables imply, worked out by hand."""

import random
from itertools import pairwise

import pytest

import scenarios
import sim
from scenarios.conflicts import timetable_conflicts
from scenarios.files.values import time_of_day
from scenarios.importing.imported import MARGINS, infer
from scenarios.importing.published import Published, Trip, Visit
from tests.sim.helpers import audited


def trip(name, text, vehicle=""):
    """From `A 7:00, B 7:10-7:12, C`."""
    visits = []
    for station, _, times in (call.strip().partition(" ") for call in text.split(",")):
        seconds = [time_of_day(time) for time in times.split("-")] if times else [None]
        visits.append(Visit(station, seconds[0], seconds[-1]))
    return Trip(name, visits, vehicle=vehicle)


def imported(*trips, positions=None, overrides=None, tracks="fewest", turnarounds=False):
    trips = [given if isinstance(given, Trip) else trip(f"t{n}", given) for n, given in enumerate(trips)]
    published = Published("test", "a test", trips, positions or {})
    return infer(published, overrides, MARGINS, tracks=tracks, turnarounds=turnarounds)


def lines(result):
    """The tracks and blocks of each line."""
    found = {}
    for block in result.scenario.network.blocks.values():
        if not block.station:
            line, track, number = block.name.split("/")
            key = "".join(sorted(line.split("-")))
            found[key] = max(found.get(key, (0, 0)), (int(track), int(number)))
    return found


def platforms(result):
    return {station: len(blocks) for station, blocks in result.scenario.network.station_blocks.items()}


def stations(result, train):
    blocks = result.scenario.network.blocks
    return "".join(blocks[step.block].station for step in result.scenario.trains[train].steps)


def along(**kilometres):
    return {name: (50 + place / 111.2, 20) for name, place in kilometres.items()}


def test_trains_that_meet_in_a_station_get_a_loop_on_single_track():
    result = imported("A 7:00, B 7:10, C 7:20", "C 7:00, B 7:10, A 7:20")
    assert lines(result) == {"AB": (1, 1), "BC": (1, 1)}
    assert platforms(result) == {"A": 1, "B": 2, "C": 1}


def test_trains_that_meet_between_stations_get_double_track_there():
    result = imported("A 7:00, B 7:10, C 7:20", "C 7:05, B 7:15, A 7:25")
    assert lines(result) == {"AB": (1, 1), "BC": (2, 1)}


def test_a_close_follower_gets_blocks_and_no_track():
    # The first takes 570 s, so with three blocks it frees the first after 195 s, and with two after 290 s.
    assert lines(imported("A 7:00, B 7:10", "A 7:04, B 7:14")) == {"AB": (1, 3)}


def test_an_overtaking_between_stations_gets_a_track_and_a_note():
    result = imported("A 7:00, B 7:20", "A 7:05, B 7:15")
    assert lines(result) == {"AB": (2, 1)}
    assert [cases for finding, cases in result.notes.items() if "overtake" in finding] == [
        ["t1 from A to B at 07:05"]
    ]


def test_least_times_are_the_published_ones_less_the_supplement():
    steps = imported("A 7:00, B 7:10-7:12, C 7:13").scenario.trains["t0"].steps
    assert [step.seconds for step in steps] == [0, 570, 114, 50, 0]


def test_an_express_runs_over_the_stopping_trains_line():
    result = imported("A 7:00, B 7:06, C 7:12, D 7:18", "A 8:00, D 8:10", "D 9:00, B 9:08")
    assert set(lines(result)) == {"AB", "BC", "CD"}
    assert (stations(result, "t1"), stations(result, "t2")) == ("ABCD", "DCB")


def test_an_express_passes_at_a_time_that_keeps_the_line_single():
    # At an even pace it would pass B at 7:09:30, when the other is still a minute and a half away.
    result = imported("C 7:00, B 7:12, A 7:24", "A 7:00, C 7:20")
    assert lines(result) == {"AB": (1, 1), "BC": (1, 1)}


def test_trains_that_skip_each_others_stops_share_a_line():
    result = imported("A 7:00, B 7:03, D 7:09", "A 8:00, C 8:06, D 8:09", positions=along(A=0, B=3, C=6, D=9))
    assert stations(result, "t0") == stations(result, "t1") == "ABCD"


def test_a_ring_and_a_real_short_cut_keep_their_lines():
    ring = imported("A 7:00, B 7:05, C 7:10, D 7:15, A 7:20")
    assert set(lines(ring)) == {"AB", "BC", "CD", "AD"}
    assert "AC" in lines(imported("A 7:00, B 7:30, C 8:00", "A 9:00, C 9:10"))


def test_only_a_train_that_turns_back_reverses():
    result = imported("A 7:00, B 7:05, C 7:10", "D 8:00, B 8:05, A 8:10", "C 9:00, B 9:05, D 9:10")
    ends = {link.target[:3]: link.leaves_by for link in result.scenario.network.links_from["B/1"]}
    assert ends["B-C"] == ends.get("D-B", ends.get("B-D")) != ends["A-B"]


def test_lines_that_no_train_joins_have_their_own_platforms():
    result = imported("A 7:00, X 7:05, B 7:10", "C 8:00, X 8:05, D 8:10")
    assert platforms(result)["X"] == 2
    assert all(len(result.scenario.network.links_from[f"X/{track}"]) == 2 for track in "12")


def test_trips_of_one_vehicle_share_a_platform_where_they_meet():
    result = imported(
        trip("out", "A 7:00, B 7:10", "v"),
        trip("back", "B 7:30, A 7:40", "v"),
        trip("elsewhere", "B 8:00, A 8:10", "v"),
        trip("too soon", "A 8:05, B 8:15", "v"),
    )
    trains = result.scenario.trains
    assert [train.continues for train in trains.values()] == ["", "out", "", ""]
    assert trains["back"].steps[0].block == trains["out"].steps[-1].block
    assert trains["back"].steps[0].seconds == 180
    assert [c for finding, c in result.notes.items() if "Rolling" in finding] == [
        ["back and elsewhere"],
        ["elsewhere and too soon"],
    ]


@pytest.mark.parametrize(
    ("text", "departures", "finding"),
    [
        ("A 7:00, B, C 7:20", "7:00 7:05 7:20", "interpolated"),
        ("A 23:50, B 0:05, C 0:15", "23:50 24:05 24:15", "midnight"),
        ("A 7:00, B 9:05, C 7:20, D 7:30", "7:00 7:05 7:20 7:30", "contradicts"),
        ("A 13:00, B 0:00, C 13:20", "13:00 13:05 13:20", "contradicts"),
        ("A 7:00, B 23:05, C 7:20", "7:00 7:05 7:20", "contradicts"),
        ("A 7:00, B 7:10, B 7:12, C 7:20", "7:00 7:12 7:20", "joined"),
        ("A, B 7:10, C 7:20", "7:10 7:20", "first or last"),
    ],
)
def test_times_are_mended_and_reported(text, departures, finding):
    result = imported(text, "A 9:00", positions=along(A=0, B=5, C=20, D=30))
    steps = result.scenario.trains["t0"].steps
    assert [step.departure for step in steps if step.call] == [time_of_day(t) for t in departures.split()]
    assert any(finding in note for note in result.notes) and list(result.scenario.trains) == ["t0"]


MEET = "A 7:00, B 7:10, C 7:20", "C 7:05, B 7:15, A 7:25"


def overrides(tmp_path, text):
    (tmp_path / "known.yaml").write_text(f"format: 1\n{text}")
    return tmp_path / "known.yaml"


def test_stated_tracks_are_used(tmp_path):
    text = "stations: {B: {tracks: 3}}\nlines: [{between: [C, A], tracks: double, blocks: 2}]"
    result = imported(*MEET, overrides=overrides(tmp_path, text))
    assert (lines(result), platforms(result)["B"], *result.notes.values()) == (
        {"AB": (2, 2), "BC": (2, 2)},
        3,
        ["C - B - A"],
    )


def test_stated_tracks_that_are_too_few_leave_conflicts_that_are_reported(tmp_path):
    result = imported(*MEET, overrides=overrides(tmp_path, "lines: [{between: [B, C], tracks: single}]"))
    assert lines(result)["BC"] == (1, 1) and any("too few" in finding for finding in result.notes)
    assert audited(sim.simulate(result.scenario)).summary.weighted_delay > 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("stations: {Bb: {tracks: 3}}", "Bb"),
        ("stations: {B: {track: 3}}", "tracks"),
        ("lines: [{between: [A, Z]}]", "Z"),
        ("lines: [{between: [A, A]}]", "No line"),
        ("lines: [{between: [A, B], tracks: {1: forward}}]", "Give them a track"),
    ],
)
def test_bad_overrides(tmp_path, text, words):
    with pytest.raises(scenarios.InputError, match=rf"known.yaml:2.*{words}"):
        imported(*MEET, overrides=overrides(tmp_path, text))


def random_trips(seed):
    """Trains with odd times that wander over a tree with a chord, skip stations and pass on their stock."""
    rng = random.Random(seed)
    pairs = [(n, rng.randrange(n)) for n in range(1, 8)] + [(7, 0)]
    for number in range(rng.randint(1, 25)):
        at, time, visits = rng.randrange(8), 60 * rng.randrange(120), []
        for _ in range(rng.randint(2, 8)):
            leaves = time + 60 * rng.choice([0, 0, 1, 5])
            if rng.random() < 0.7 or not visits:
                visits.append(Visit(f"S{at}", rng.choice([time] * 5 + [None]), leaves, rng.random() < 0.9))
            time = leaves + 60 * rng.choice([-3, 0, 1, 2, 4, 4, 9, 9])
            at = rng.choice([b if a == at else a for a, b in pairs if at in (a, b)])
        yield Trip(
            f"t{number}", [*visits, Visit("end", time + 600, None)], vehicle=rng.choice(["", "u", "v"])
        )


def test_any_timetable_becomes_a_scenario_without_conflicts_that_its_own_tracks_repeat(tmp_path):
    for seed in range(40):
        rng = random.Random(seed)
        places = {f"S{n}": (50 + rng.random() / 5, 20 + rng.random() / 50) for n in range(8 * (seed % 2))}
        result = imported(*random_trips(seed), positions=places)
        assert timetable_conflicts(result.scenario) == [], seed
        path = result.save(tmp_path / str(seed))
        assert scenarios.load(path) == result.scenario, seed
        summary = audited(sim.simulate(result.scenario, solver="fcfs")).summary
        assert (summary.weighted_delay, summary.solver_calls) == (0, 0), seed
        again = imported(*random_trips(seed), positions=places, overrides=path.with_name("tracks.yaml"))
        assert timetable_conflicts(again.scenario) == [], seed


def test_a_train_diverted_over_another_line_takes_that_lines_time():
    result = imported("Y 7:00, A 7:05, B 7:35, C 8:05, Z 8:10", "Y 9:00, A 9:05, C 9:15, Z 9:20")
    run = audited(sim.simulate(result.scenario.disrupted_by([scenarios.Closure(("A-C/1/1",))])))
    # Two runs of 28.5 minutes take the place of the published 10.
    assert run.lateness()["t1"][0] == 47 * 60 - 15


IN_A_ROW = along(**{name: 2 * number for number, name in enumerate("ABCDEFGHI")})


@pytest.mark.parametrize(
    ("patterns", "row"),
    [(["ABCD", "AEFG"], "ABCDEFG"), (["ABDFG", "ACEG"], "ABCDEFG"), (["ABCFG", "GEDA"], "ABCDEFG")],
    ids=["zone express", "skip-stop", "skip-stop in pairs"],
)
def test_stations_in_a_row_are_on_one_line(patterns, row):
    trips = (
        ", ".join(f"{at} {hour}:{5 * n:02}" for n, at in enumerate(p)) for hour, p in enumerate(patterns, 7)
    )
    assert sorted(lines(imported(*trips, positions=IN_A_ROW))) == [a + b for a, b in pairwise(row)]


@pytest.mark.parametrize(
    "positions", [IN_A_ROW, {}, IN_A_ROW | along(C=40)], ids=["known", "none", "one wrong"]
)
def test_a_fast_express_shares_the_line_whatever_the_positions(positions):
    local = ", ".join(f"{at} 7:{4 * n:02}" for n, at in enumerate("ABCDEFGHI"))
    result = imported(local, "A 9:00, I 9:11", "B 10:00, D 10:04", positions=positions)
    assert (stations(result, "t0"), stations(result, "t1"), stations(result, "t2")) == ("ABCDEFGHI",) * 2 + (
        "BCD",
    )


def test_a_branch_stays_a_branch():
    positions = IN_A_ROW | {"X": (50.025, 20.03)}
    assert set(lines(imported("A 7:00, B 7:05, X 7:10", "A 8:00, B 8:05, E 8:15", positions=positions))) == {
        "AB",
        "BX",
        "BE",
    }


def test_stated_neighbours_settle_what_nothing_else_tells(tmp_path):
    trips = "A 7:00, B 7:05, D 7:15", "D 8:00, C 8:05, A 8:15"
    assert any("ring" in finding for finding in imported(*trips).notes)
    result = imported(*trips, overrides=overrides(tmp_path, "neighbours: [[A, B, C, D]]"))
    assert (stations(result, "t0"), stations(result, "t1"), result.notes) == ("ABCD", "DCBA", {})
    own_line = imported(
        "A 7:00, B 7:05, C 7:10", "A 8:00, C 8:08", overrides=overrides(tmp_path, "neighbours: [[A, C]]")
    )
    assert stations(own_line, "t1") == "AC"


def test_lines_whose_names_would_be_the_same_are_told_apart():
    result = imported("a 7:00, b-c 7:05", "a-b 7:00, c 7:05", "a-b-c/1 7:00, c 7:05")
    assert (
        sim.simulate(result.scenario).summary.weighted_delay == 0 and len(result.scenario.network.blocks) == 9
    )


def test_passes_in_a_printed_timetable_show_the_way(tmp_path):
    (tmp_path / "t.csv").write_text("Train,1,2\nA,7:00,8:20\nB,7:05,|\nC,|,8:10\nD,7:15,|\nE,7:20,8:00\n")
    result = scenarios.import_timetable(tmp_path / "t.csv")
    assert (stations(result, "1"), stations(result, "2")) == ("ABCDE", "EDCBA")
    assert sum(bool(step.call) for step in result.scenario.trains["2"].steps) == 3


def test_a_list_with_a_shared_name_and_several_spellings(tmp_path):
    rows = ["train,station,time", "S1,Ab,7:00", "S1,Cd,7:10", "S1,AB,7:30", "S1,cd,7:40"]
    (tmp_path / "t.csv").write_text("\n".join(rows))
    result = scenarios.import_timetable(tmp_path / "t.csv")
    assert {name: stations(result, name) for name in result.scenario.trains} == {"S1": "AbCd", "S1-2": "AbCd"}


def test_a_twelve_hour_clock_is_refused(tmp_path):
    (tmp_path / "t.csv").write_text("Train,1,2\nA,11:50,12:50\nB,12:10,1:10\n")
    with pytest.raises(scenarios.InputError, match="24-hour"):
        scenarios.import_timetable(tmp_path / "t.csv")
