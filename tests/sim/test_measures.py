"""Measures, single-line working and connections, worked out by hand."""

import json
import warnings

import pytest

from scenarios import InputError
from sim.notices import MissedConnectionWarning
from tests.sim.helpers import delays, departures, play, route

three_solvers = pytest.mark.parametrize("solver", ["search", "ilp", "fcfs"])

# Each train leaves its calls at 7:00, 7:11 and 7:22, and ends at 7:32.
LINE = """
    stations: [A, B, C, D]
    lines: [{between: [A, B, C, D], run: 10}]
    trains:
      - {name: north, stop: 1, calls: [{at: A, departure: 7:00}, B, C, D]}
      - {name: south, stop: 1, calls: [{at: D, departure: 7:00}, C, B, A]}
"""
ALONE = LINE.split("      - {name: south")[0]
BACK = "      - {name: back, continues: north, stop: 1, calls: [{at: D, departure: 7:45}, C, B, A]}\n"
HOME = "      - {name: home, continues: south, calls: [{at: A, departure: 7:45}, B]}\n"
BLOCKED = "closure: C-B, from: 6:50, until: 9:00"
TURNS = "{turn: north, at: B, into: south}, {turn: south, at: C, into: north}"


def stating(measures, railway=LINE):
    return f"{railway}    measures: [{measures}]\n"


def figures(run):
    summary = run.summary
    return summary.cost, summary.weighted_delay, summary.cancelled_calls, summary.short_turns


def column(run, train, name):
    return [getattr(row, name) for row in run.rows("timetable") if row.train == train]


@three_solvers
def test_waiting_has_the_closure_as_its_root(solver):
    run = play(LINE, BLOCKED, solver=solver)
    assert figures(run) == (2 * 3 * 109, 654, 0, 0)
    assert run.summary.closure_delay == 654
    assert all("closure" in row.root for row in run.rows("delays"))


@three_solvers
def test_a_cancelled_train_takes_its_duty_with_it(solver):
    run = play(stating("{cancel: north}", LINE + BACK), solver=solver, missed_call=10)
    assert figures(run) == (60, 0, 6, 0)
    assert (run.summary.cancelled_trains, run.summary.stranded, route(run, "back")) == (2, 0, [])


@three_solvers
def test_a_train_that_ends_short_is_late_by_its_arrival(solver):
    run = play(stating("{cancel: north, from: B}"), "delay: 4, train: north", solver=solver)
    assert figures(run) == (2 * 30 + 4 + 4, 8, 2, 0)
    assert column(run, "north", "status") == ["made", "ends", "cancelled", "cancelled"]
    assert column(run, "north", "arrival") == ["", "07:14:00", "", ""]


@three_solvers
@pytest.mark.parametrize(("turnaround", "late"), [(5, 0), (12, 0), (15, 3)])
def test_two_trains_exchange_their_stock(solver, turnaround, late):
    run = play(stating(TURNS), BLOCKED, solver=solver, turnaround=turnaround)
    assert figures(run) == (60 + 4 * late, 4 * late, 2, 2)
    assert column(run, "north", "status") == ["made", "ends", "starts", "made"]
    assert column(run, "north", "stock") == ["north", "north", "south", "south"]


@three_solvers
def test_turned_stock_takes_over_the_rest_of_the_duty(solver):
    run = play(stating("{turn: north, at: B, into: south}", LINE + BACK + HOME), solver=solver)
    assert figures(run) == (30 * (2 + 2 + 3), 0, 7, 1)
    assert (column(run, "home", "stock"), route(run, "back")) == (["north", "north"], [])


@three_solvers
@pytest.mark.parametrize(("price", "expected"), [(30, (60, 0, 2, 2)), (400, (654, 654, 0, 0))])
def test_the_dispatcher_weighs_lost_calls_against_delay(solver, price, expected):
    assert figures(play(LINE, BLOCKED, solver=solver, cancel=True, missed_call=price)) == expected


@three_solvers
def test_the_timetable_returns_when_the_line_reopens(solver):
    later = LINE.replace("stop: 1,", "stop: 1, every: 120, count: 2,")
    run = play(later, BLOCKED, solver=solver, cancel=True)
    assert figures(run) == (60, 0, 2, 2)
    assert departures(run, "north-2") == [540, 551, 562, 572]


@three_solvers
def test_a_turn_that_has_not_begun_is_withdrawn_on_an_early_reopening(solver):
    run = play(LINE, "closure: B-C, from: 6:50, until: 7:05, estimate: 130", solver=solver, cancel=True)
    assert figures(run) == (0, 0, 0, 0)
    assert any(json.loads(row.details).get("withdrawn") for row in run.rows("decisions"))


@three_solvers
def test_a_closure_without_end_strands_nobody_who_can_be_turned(solver):
    assert play(LINE, "closure: B-C, from: 6:50", solver=solver).summary.stranded == 2
    run = play(LINE, "closure: B-C, from: 6:50", solver=solver, cancel=True)
    assert (run.summary.stranded, figures(run)) == (0, (60, 0, 2, 2))


@three_solvers
def test_a_breakdown_at_a_turn_strikes_one_set_of_stock(solver):
    # The stock at B has 3 minutes of its turnaround left at 7:42, so `south` is 23 late at B and at A.
    run = play(stating(TURNS), BLOCKED, "breakdown: 30, at: B, from: 7:12", solver=solver)
    assert figures(run) == (106, 2 * 23, 2, 2)
    assert (departures(run, "south")[-2:], departures(run, "north")[-2:]) == ([465, 475], [442, 452])


@three_solvers
@pytest.mark.parametrize("closure", [BLOCKED, "closure: B-C, from: 6:50"])
@pytest.mark.parametrize(
    "railway", [ALONE, stating("{cancel: north, from: B}", ALONE)], ids=["chosen", "stated"]
)
def test_a_train_that_ends_short_keeps_its_platform(solver, closure, railway):
    run = play(railway, closure, solver=solver, cancel=True, reroute="best")
    assert (figures(run), route(run, "north")) == ((60, 0, 2, 0), ["A/1", "A-B/1/1", "B/1"])


@three_solvers
def test_a_train_with_a_stated_measure_may_be_cut_shorter(solver):
    railway = stating("{cancel: north, from: C}", ALONE)
    assert figures(play(railway, BLOCKED, solver=solver)) == (30 + 2 * 109, 2 * 109, 1, 0)
    run = play(railway, BLOCKED, solver=solver, cancel=True)
    assert figures(run) == (60, 0, 2, 0)
    assert column(run, "north", "status") == ["made", "ends", "cancelled", "cancelled"]


@three_solvers
def test_measures_need_no_moves_of_rerouting(solver):
    assert figures(play(LINE, BLOCKED, solver=solver, cancel=True, reroute_moves=0)) == (60, 0, 2, 2)


@three_solvers
def test_the_delay_of_a_turnaround_is_not_unavoidable(solver):
    # In at 7:10 and out at 7:25, each set is 3 late at two calls.
    assert delays(play(stating(TURNS), solver=solver, turnaround=15)) == (12, 0, 12)


@three_solvers
@pytest.mark.parametrize(
    "railway", [ALONE, stating("{cancel: north, from: C}", ALONE)], ids=["chosen", "stated"]
)
def test_cancelled_legs_are_no_reroutes(solver, railway):
    run = play(railway, BLOCKED, solver=solver, cancel=True, reroute="best")
    assert (run.summary.cancelled_calls, run.summary.reroutes, run.rows("reroutes")) == (2, 0, [])


@pytest.mark.parametrize("empty", ["", "''"])
def test_an_empty_from_does_not_cancel_the_whole_train(empty):
    with pytest.raises(InputError, match="`from` is empty"):
        play(stating(f"{{cancel: north, from: {empty}}}"))


@three_solvers
def test_single_line_working(solver):
    closure = "closure: B-C/1, from: 6:50, until: 9:00"
    assert play(LINE, closure, solver=solver).summary.cost == 3 * 109
    # Both want the open track at 7:11. One waits for the other's 10 minutes and the release.
    run = play(LINE, f"{closure}, single_line: yes", solver=solver)
    assert (run.summary.cost, "B-C/2/1" in route(run, "north")) == (3 * 11, True)


@three_solvers
def test_the_wrong_line_runs_on_to_the_next_crossover(solver):
    alone = LINE.replace("[A, B, C, D]\n", "{A: , B: , C: {crossovers: no}, D: }\n").split(
        "      - {name: s"
    )[0]
    run = play(alone, "closure: B-C/1, from: 6:50, until: 9:00, single_line: yes", solver=solver)
    assert run.summary.cost == 0
    assert [block for block in route(run, "north") if "-" in block] == ["A-B/1/1", "B-C/2/1", "C-D/2/1"]


# The main line's train is due in at 7:10, and its passengers are across at 7:13.
JUNCTION = """
    stations: {A: , B: {tracks: 3}, E: }
    lines: [{between: [A, B], run: 10}, {between: [B, E], run: 10}]
    trains:
      - {name: main, calls: [{at: A, departure: 7:00}, {at: B, track: 1}]}
      - {name: branch, calls: [{at: B, track: 2, departure: 7:15}, E]}
    connections: [{from: main, to: branch, at: B, change: 3, wait: 5}]
"""


@three_solvers
@pytest.mark.parametrize(("late", "held", "missed"), [(2, 0, 0), (6, 4, 0), (7, 5, 0), (8, 0, 1)])
def test_a_connection_is_held_only_if_that_saves_it(solver, late, held, missed):
    run = play(JUNCTION, f"delay: {late}, train: main, name: late crew", solver=solver)
    assert (departures(run, "branch")[0] - 435, run.summary.connections_missed) == (held, missed)
    causes = [(row.kind, row.root, row.seconds) for row in run.rows("delays") if row.train == "branch"]
    assert causes == [("connection", "late crew", 60 * held)] * bool(held)


@three_solvers
def test_a_held_train_leaves_once_the_connection_is_lost(solver):
    run = play(JUNCTION, "delay: 6, train: main", "breakdown: 30, train: main, from: 7:15:30", solver=solver)
    assert (departures(run, "branch")[0], run.summary.connections_missed) == (435.5, 1)


@three_solvers
def test_a_cancelled_train_is_not_waited_for(solver):
    run = play(stating("{cancel: main}", JUNCTION), solver=solver)
    assert (departures(run, "branch")[0], run.summary.connections_missed) == (435, 1)


def test_a_connection_that_the_timetable_cannot_make_is_warned_of():
    with warnings.catch_warnings(action="error", category=MissedConnectionWarning):
        assert play(JUNCTION.replace("change: 3", "change: 10")).summary.connections_missed == 0
    why = "arrive at 07:10 and need 11 min to change, but 'branch' is due out at 07:15 and waits only 5 min"
    with pytest.warns(MissedConnectionWarning, match=why) as caught:
        assert play(JUNCTION.replace("change: 3", "change: 11")).summary.connections_missed == 1
    assert len(caught) == 1


def test_a_late_arrival_counts_though_other_stock_has_taken_the_train_on():
    """`south` is at B at 7:21 and goes back as `next`, on time. `next` itself gets there 20 minutes late."""
    railway = LINE + "      - {name: next, stop: 1, calls: [{at: A, departure: 7:20}, B, C, D]}\n"
    measures = "{turn: south, at: B, into: next}, {cancel: next, from: B}"
    run = play(stating(measures, railway), "delay: 20, train: next")
    assert figures(run) == (30 + 20 + 20, 40, 1, 1)
    assert column(run, "next", "status")[1] == "restarts"
    assert column(run, "next", "delay") == [20, 20, 0, 0]


def test_spare_stock_takes_over_a_train_whose_own_is_cancelled():
    """`early` is through before the line closes, and ends where `back` starts."""
    early = "      - {name: early, stop: 1, calls: [{at: A, departure: 6:20}, B, C, D]}\n"
    railway = LINE.replace(
        "name: south, stop: 1, calls: [{at: D, departure: 7:00}, C, B, A]",
        "name: south, calls: [{at: D, departure: 5:00}, C]",
    )
    back = "      - {name: back, continues: north, weight: 5, calls: [{at: D, departure: 7:45}, C]}\n"
    run = play(railway + early + back, "closure: B-C, from: 6:45, until: 12:00", cancel=True, horizon="all")
    assert figures(run) == (60, 0, 2, 1)
    assert column(run, "back", "stock") == ["early", "early"]
