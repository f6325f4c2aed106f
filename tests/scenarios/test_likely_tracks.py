"""What is guessed beyond the fewest tracks."""

from itertools import accumulate, pairwise

import pytest

from scenarios.conflicts import timetable_conflicts
from scenarios.importing.doubling import Verdict
from scenarios.importing.imported import MARGINS, infer
from scenarios.importing.published import Published, Trip, Visit


def service(row, minutes, start, every, count=6):
    times = list(accumulate(minutes, initial=420 + start))
    return [
        Trip(
            f"{row}{start}+{n}",
            [
                Visit(name, *[round(60 * (time + n * every))] * 2)
                for name, time in zip(row, times, strict=True)
            ],
        )
        for n in range(count)
    ]


def both_ways(row, minutes, back, every, count=6):
    """The first train back leaves `back` minutes after the first train out."""
    return service(row, minutes, 0, every, count) + service(row[::-1], minutes[::-1], back, every, count)


def railway(trips, overrides=None, tracks="likely"):
    return infer(Published("test", "a test", trips, {}), overrides, MARGINS, tracks=tracks, turnarounds=False)


def widths(result, row):
    found = {tuple(name.split("/")[:2]) for name in result.scenario.network.blocks}
    return [sum(line in (f"{a}-{b}", f"{b}-{a}") for line, _ in found) for a, b in pairwise(row)]


def plain(result):
    return "".join(sorted({b.station for b in result.scenario.network.blocks.values() if not b.crossovers}))


def stated(tmp_path, text):
    (path := tmp_path / "known.yaml").write_text(text if "format" in text else f"format: 1\n{text}")
    return path


METRO = both_ways("ABCD", [2.5, 2.5, 2.5], 2.5, 5, 12)  # Trains meet only in stations.
GAP = both_ways("ABCD", [10, 5, 10], 15, 30)  # They meet between A and B, and between C and D.


@pytest.mark.parametrize(
    ("trips", "fewest", "likely", "verdict"),
    [
        (METRO, [1, 1, 1], [2, 2, 2], Verdict.FULL),
        (GAP, [2, 1, 2], [2, 2, 2], Verdict.BETWEEN),
        (both_ways("ABCD", [8, 4, 4], 20, 30), [2, 1, 1], [2, 2, 2], Verdict.BESIDE),
        (both_ways("ABCD", [15, 15, 15], 15, 30), [1, 1, 1], [1, 1, 1], Verdict.LOOPS),
        (both_ways("ABCD", [10, 10, 10], 40, 80), [1, 1, 1], [1, 1, 1], Verdict.UNTOLD),
    ],
)
def test_tracks_are_guessed_with_a_reason(trips, fewest, likely, verdict):
    assert widths(railway(trips, tracks="fewest"), "ABCD") == fewest
    result = railway(trips)
    assert widths(result, "ABCD") == likely
    assert verdict.value in result.notes
    assert not timetable_conflicts(result.scenario)


def test_a_stretch_with_a_loop_stays_single_between_double_lines():
    assert widths(railway(both_ways("ABCDE", [10, 10, 10, 10], 0, 30)), "ABCDE") == [2, 1, 1, 2]


def test_a_quiet_branch_off_a_double_line_stays_single():
    assert widths(railway(GAP + both_ways("DE", [4], 10, 30)), "ABCDE") == [2, 2, 2, 1]


def test_double_track_has_blocks_for_a_usual_headway():
    assert [line[-2] for line in railway(GAP).tracks.splitlines()[-3:]] == ["4", "2", "4"]


def test_halts_have_no_crossovers_but_a_long_row_keeps_some():
    assert plain(railway(METRO)) == "BC"
    assert plain(railway(both_ways("ABCDEFG", [4] * 6, 1, 6, 12))) == "BCEF"


def test_a_station_where_a_train_ends_or_is_overtaken_keeps_its_crossovers():
    assert plain(railway(METRO + service("AB", [2.5], 90, 5, 1))) == "C"
    times = ("A", 36000, 36000), ("B", 36150, 36600), ("C", 36750, 36750), ("D", 36900, 36900)
    slow = Trip("slow", [Visit(*each) for each in times])
    assert plain(railway([*METRO, slow, *service("ABCD", [2.5] * 3, 184, 5, 1)])) == "C"


def test_what_is_stated_wins(tmp_path):
    text = "lines: [{between: [B, C], tracks: single}, {between: [A, B], blocks: 1}]"
    result = railway(GAP, stated(tmp_path, text))
    assert widths(result, "ABCD") == [2, 1, 2]
    assert "A-B/1/2" not in result.scenario.network.blocks
    assert plain(railway(METRO, stated(tmp_path, "stations: {B: {tracks: 2}}"))) == "C"


@pytest.mark.parametrize("trips", [METRO, GAP])
@pytest.mark.parametrize("tracks", ["likely", "fewest"])
def test_the_tracks_given_back_make_the_same_railway(tmp_path, trips, tracks):
    first = railway(trips, tracks=tracks)
    assert railway(trips, stated(tmp_path, first.tracks)).scenario == first.scenario
