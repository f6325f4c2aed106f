"""What the analyses, figures and reports make of measures, connections and closures, worked by hand."""

import math

import pytest

import sim
from scenarios.files import loads
from sim import analysis, figures
from sim.analysis.account import account
from sim.analysis.blockages import waiting_shares
from sim.analysis.service import stops
from sim.figures.gallery import gallery
from sim.report import decisions, outcome, page, replay
from sim.report.trains import train_rows
from tests.sim.helpers import scenario_text, tables
from tests.sim.test_time_distance import drawn

LINE = """
    stations: [A, B, C, D]
    lines: [{between: [A, B, C, D], run: 10}]
    trains:
      - {name: east, calls: [{at: A, departure: 0:10}, {at: B, departure: 0:20}, {at: C, departure: 0:30}, D]}
      - {name: west, calls: [{at: D, departure: 0:10}, {at: C, departure: 0:20}, {at: B, departure: 0:30}, A]}
"""
BOTH_SIDES = LINE + "    measures: [{turn: east, at: B, into: west}, {turn: west, at: C, into: east}]"
BLOCKED = "closure: B-C, from: 0:05, until: 2:00"
CHANGE = """
    stations: [A, B, C]
    lines: [{between: [A, B, C], run: 10}]
    trains:
      - {name: feeder, calls: [{at: A, departure: 0:10}, {at: B, track: 1}]}
      - {name: onward, calls: [{at: B, track: 2, departure: 0:23}, C]}
    connections: [{from: feeder, to: onward, at: B, change: 3, wait: 5}]
"""


def play(railway, *disruptions, **options):
    return sim.simulate(loads(scenario_text(railway, *disruptions)), **options)


def told(run):
    return dict(account(run))


def lines(points):
    """A drawn line's pieces, with places as the stations' numbers."""
    pieces = [[]]
    for time, share in points:
        if math.isnan(time):
            pieces.append([])
        elif (point := (round(time, 6), round(3 * share, 6))) not in pieces[-1]:
            pieces[-1].append(point)
    return pieces


@pytest.fixture(scope="module")
def turned():
    """`east` is 8 late into B at 0:28, so its stock leaves as `west` at 0:33, which is 3 late."""
    return play(BOTH_SIDES, BLOCKED, "delay: 8, train: east, name: doors")


def test_a_cancelled_leg_is_not_punctual_and_each_part_counts_for_itself(turned):
    def minutes(train):
        return [
            (s.station, s.event[0], s.seconds and s.seconds / 60) for s in stops(turned) if s.train == train
        ]

    assert minutes("east")[:3] == [("A", "d", 8), ("B", "a", 8), ("B", "d", None)]
    assert minutes("east")[3:] == [("C", "a", None), ("C", "d", 0), ("D", "a", 0)]
    assert [late for *_, late in minutes("west")] == [0, 0, None, None, 3, 3]
    arrivals = analysis.punctuality(turned).set_index("event").loc["arrival"]
    assert arrivals.tolist() == [6, 2 / 6, 3 / 6, 3 / 6, 11 / 4]


def test_a_stop_between_line_blocks_has_an_arrival_and_a_departure(tmp_path):
    railway = tables(
        tmp_path,
        blocks=["in,,line", "P,S,platform", "out,,line"],
        links=["in,B,P,A", "P,B,out,A"],
        steps=["t,in,60,,,", "t,P,60,stop,0:10,", "t,out,60,,,"],
    )
    assert [stop[3:] for stop in stops(play(railway, "delay: 2, train: t"))] == [
        ("arrival", 120),
        ("departure", 120),
    ]


def test_lateness_ends_with_the_part_that_had_it(turned):
    doors = analysis.reach(turned).set_index("root").loc["doors"]
    # Late at A and B, but not at C and D, which other stock served. `west` gets to A at 0:43.
    assert doors[["trains", "stations", "primary_minutes", "knock_on_minutes"]].tolist() == [2, 2, 8, 3]
    assert doors.restored == 43 * 60
    total = figures.delay_over_time(turned).lines[0].get_xydata()
    assert [minutes for time, minutes in total if time == 28 * 60] == [8, 0]


def test_the_account_tells_turns_cancellations_and_the_cost(turned):
    sections = told(turned)
    assert sections["Who was turned or ended short"] == [
        "west turned at C at 00:20 into east, as the scenario states",
        "east turned at B at 00:28 into west, as the scenario states",
    ]
    assert sections["What was cancelled"] == ["east from B to C", "west from C to B"]
    # Delay is 8 + 8, and 3 + 3 that the turn passes on.
    # Alone, `east` would lose 92 more at three calls, and `west` 100.
    assert sections["What it cost"][2:] == [
        "the cost is 82 weighted minutes: 22 of delay, and 60 for 2 legs not run",
        "the delay came to 22 weighted minutes, of which 16 would arise with each train alone and no closure",
        "simply waiting for the closure to end would cost 576 weighted minutes, "
        "even if no train hindered another; "
        "this run cost less",
    ]
    assert sections["What the dispatcher did"][0] == (
        "turned 2 trains back and cancelled 2 legs of 2 trains, as the scenario states"
    )


def test_a_closure_is_never_called_avoidable():
    for run in play(LINE, BLOCKED), play(LINE, "closure: B-C/1, from: 0:05"):
        words = [*told(run)["What it cost"], *outcome.sentences(run), *map(str, outcome.key_figures(run))]
        assert not [line for line in words if "additional" in line]
    waited = told(play(LINE, BLOCKED))["What it cost"]
    assert waited[2] == "the delay came to 600 weighted minutes" and "would cost 600 weighted" in waited[3]
    assert waited[0].startswith("2 of 2 trains finished")
    plain = told(play(LINE, "delay: 1, train: east"))
    assert list(plain) == [
        "What happened",
        "What the dispatcher did",
        "How delay spread",
        "What it cost",
        "Terms",
    ]
    assert plain["What it cost"][2] == "the delay came to 4 weighted minutes: 4 unavoidable and 0 additional"


def test_trains_that_are_cancelled_or_end_short():
    run = play(LINE + "    measures: [{cancel: west}, {cancel: east, from: C}]")
    assert [(row.name, row.journey, row.state, row.cause) for row in train_rows(run)] == [
        ("west", "D → A", "cancelled", "Cancelled all the way from D to A."),
        (
            "east",
            "A → C",
            "on time",
            "It ended at C at 00:30 and went out of service, as the scenario states. Cancelled from C to D.",
        ),
    ]
    assert outcome.sentences(run) == [
        "1 of 2 trains finished (1 cut short or split), on time.",
        "1 train did not run at all.",
        "33% of arrivals were at most 3 min late, counting cancelled ones as late.",
        "The cost is 120 weighted minutes: 0 of delay, and 120 for 4 legs not run.",
    ]
    bars = figures.track_occupation(run, station="B").patches
    assert {bar.get_gid()[:15]: bar.get_fill() for bar in bars if "planned" in bar.get_gid()} == {
        "train-0-planned": True,
        "train-1-planned": False,
    }


def test_a_measure_that_a_stranded_train_never_reached_is_not_told_as_done():
    run = play(LINE + "    measures: [{cancel: east, from: C}]", "closure: B-C, from: 0:05")
    [line] = told(run)["Who was turned or ended short"]
    assert line == "east was to end at C, as the scenario states, but never got there"


def test_chosen_measures_are_decisions_and_share_the_saving():
    run = play(LINE, BLOCKED, cancel=True)
    [entry] = decisions.entries(run)
    assert ["".join(line) for line in entry.actions[:2]] == [
        "east is to turn at B into west.",
        "west is to turn at C into east.",
    ]
    assert entry.verdict == "This saved 540 weighted minutes."  # 600 of waiting, less two legs.
    assert told(run)["What the dispatcher did"][-1].endswith("cancellations saved 540 weighted minutes")


def test_measures_are_withdrawn_when_the_line_reopens_early():
    run = play(LINE, "closure: B-C, from: 0:05, until: 0:12, estimate: 120", cancel=True)
    sections = told(run)
    assert "What was cancelled" not in sections
    assert [line.split(", on learning: ")[0] for line in sections["Which measures were withdrawn"]] == [
        "east was to turn at B into west: withdrawn at 00:12",
        "west was to turn at C into east: withdrawn at 00:12",
    ]
    assert "".join(decisions.entries(run)[-1].actions[0]) == "east is no longer to turn at B into west."


def test_a_held_connection_is_knock_on_delay_but_no_conflict():
    run = play(CHANGE, "delay: 4, train: feeder, name: doors")
    sections = told(run)
    assert sections["Which connections were held"] == [
        "onward for 4 min at B until 00:27, for passengers from feeder"
    ]
    assert "0 of 1 connection missed" in sections["What it cost"] and "Who was held" not in sections
    assert analysis.reach(run).knock_on_minutes.tolist() == [4] and analysis.hotspots(run).empty
    assert analysis.tree(run).parent.tolist() == ["", "feeder"]
    assert (
        train_rows(run)[1].cause == "Lost 4 min waiting for passengers from feeder, which goes back to doors."
    )
    ax = figures.time_distance(run, corridor=["A", "C"])
    assert drawn(run, ax, "onward", "held") == [(23, 0.5), (27, 0.5)]
    assert not drawn(run, ax, "onward", "conflict")


def test_a_missed_connection():
    assert told(play(CHANGE, "delay: 6, train: feeder"))["Which connections were missed"] == [
        "feeder to onward at B: the first arrived at 00:26, and the second left at 00:23"
    ]


def test_the_diagram_has_two_lines_for_two_parts_and_links_the_turn(turned):
    ax = figures.time_distance(turned, corridor=["A", "D"])
    first, second = lines(drawn(turned, ax, "east", "actual"))
    assert (first[-2:], second) == ([(18, 0), (28, 1)], [(30, 2), (40, 3)])
    assert lines(drawn(turned, ax, "east", "cancelled")) == [[(20, 1), (30, 2)]]
    assert lines(drawn(turned, ax, "east", "ends-short")) == [[(28, 1)]]
    [arch] = lines(drawn(turned, ax, "east", "turns-into"))
    assert (arch[0], arch[-1]) == ((28, 1), (33, 1)) and all(place > 1 for _, place in arch[1:-1])
    assert [text.get_text() for text in ax.texts].count("east") == 2
    [mark] = (
        line for line in figures.track_occupation(turned, station="B").lines if "turn" in line.get_gid()
    )
    assert mark.get_xdata() == [33 * 60]


@pytest.fixture(scope="module")
def wrong_line():
    """`west` runs from C to B on the wrong line, from 0:20 to 0:30, as `east` never runs."""
    closure = "closure: B-C/2, from: 0:05, until: 2:00, single_line: yes"
    return play(LINE + "    measures: [{cancel: east}]", closure)


def test_the_wrong_line_is_told_and_drawn(wrong_line):
    assert told(wrong_line)["Who ran on the wrong line"] == ["west from C to B at 00:20"]
    ax = figures.time_distance(wrong_line, corridor=["A", "D"])
    assert lines(drawn(wrong_line, ax, "west", "wrong-line")) == [[(20, 2), (30, 1)]]
    [journey] = replay.replay(wrong_line)["trains"][1]["journeys"]
    assert all(port % 2 for port in journey["ports"])  # It enters every block by the end B.


def test_the_replay_follows_stock_through_a_turn_and_on_to_the_wrong_line(visit, turned, wrong_line):
    def listed(minute):
        tab.fill("#time", str(60 * minute))
        return sorted(tab.locator("#positions li").all_inner_texts())

    tab = visit(page(turned, gallery(turned)))
    assert "east turned at B at 00:28 into west" in tab.inner_text("#details")
    # Both parts of `east` are out at once, and only the first is late.
    onward, turning = listed(31)
    assert onward == "east between C and D" and "at B, 8 min late" in turning and "turns into west" in turning
    assert listed(35) == ["east between C and D", "west between A and B, 3 min late"]
    tab = visit(page(wrong_line, []))
    assert listed(25) == ["west between B and C, on the wrong line"]


def test_measures_that_save_trains_from_stranding_are_not_told_as_a_mere_loss():
    run = play(LINE, "closure: B-C, from: 0:05", cancel=True)
    words = "cost 60 weighted minutes, but that gives no credit for trains saved from stranding"
    assert words in told(run)["What the dispatcher did"][-1]
    assert words in outcome.sentences(run)[-1]
    assert "no credit for trains saved from stranding" in decisions.entries(run)[0].verdict


def test_the_wait_for_a_closure_is_shared_out_among_the_trains():
    railway = """
        stations: [A, B]
        lines: [{between: [A, B], run: 5}]
        trains: [{name: t, every: 10, count: 2, calls: [{at: A, departure: 0:10}, B]}]
    """
    assert list(map("".join, waiting_shares(play(railway, "closure: A-B, until: 2:00")))) == [
        "t-1 would lose 220 weighted minutes",
        "t-2 would lose 200 weighted minutes",
    ]
