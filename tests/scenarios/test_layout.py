"""What stations and lines compile to."""

import pytest

from scenarios.files import loads
from scenarios.files.layout import Call, Layout, Line, Service, Station, compile_layout
from scenarios.network import Link

ONE = "{name: T, calls: [{at: A, departure: 1:00}, {at: B, run: 4}]}"


def railway(*trains, stations="[A, B, C]", lines="{between: [A, B, C]}"):
    return loads(f"format: 1\nstations: {stations}\nlines: [{lines}]\ntrains: [{', '.join(trains)}]")


def steps(scenario, train="T"):
    return [(step.block, step.seconds) for step in scenario.trains[train].steps]


def route(scenario, train="T"):
    return " ".join(block for block, _ in steps(scenario, train))


def test_ladder_centres_the_fewer_tracks_on_the_more():
    links = railway(ONE, stations="{A: {tracks: 5}, B: {tracks: 1}}", lines="{between: [A, B]}").network.links
    assert links["A/2", "A-B/1/1"] == Link("A/2", "B", "A-B/1/1", "A", ("A#B2",))
    assert links["A/5", "A-B/1/1"].switches == ("A#B5", "A#B4", "A#B3", "A#B2")
    assert links["A-B/2/1", "A/1"] == Link("A-B/2/1", "A", "A/1", "B", ("A#B3", "A#B2", "A#B1"))
    assert links["B/1", "A-B/2/1"].switches == ("B#A1", "B#A2")
    assert ("A/1", "A-B/2/1") not in links


def test_lines_of_a_junction_share_a_ladder():
    links = railway(ONE, lines="{between: [A, B]}, {between: [A, C], tracks: 1}").network.links
    assert links["A/1", "A-C/1/1"].switches == ("A#B1", "A#B2", "A#B3")


@pytest.mark.parametrize(
    ("tracks", "forward", "backward"),
    [
        ("single", {"1": True}, {"1": True}),
        ("3", {"1": True, "2": False}, {"2": False, "3": True}),
        ("{1: forward, 2: both}", {"1": True, "2": False}, {"2": True}),
        ("{1: both, 2: both}", {"1": True, "2": False}, {"1": False, "2": True}),
    ],
)
def test_wrong_line_running_is_not_usual(tracks, forward, backward):
    links = railway(ONE, lines=f"{{between: [A, B], tracks: {tracks}}}").network.links_from
    assert {link.target.split("/")[1]: link.usual for link in links["A/1"]} == forward
    assert {link.target.split("/")[1]: link.usual for link in links["B/1"]} == backward


@pytest.mark.parametrize(
    ("tracks", "down", "up"),
    [
        ("single", "A/1 A-B/1/1 B/1 B-C/1/1 C/1", "C/2 B-C/1/1 B/2 A-B/1/1 A/2"),
        ("double", "A/1 A-B/1/1 B/1 B-C/1/1 C/1", "C/2 B-C/2/1 B/2 A-B/2/1 A/2"),
        ("{1: backward, 2: forward}", "A/2 A-B/2/1 B/2 B-C/2/1 C/2", "C/1 B-C/1/1 B/1 A-B/1/1 A/1"),
    ],
)
def test_opposing_trains_keep_to_their_own_sides(tracks, down, up):
    scenario = railway(
        "{name: down, calls: [{at: A, departure: 1:00}, B, C]}",
        "{name: up, calls: [{at: C, departure: 1:00}, B, A]}",
        lines=f"{{between: [A, B, C], tracks: {tracks}, run: 2}}",
    )
    assert (route(scenario, "down"), route(scenario, "up")) == (down, up)


def test_stops_take_a_platform_and_passes_the_through_track():
    scenario = railway(
        "{name: T, calls: [{at: A, departure: 1:00}, {at: B, arrival: 1:05}]}",
        "{name: X, weight: 2, calls: [{at: A, departure: 1:00}, {at: B, pass: 1:03}, {at: C, run: 1}]}",
        stations="{A: , B: {tracks: {1: platform, 2: track, 3: track, 4: platform}}, C: }",
    )
    assert steps(scenario) == [("A/1", 0), ("A-B/1/1", 300), ("B/1", 0)]
    passing = scenario.trains["X"].steps[2]
    assert (passing.block, passing.call, passing.departure, passing.weight) == ("B/2", "pass", 3780, 2)


def test_run_is_shared_exactly_among_lines_and_blocks():
    scenario = railway(
        "{name: T, calls: [{at: A, departure: 1:00}, {at: C, run: 102s}]}",
        lines="{between: [A, B], blocks: 3}, {between: [B, C]}",
    )
    assert [seconds for _, seconds in steps(scenario)] == [0, 25, 25, 26, 0, 26, 0]
    assert scenario.trains["T"].steps[4].call == ""


def test_published_time_is_shared_over_untimed_calls():
    scenario = railway("{name: T, stop: 1, calls: [{at: A, departure: 1:00}, B, {at: C, arrival: 1:11}]}")
    assert [seconds for _, seconds in steps(scenario)] == [0, 300, 60, 300, 0]


def test_stated_times_leave_slack():
    calls = "[{at: A, departure: 1:00}, {at: B, arrival: 1:05, departure: 1:08}, {at: C, run: 1}]"
    lines = "{between: [A, B, C], run: 4}"
    scenario = railway(f"{{name: T, calls: {calls}}}", f"{{name: U, stop: 1, calls: {calls}}}", lines=lines)
    assert [seconds for _, seconds in steps(scenario)] == [0, 240, 180, 60, 0]
    assert [seconds for _, seconds in steps(scenario, "U")] == [0, 240, 60, 60, 0]


def test_ring_takes_the_short_way_unless_told_otherwise():
    scenario = railway(
        "{name: short, calls: [{at: A, departure: 1:00}, C]}",
        "{name: long, calls: [{at: A, departure: 1:00}, {at: C, via: B}]}",
        "{name: round, calls: [{at: A, departure: 1:00}, {at: A, via: B}]}",
        lines="{between: [A, B, C, A], run: 2}",
    )
    assert route(scenario, "short") == "A/2 C-A/2/1 C/2"
    assert route(scenario, "long") == "A/1 A-B/1/1 B/1 B-C/1/1 C/1"
    assert route(scenario, "round") == "A/1 A-B/1/1 B/1 B-C/1/1 C/1 C-A/1/1 A/1"


def test_train_reverses_at_a_stop():
    scenario = railway(
        "{name: T, calls: [{at: A, departure: 1:00}, B, C]}",
        lines="{between: [A, B], run: 2}, {between: [B, C], ends: [A, A], tracks: 1, run: 2}",
    )
    assert route(scenario) == "A/1 A-B/1/1 B/1 B-C/1/1 C/1"
    assert scenario.network.links["B/1", "B-C/1/1"].leaves_by == "A"


@pytest.mark.parametrize(
    ("arrives", "leaves", "shared"), [("", "", "B/1"), (", track: 2", "", "B/2"), ("", ", track: 2", "B/2")]
)
def test_turnaround_shares_a_platform(arrives, leaves, shared):
    scenario = railway(
        f"{{name: back, continues: out, calls: [{{at: B, stop: 5{leaves}}}, {{at: A, run: 4}}]}}",
        f"{{name: out, calls: [{{at: A, departure: 1:00}}, {{at: B, run: 4{arrives}}}]}}",
    )
    (duty,) = scenario.duties
    assert [(step.block, step.due) for step in duty.route[2:4]] == [(shared, 3840), (shared, 4140)]


def test_repeats_are_numbered_and_paired_off():
    scenario = railway(
        "{name: o, every: 30, until: 2:00, calls: [{at: A, departure: 1:00}, {at: B, run: 4, track: [2,1]}]}",
        "{name: b, continues: o, every: 30, count: 3, calls: [{at: B, departure: 1:10}, {at: A, run: 4}]}",
    )
    assert [([train.name for train in duty.trains], duty.entry) for duty in scenario.duties] == [
        (["o-1", "b-1"], 3600),
        (["o-2", "b-2"], 5400),
        (["b-3"], 7800),
    ]
    assert [steps(scenario, name)[0][0] for name in ("b-1", "b-2")] == ["B/2", "B/1"]


def test_compiles_from_plain_data():
    layout = Layout(
        [Station(name, {"1": "platform"}) for name in "AB"],
        [Line(("A", "B"), {"1": "both"})],
        [Service("T", [Call("A", departure=3600), Call("B", run=240)])],
    )
    scenario = railway(ONE, stations="{A: {tracks: 1}, B: {tracks: 1}}", lines="{between: [A, B], tracks: 1}")
    assert compile_layout(layout) == (scenario.network, scenario.trains)
