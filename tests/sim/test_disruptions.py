"""Each kind of disruption, and what the dispatcher knows of it. Every call weighs what its train does."""

import pytest

from optimizer.solvers import make_solver
from tests.sim.helpers import SINGLE_TRACK, delays, departures, entries, every_solver, movements, play, route

# Double track with blocks of 5 minutes. Undisturbed, `t` leaves its calls at 10, 22 and 32.
LINE = """
    stations: [A, M, B]
    lines: [{between: [A, M, B], blocks: 2, run: 10}]
    trains:
      - {name: t, calls: [{at: A, departure: 0:10}, {at: M, stop: 2}, B]}
"""
FOLLOWED = LINE + "      - {name: u, calls: [{at: A, departure: 0:16}, {at: M, stop: 2}, B]}"
SLACK = LINE.replace("{at: M, stop: 2}", "{at: M, departure: 0:25, stop: 2}")

# `back` has 10 minutes at B for a turnaround of 5.
TURNAROUND = """
    stations: [A, B]
    lines: [{between: [A, B], run: 10}]
    trains:
      - {name: out, calls: [{at: A, departure: 0:00}, B]}
      - {name: back, continues: out, calls: [{at: B, departure: 0:20, stop: 5}, A]}
"""


@every_solver
def test_a_timetable_without_conflicts_needs_no_solver(solver):
    run = play(FOLLOWED, solver=solver)  # `u` follows at exactly the headway.
    assert (departures(run, "t"), departures(run, "u")) == ([10, 22, 32], [16, 28, 38])
    assert delays(run) == (0, 0, 0)
    assert (run.summary.conflicts, run.summary.solver_calls, run.summary.reroutes) == (0, 0, 0)


@pytest.mark.parametrize(
    ("disruption", "times", "cost"),
    [
        ("delay: 5, train: t", [15, 27, 37], 15),
        ("delay: 4, train: t, at: M", [10, 26, 36], 8),
        ("breakdown: 7, train: t, from: 0:12", [10, 29, 39], 14),
        ("breakdown: 7, train: t, from: 0:21", [10, 29, 39], 14),  # The stop makes no progress either.
        ("breakdown: 7, train: t, from: 0:05", [12, 24, 34], 6),  # It cannot enter until 12.
        ("breakdown: 7, train: t, from: 0:03", [10, 22, 32], 0),
        ("breakdown: 7, train: t, from: 0:40", [10, 22, 32], 0),
        # The blocks of A-M are entered at 10 and, if the first is not slow, at 15.
        ("slow: A-M, factor: 2", [10, 32, 42], 20),
        ("slow: A-M, factor: 2, from: 0:15", [10, 27, 37], 10),
        ("slow: A-M, factor: 2, from: 0:15:01", [10, 22, 32], 0),
        ("slow: A-M, factor: 2, until: 0:10", [10, 22, 32], 0),
        ("slow: A-M, factor: 2, until: 0:10:01", [10, 27, 37], 10),
    ],
)
def test_a_train_alone_suffers_only_unavoidable_delay(disruption, times, cost):
    run = play(LINE, disruption)
    assert departures(run, "t") == times
    assert delays(run) == (cost, cost, 0)


def test_a_late_train_gains_back_slack():
    # It is at M at 25, and stops for 2 where the timetable has 5.
    run = play(SLACK, "delay: 5, train: t")
    assert departures(run, "t") == [15, 27, 37]
    assert delays(run) == (9, 9, 0)


@pytest.mark.parametrize(("late", "leaves"), [(1, 29), (5, 31)])
def test_a_delay_at_a_station_counts_from_when_the_train_could_have_left(late, leaves):
    # max(20 + late + 2, 25) + 4
    run = play(SLACK, f"delay: {late}, train: t", "delay: 4, train: t, at: M")
    assert departures(run, "t") == [10 + late, leaves, leaves + 10]


@pytest.mark.parametrize(
    ("disruption", "out", "back"),
    [
        ("delay: 3, train: back", [0, 10], [23, 33]),  # max(10 + 5, 20) + 3
        ("delay: 4, train: out", [4, 14], [20, 30]),
        ("delay: 8, train: out", [8, 18], [23, 33]),  # 18 + 5
    ],
)
def test_delays_of_a_turnaround(disruption, out, back):
    run = play(TURNAROUND, disruption)
    assert (departures(run, "out"), departures(run, "back")) == (out, back)
    assert run.summary.additional_delay == 0


@every_solver
def test_a_broken_train_holds_its_block(solver):
    # `t` leaves the first block at 22, not 15, so `u` enters at 23. That is 7 at two calls, and 7 at three.
    run = play(FOLLOWED, "breakdown: 7, train: t, from: 0:12", solver=solver)
    assert (departures(run, "t"), departures(run, "u")) == ([10, 29, 39], [23, 35, 45])
    assert delays(run) == (35, 14, 21)
    assert {(row.train, row.waited_for) for row in run.rows("waits")} == {("u", "t")}
    assert sum(row.seconds for row in run.rows("waits")) == 7 * 60


@every_solver
@pytest.mark.parametrize(
    ("closure", "times", "cost"),
    [
        ("A-M/1, from: 0:10, until: 0:20", [20, 32, 42], 30),
        ("A-M/1, until: 0:10", [10, 22, 32], 0),
        ("A-M/1/1, from: 0:10:01, until: 0:50", [10, 22, 32], 0),  # A train inside runs out.
        ("A#B1, from: 0:05, until: 0:20", [20, 32, 42], 30),  # Both platforms reach the line over it.
        ("M, from: 0:18, until: 0:30", [10, 32, 42], 20),  # It waits on the line from 20.
    ],
)
def test_a_closure_for_a_time_is_waited_out(solver, closure, times, cost):
    run = play(LINE, f"closure: {closure}", solver=solver)
    assert departures(run, "t") == times
    assert delays(run) == (cost, 0, cost)
    assert run.summary.fallbacks == 0


@every_solver
@pytest.mark.parametrize("closure", ["M/1", "M/1, from: 0:20"])
def test_a_lasting_closure_is_gone_round_even_with_rerouting_off(solver, closure):
    run = play(LINE, f"closure: {closure}", solver=solver, reroute="off")
    assert entries(run, "t")["M/2"] == 20
    assert delays(run) == (0, 0, 0)
    assert (run.summary.reroutes, run.summary.stranded, run.summary.fallbacks) == (1, 0, 0)


@every_solver
def test_a_train_with_no_way_on_waits_outside(solver):
    railway = LINE + "      - {name: west, calls: [{at: B, departure: 0:10}, A]}"
    run = play(railway, "closure: A-M/1, name: landslip", solver=solver)
    assert route(run, "t") == []
    assert departures(run, "west") == [10, 30]
    assert (run.summary.finished, run.summary.stranded, run.summary.weighted_delay) == (1, 1, 0)
    assert "landslip" in run.summary.stranded_trains["t"]


@every_solver
def test_a_stranded_train_is_parked_where_others_can_finish(solver):
    railway = LINE + "      - {name: local, calls: [{at: A, departure: 0:30}, {at: M, track: 1}]}"
    # `t` is on the line when the way closes. It takes one track of M, and `local` the other.
    run = play(railway, "closure: M-B, from: 0:12", solver=solver)
    last = movements(run, "t")[-1]
    assert (last.station, last.left) == ("M", None)
    assert departures(run, "local") == [30, 40]
    assert list(run.summary.stranded_trains) == ["t"]
    assert run.summary.weighted_delay == 0


@every_solver
def test_a_train_that_cannot_reach_a_station_is_stranded_on_the_line(solver):
    railway = LINE + "      - {name: local, calls: [{at: A, departure: 0:30}, M]}"
    run = play(railway, "closure: A-M/1/2, from: 0:12", solver=solver)
    assert (route(run, "t")[-1], departures(run, "local")) == ("A-M/1/1", [])
    assert sorted(run.summary.stranded_trains) == ["local", "t"]


@every_solver
@pytest.mark.parametrize("closure", ["A-B/2", "A-B/2, from: 0:05", "A-B/2, from: 0:15"])
def test_a_train_finishes_though_its_continuation_is_stranded(solver, closure):
    run = play(TURNAROUND, f"closure: {closure}", solver=solver)
    assert departures(run, "out") == [0, 10]
    assert [(row.station, row.left) for row in movements(run, "back")] == [("B", None)]
    assert list(run.summary.stranded_trains) == ["back"]


@every_solver
def test_a_continuation_is_stranded_with_its_stock(solver):
    run = play(TURNAROUND, "closure: A-B/1", solver=solver)
    assert (run.summary.finished, run.summary.stranded) == (0, 2)
    assert "out" in run.summary.stranded_trains["back"]


@pytest.mark.parametrize(
    ("known", "down", "up"),
    [
        # Forewarned, `down` stays back until it is repaired: 25 twice, against 20 and 29 twice.
        (", known_at: 0:00", [35, 45], [12, 22]),
        (", known_at: 0:10", [35, 45], [12, 22]),
        (", known_at: 0:11", [10, 40], [41, 51]),
        ("", [10, 40], [41, 51]),
    ],
)
def test_a_warning_helps_only_while_the_order_can_change(known, down, up):
    run = play(SINGLE_TRACK, f"breakdown: 20, train: down, from: 0:15{known}")
    assert (departures(run, "down"), departures(run, "up")) == (down, up)


@pytest.mark.parametrize(("known", "up"), [("", [12, 22]), (", known_at: 0:18", [18, 28])])
def test_late_news_keeps_a_train_waiting_for_nothing(known, up):
    run = play(SINGLE_TRACK, f"delay: 20, train: down{known}")
    assert (departures(run, "down"), departures(run, "up")) == ([30, 40], up)


@pytest.mark.parametrize(
    ("delay", "down", "up"),
    [
        ("20", [30, 40], [14, 24]),
        # `down` seems due at 15, then 20, and `up` waits. At 20 it seems due at 30, and `up` can just cross.
        ("20, estimate: 5", [31, 41], [20, 30]),
        ("5", [15, 25], [26, 36]),
        # `up` is let go at 14, a minute before `down` turns out to be ready.
        ("5, estimate: 30", [25, 35], [14, 24]),
    ],
)
def test_the_dispatcher_acts_on_the_estimate(delay, down, up):
    railway = SINGLE_TRACK.replace("name: down", "name: down, weight: 3").replace("0:12", "0:14")
    run = play(railway, f"train: down, delay: {delay}")
    assert (departures(run, "down"), departures(run, "up")) == (down, up)


@every_solver
@pytest.mark.parametrize("estimate", [3, 90])
@pytest.mark.parametrize(
    ("disruption", "times"),
    [
        ("closure: A-M/1, from: 0:05, until: 0:30", [30, 42, 52]),
        ("breakdown: 20, train: t, from: 0:12", [10, 42, 52]),
        ("delay: 20, train: t, at: M", [10, 42, 52]),
        ("slow: A-M, factor: 3, from: 0:05, until: 0:20", [10, 32, 42]),  # 15 in one block, 5 in the next.
    ],
)
def test_a_train_alone_runs_by_the_truth_whatever_the_estimate(solver, estimate, disruption, times):
    run = play(LINE, f"{disruption}, estimate: {estimate}", solver=solver)
    assert departures(run, "t") == times


class Spy:
    def __init__(self):
        self.problems = []

    def solve(self, problem):
        self.problems.append(problem)
        return make_solver("ilp").solve(problem)


def seen_before(minute, *disruptions):
    """The problems that the solver was given, and the moves that were made, before that time."""
    spy = Spy()
    run = play(SINGLE_TRACK, *disruptions, solver=spy)
    calls = zip(spy.problems, run.rows("decisions"), strict=True)
    return (
        [problem for problem, decision in calls if decision.time < minute * 60],
        [(row.train, row.block, row.entered) for row in run.rows("movements") if row.entered < minute * 60],
    )


@pytest.mark.parametrize(
    "disruption",
    [
        "breakdown: 20, train: down, from: 0:15",
        "delay: 20, train: down, at: B",
        "slow: A-B, factor: 4, from: 0:15",
        "closure: A-B, from: 0:15, until: 1:00",
        "closure: A-B, from: 0:15",
    ],
)
def test_nothing_about_the_future_reaches_the_dispatcher(disruption):
    problems, moves = seen_before(15)
    assert problems and moves
    assert seen_before(15, disruption) == (problems, moves)


def test_the_true_duration_stays_hidden_behind_an_estimate():
    short, long = (seen_before(30, f"delay: {minutes}, train: down, estimate: 1") for minutes in (20, 50))
    assert short[0]
    assert short == long


@pytest.mark.parametrize(("wait_at", "times", "cost"), [("stations", [11, 21], 22), ("signals", [0, 21], 11)])
def test_where_a_train_is_planned_to_wait(wait_at, times, cost):
    railway = f"""
        wait_at: {wait_at}
        stations: {{A: {{tracks: 2}}, B: {{tracks: 1}}}}
        lines: [{{between: [A, B], blocks: 2, run: 10}}]
        trains:
          - {{name: standing, weight: 10, calls: [{{at: B, arrival: 0:00, departure: 0:20}}, A]}}
          - {{name: t, calls: [{{at: A, departure: 0:00}}, B]}}
    """
    # B is released at 21. To get there without stopping, `t` must leave A 11 late as well.
    run = play(railway)
    assert departures(run, "t") == times
    assert delays(run) == (cost, 0, cost)
