"""Stations without crossovers, and single-line working past them."""

from itertools import pairwise

import pytest

import scenarios
from scenarios import InputError
from scenarios.conflicts import timetable_conflicts
from scenarios.files import loads
from scenarios.single_line import opened

LINE = """\
format: 1
stations:
  A:
  B: {crossovers: no}
  C: {crossovers: no}
  D:
  E:
lines: [{between: [A, B, C, D, E], run: 10}]
trains:
  - {name: up, calls: [{at: A, departure: 7:00}, {at: B, arrival: 7:10, departure: 7:20}, E]}
  - {name: down, calls: [{at: E, departure: 7:00}, C, A]}
"""


def at(scenario, train, station):
    return [step.block for step in scenario.trains[train].steps if step.block.startswith(f"{station}/")]


def test_each_line_track_joins_only_the_track_in_line_with_it():
    scenario = loads(LINE.replace("B: {", "B: {tracks: 4, "))
    network = scenario.network
    links = {
        move: link.switches for move, link in network.links.items() if "B/" in (move[0][:2], move[1][:2])
    }
    moves = [("A-B/1/1", "B/2"), ("B/2", "B-C/1/1"), ("B-C/2/1", "B/3"), ("B/3", "A-B/2/1")]
    assert links == dict.fromkeys(moves, ())
    assert {block.station for block in network.blocks.values() if not block.crossovers} == {"B", "C"}
    assert at(scenario, "up", "B") + at(scenario, "down", "B") == ["B/2", "B/3"]


def test_a_line_may_be_written_from_its_other_end():
    lines = "[A, B], run: 10}, {between: [C, B], ends: [A, B], run: 10}, {between: [C, D, E]"
    scenario = loads(LINE.replace("[A, B, C, D, E]", lines))
    assert at(scenario, "up", "B") + at(scenario, "down", "B") == ["B/1", "B/2"]


def test_the_column_is_saved_only_where_it_says_something(tmp_path):
    for text, header in (LINE, "kind,crossovers\n"), (LINE.replace(": no", ": yes"), "kind\n"):
        assert scenarios.load(scenarios.save(loads(text), tmp_path, overwrite=True)) == loads(text)
        assert (tmp_path / "blocks.csv").read_text().startswith("block,station," + header)


@pytest.mark.parametrize(
    ("tracks", "train", "words"),
    [
        (2, "calls: [{at: A, departure: 7:05}, E]", "'x' overtakes 'up' at 'B' at 07:15"),
        (2, "calls: [{at: A, departure: 9:00}, {at: B, track: 2}]", "needs a crossover at 'B'"),
        (2, "calls: [{at: A, departure: 9:00}, B, A]", "needs a crossover at 'B'"),
        (1, "calls: [{at: A, departure: 9:00}, B, A]", "reverses at 'B'"),
        (1, "calls: [{at: C, departure: 7:05}, A]", "'x' meets 'up' at 'B'"),
    ],
)
def test_a_timetable_that_needs_crossovers_is_refused(tracks, train, words):
    with pytest.raises(InputError) as caught:
        loads(LINE.replace("run:", f"tracks: {tracks}, run:") + f"  - {{name: x, {train}}}")
    [fault] = caught.value.faults
    assert (fault.line, words in fault.cause, "crossovers: no" in fault.remedy) == (12, True, True)


@pytest.mark.parametrize("tracks", [1, 2])
def test_stock_cannot_turn_there(tracks):
    trains = "  - {name: x, calls: [{at: A, departure: 9:00}, B]}\n  - {name: y, continues: x, calls: [B, A]}"
    with pytest.raises(InputError, match=r"^<scenario>:13: Train 'y' .* at 'B'"):
        loads(LINE.replace("run:", f"tracks: {tracks}, run:") + trains)


def test_a_measure_cannot_turn_a_train_there():
    text = LINE.replace("C, A]", "B, A]") + "measures: [{turn: up, at: B, into: down}]"
    assert loads(text.replace(": no", ": yes")).measures
    with pytest.raises(InputError, match="at a station with crossovers"):
        loads(text)


def test_it_needs_a_track_for_each_line_track():
    with pytest.raises(InputError, match=r"^<scenario>:4: .* Give it `tracks: 2`"):
        loads(LINE.replace("B: {", "B: {tracks: 1, "))


@pytest.mark.parametrize("closed", ["A-B/1", "B-C/1", "C-D/1", "A-D/1"])
def test_single_line_working_reaches_the_nearest_crossovers(closed):
    scenario = loads(LINE + f"disruptions: [{{closure: {closed}, single_line: yes}}]")
    network = opened(scenario.network, scenario.disruptions)
    through = ["A-B/2/1", "B/2", "B-C/2/1", "C/2", "C-D/2/1"]
    entries, exits = {("A/1", through[0]), ("A/2", through[0])}, {(through[-1], "D/1"), (through[-1], "D/2")}
    assert network.wrong_line == entries | set(pairwise(through)) | exits
    assert set(filter(network.gated, network.wrong_line)) == entries


def imported(tmp_path, rows):
    (tmp_path / "t.csv").write_text("train,station,arrival,departure\n" + "\n".join(rows.split()))
    (tmp_path / "o.yaml").write_text(
        "format: 1\nstations: {B: {crossovers: no}}\nlines: [{between: [A, B, C], tracks: 2}]"
    )
    return scenarios.import_timetable(tmp_path / "t.csv", overrides=tmp_path / "o.yaml")


def noted(result, words):
    return [case for finding, cases in result.notes.items() if words in finding for case in cases]


BOTH = "up,A,,7:00 up,B,7:10,7:20 up,C,7:30, down,C,,8:00 down,B,8:10,8:11 down,A,8:20, "


def test_an_import_lays_the_station_straight_and_says_so_in_its_tracks(tmp_path):
    result = imported(tmp_path, BOTH)
    scenario = result.scenario
    assert [link.target for link in scenario.network.links_from["A-B/1/1"]] == ["B/1"]
    assert (at(scenario, "down", "B"), timetable_conflicts(scenario)) == (["B/2"], [])
    assert scenarios.load(result.save(tmp_path / "out")) == scenario
    again = scenarios.import_timetable(tmp_path / "t.csv", overrides=tmp_path / "out/tracks.yaml")
    assert again.scenario == scenario


def test_an_import_notes_an_overtaking_there_as_a_conflict(tmp_path):
    result = imported(tmp_path, BOTH + "fast,A,,7:05 fast,B,7:14,7:15 fast,C,7:24,")
    [case] = noted(result, "without crossovers")
    assert case.startswith("up and fast")


def test_an_import_keeps_the_crossovers_that_a_train_needs(tmp_path):
    result = imported(tmp_path, BOTH + "back,A,,9:00 back,B,9:10,9:15 back,A,9:25,")
    assert noted(result, "Crossovers kept") == ["B: back reverses there"]
    assert result.scenario.network.blocks["B/1"].crossovers
