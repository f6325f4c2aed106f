"""Situations that have broken other simulators. Every call weighs 1 unless it says otherwise."""

import pytest

from tests.sim.helpers import departures, entries, every_solver, movements, play, route, tables


@every_solver
def test_two_trains_from_each_side_share_one_passing_loop(solver):
    railway = """
        stations: [A, M, B]
        lines: [{between: [A, M, B], tracks: single, run: 10}]
        trains:
          - {name: east, every: 11, count: 2, weight: 0,
             calls: [{at: A, departure: 0:00}, {at: M, stop: 2}, {at: B, weight: 1}]}
          - {name: west, every: 11, count: 2, weight: 0,
             calls: [{at: B, departure: 0:00}, {at: M, stop: 2}, {at: A, weight: 1}]}
    """
    # The first two fill the loop from 10 to 12, and it deadlocks if both others set out at 11.
    # Best is to hold both until 23: 12 + 12. A rule lets one go, which holds the oncoming train in the
    # loop for 10. The second pair then loses 23 between them, whichever goes first.
    run = play(railway, solver=solver, reroute="off")
    assert run.summary.finished == 4
    assert run.summary.weighted_delay == (24 if solver in ("search", "ilp") else 33)


@every_solver
def test_a_second_train_is_kept_out_of_a_dead_end(solver):
    railway = """
        stations: {J: {tracks: 2}, End: {tracks: 1}}
        lines: [{between: [J, End], tracks: single, blocks: 2, run: 10}]
        trains:
          - {name: one, calls: [{at: J, track: 1, departure: 0:00}, {at: End, stop: 5}, {at: J, track: 1}]}
          - {name: two, calls: [{at: J, track: 2, departure: 0:06}, {at: End, stop: 5}, {at: J, track: 2}]}
    """
    # The branch's first block is free at 6, but `one` needs it to get out: back at 25, released at 26.
    run = play(railway, solver=solver)
    assert departures(run, "one") == [0, 15, 25]
    assert departures(run, "two") == [26, 41, 51]


def shunts(folder, links):
    """For each link a train that stands 5 minutes before it, until 0:05, and 5 minutes after it."""
    moves = [(link.split(",")[0], link.split(",")[2]) for link in links]
    return tables(
        folder,
        blocks=[f"{block},station {block},platform" for block, _ in moves],
        links=links,
        steps=[
            step for a, b in moves for step in (f"from {a},{a},300,stop,0:05,0", f"from {a},{b},300,stop,,1")
        ],
    )


@every_solver
def test_four_trains_never_fill_a_ring(solver, tmp_path):
    # One train must stay outside until the one behind it has come and gone, at 11. The other three
    # move up in turn at 5, 6 and 7, each a release after the one ahead.
    run = play(shunts(tmp_path, ["P,B,Q,A", "Q,B,R,A", "R,B,S,A", "S,B,P,A"]), solver=solver)
    assert sorted(departures(run, f"from {block}") for block in "PQRS") == [
        [5, 10],
        [6, 11],
        [7, 12],
        [16, 21],
    ]


@every_solver
def test_two_trains_never_swap_blocks(solver, tmp_path):
    # One leaves the other's first block at 10, so the other enters at 11.
    run = play(shunts(tmp_path, ["P,B,Q,A", "Q,A,P,B"]), solver=solver)
    assert sorted(departures(run, f"from {block}") for block in "PQ") == [[5, 10], [16, 21]]


@every_solver
def test_a_section_that_the_oncoming_train_will_have_left_is_granted(solver):
    railway = """
        stations: [A, M, B]
        lines: [{between: [A, M, B], tracks: single, blocks: 2, run: 10}]
        trains:
          - {name: east, calls: [{at: A, departure: 0:00}, M]}
          - {name: west, calls: [{at: B, departure: 0:01}, A]}
    """
    # `west` passes M at 11, the very second at which A-M is released behind `east`.
    run = play(railway, solver=solver)
    assert entries(run, "west")["A-M/1/2"] == 11
    assert (run.summary.weighted_delay, run.summary.solver_calls) == (0, 0)


@every_solver
def test_a_section_that_the_oncoming_train_never_reaches_is_granted(solver):
    railway = """
        stations: {A: {tracks: 2}, M: {tracks: 1}, B: {tracks: 2}}
        lines: [{between: [A, M, B], tracks: single, run: 10}]
        trains:
          - {name: east, calls: [{at: A, departure: 0:00}, M]}
          - {name: west, calls: [{at: B, departure: 0:05}, M, A]}
    """
    # They face each other with no loop between, but `east` ends at M at 10 and `west` is there at 15.
    run = play(railway, solver=solver)
    assert departures(run, "west") == [5, 15, 25]
    assert (run.summary.weighted_delay, run.summary.solver_calls) == (0, 0)


@every_solver
@pytest.mark.parametrize(
    ("closure", "blocks", "times"),
    [
        # Disruptions come before moves, so in the second of its departure it can still change lines.
        ("A-B/1, from: 0:10", ["A-B/2/1", "A-B/2/2"], [10, 20]),
        # A second later it is on the line, and waits for the second block: 40 + 5.
        ("A-B/1, from: 0:10:01", ["A-B/1/1", "A-B/1/2"], [10, 45]),
        # What lies ahead may still change: the platform, from the last block of the line.
        ("B/1, from: 0:19", ["A-B/1/1", "A-B/1/2"], [10, 20]),
    ],
)
def test_a_route_changes_only_beyond_the_block_that_the_train_is_in(solver, closure, blocks, times):
    railway = """
        stations: [A, B]
        lines: [{between: [A, B], tracks: {1: both, 2: both}, blocks: 2, run: 10}]
        trains: [{name: t, calls: [{at: A, departure: 0:10}, B]}]
    """
    run = play(railway, f"closure: {closure}, until: 0:40", solver=solver)
    assert route(run, "t")[1:3] == blocks
    assert departures(run, "t") == times


@every_solver
@pytest.mark.parametrize(("kind", "block", "leaves"), [("platform", "M/2", 11), ("track", "M/1", 31)])
def test_a_detour_keeps_its_stops(solver, kind, block, leaves):
    railway = f"""
        stations: {{A: {{tracks: 2}}, M: {{tracks: {{1: platform, 2: {kind}}}}}, B: {{tracks: 2}}}}
        lines: [{{between: [A, M, B], run: 10}}]
        trains: [{{name: t, calls: [{{at: A, departure: 0:00}}, {{at: M, track: 1, stop: 1}}, B]}}]
    """
    # Track 2 is a way round only if it has a platform. Otherwise the stop is from 30 to 31.
    run = play(railway, "closure: M/1, until: 0:30", solver=solver)
    assert block in route(run, "t")
    assert departures(run, "t")[1:] == [leaves, leaves + 10]


@every_solver
@pytest.mark.parametrize(("way_out", "block", "arrives"), [("B", "Y", 10), ("A", "X", 35)])
def test_a_detour_does_not_turn_on_the_spot(solver, tmp_path, way_out, block, arrives):
    railway = tables(
        tmp_path,
        blocks=["P,West,platform", "L,,line", "X,Mid,track", "Y,Mid,track", "K,,line", "Q,East,platform"],
        links=["P,B,L,A", "L,B,X,A", "X,B,K,A", "K,B,Q,A", "L,B,Y,A", f"Y,{way_out},K,A"],
        steps=["t,P,0,stop,0:00,", "t,L,300,,,", "t,X,0,,,", "t,K,300,,,", "t,Q,0,stop,,"],
    )
    # Y is entered by end A. If it can only be left by A too, the train passes X at 30 and runs 5 more.
    run = play(railway, "closure: X, until: 0:30", solver=solver)
    assert route(run, "t") == ["P", "L", block, "K", "Q"]
    assert departures(run, "t")[-1] == arrives


# The rule `timetable` would keep the platform free for the broken train.
@pytest.mark.parametrize("solver", ["ilp", "fcfs", "flfs"])
def test_a_train_that_broke_down_before_starting_waits_for_its_track(solver):
    railway = """
        stations: {A: {tracks: 1}, B: {tracks: 2}}
        lines: [{between: [A, B], run: 10}]
        trains:
          - {name: broken, calls: [{at: A, departure: 0:05}, B]}
          - {name: other, calls: [{at: A, arrival: 0:08, departure: 0:15}, B]}
    """
    # It is repaired at 10, sooner than thought. `other` then has the platform until 16 and the line until 26.
    run = play(railway, "breakdown: 10, train: broken, from: 0:00, estimate: 30", solver=solver)
    assert entries(run, "other")["A/1"] == 8
    assert entries(run, "broken")["A/1"] >= 16
    assert (departures(run, "other"), departures(run, "broken")) == ([15, 25], [26, 36])


@every_solver
def test_a_train_that_reverses_does_not_conflict_with_itself(solver):
    railway = """
        stations: [A, B]
        lines: [{between: [A, B], tracks: single, run: 10}]
        trains: [{name: t, calls: [{at: A, departure: 0:00}, {at: B, stop: 30s}, A]}]
    """
    # It is back on the line and the switches within its own release.
    run = play(railway, solver=solver)
    assert departures(run, "t") == [0, 10.5, 20.5]
    assert (run.summary.conflicts, run.summary.solver_calls) == (0, 0)


@every_solver
@pytest.mark.parametrize(("visit", "times"), [(1, [0, 16, 28, 40, 50]), (2, [0, 12, 24, 40, 50])])
def test_each_visit_to_a_station_has_its_own_times(solver, visit, times):
    railway = """
        stations: [A, B]
        lines: [{between: [A, B], tracks: single, run: 10}]
        trains: [{name: t, stop: 2, calls: [{at: A, departure: 0:00}, B, A, B, A]}]
    """
    run = play(railway, f"delay: 4, train: t, at: B, visit: {visit}", solver=solver)
    assert [row.due / 60 for row in movements(run, "t") if row.call] == [0, 12, 24, 36, 46]
    assert departures(run, "t") == times
    assert run.summary.solver_calls == 0


@every_solver
def test_a_trip_crosses_midnight(solver):
    railway = """
        stations: [A, B]
        lines: [{between: [A, B], tracks: single, run: 10}]
        trains:
          - {name: late, calls: [{at: A, departure: 23:55}, {at: B, arrival: 24:05}]}
          - {name: early, calls: [{at: B, departure: 24:02}, {at: A, arrival: 24:12}]}
    """
    # The line is released at 24:06, so `early` is 4 late at both calls.
    run = play(railway, solver=solver)
    assert (departures(run, "late"), departures(run, "early")) == ([1435, 1445], [1446, 1456])
    assert run.summary.weighted_delay == 8


def test_seed_0_is_a_seed():
    railway = """
        stations: [A, B]
        lines: [{between: [A, B], run: 10}]
        trains: [{name: t, every: 60, count: 4, calls: [{at: A, departure: 0:00}, B]}]
    """
    zero, again, one = (play(railway, "random_delay: {share: 1, mean: 5}", seed=seed) for seed in (0, 0, 1))
    assert zero.summary.seed == 0
    assert zero.rows("movements") == again.rows("movements") != one.rows("movements")


@every_solver
def test_a_stream_of_trains_does_not_shut_out_the_other_direction(solver):
    railway = """
        stations: [A, B]
        lines: [{between: [A, B], tracks: single, blocks: 2, run: 10}]
        trains:
          - {name: east, every: 10, count: 24, calls: [{at: A, departure: 0:00}, B]}
          - {name: west, calls: [{at: B, departure: 0:01}, A]}
    """
    # For four hours the line is never empty. The headway is 6, so once `west` has been let through the
    # stream is 12, 8 and 4 late: 24 at both calls. Best is to send `west` at once. A rule sends `east-1`
    # first and then `west`, which has been ready since before `east-2`: at 11, for 10 more at both calls.
    run = play(railway, solver=solver)
    assert departures(run, "west") == ([1, 11] if solver in ("search", "ilp") else [11, 21])
    assert run.summary.weighted_delay == (48 if solver in ("search", "ilp") else 68)


@pytest.mark.parametrize(("others", "stranded"), [(25, 0), (26, 1)])
def test_a_way_round_a_closure_has_a_limit(others, stranded):
    ring = ", ".join(f"S{number}" for number in range(others))
    railway = f"""
        stations: [A, B, {ring}]
        lines: [{{between: [A, B, {ring}, A], tracks: single, run: 1}}]
        trains: [{{name: t, calls: [{{at: A, departure: 0:00}}, B]}}]
    """
    assert play(railway, "closure: A-B").summary.stranded == stranded


def test_a_reroute_on_a_leg_that_passes_a_station_twice_keeps_each_due_time():
    railway = """
        stations: {A: {tracks: 1}, B: {tracks: 1}, C: {tracks: 1}, D: {tracks: 1}, E: {tracks: 2}}
        lines:
          - {between: [A, B, C, D, B], tracks: {1: forward}, run: 2}
          - {between: [B, E], tracks: single, run: 2}
        trains: [{name: t, calls: [{at: A, departure: 0:00}, {at: E, track: 1, via: [C, D]}]}]
    """
    run = play(railway, "closure: E/1")
    assert route(run, "t")[-1] == "E/2" and run.summary.stranded == 0
