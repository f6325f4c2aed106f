"""Days on which a dispatcher may deadlock, strand too many, or work without end."""

import json

import pytest

from tests.sim.helpers import departures, every_solver, play

# If `east` sets off for Q/1 while `west` stands in Q/2, only the end of the closure can part them.
FACING = """
    stations: [P, Q]
    lines: [{between: [P, Q], tracks: single, run: 12}]
    trains:
      - {name: east, weight: 4, calls: [{at: P, departure: 0:24}, {at: Q, track: 1}]}
      - {name: west, calls: [{at: Q, departure: 0:20, track: 2}, P]}
"""


@every_solver
@pytest.mark.parametrize(
    ("closure", "factor"), [("estimate: 20", 1), ("until: 5:15", 1 / 15)], ids=["for good", "for hours"]
)
def test_a_wrong_estimate_never_ends_in_deadlock(solver, closure, factor):
    run = play(FACING, f"closure: Q/1, from: 0:15, {closure}", solver=solver, estimate_factor=factor)
    assert run.summary.finished == 2
    # Either `east` waits 9 for the line, or `west` waits 17 outside.
    assert run.summary.weighted_delay in (2 * 4 * 9, 2 * 17)


@pytest.mark.parametrize("solver", ["search", "ilp"])
def test_hindsight_does_not_hold_a_train_until_it_breaks_down(solver):
    # On time, `west` is gone at 21. Only if it is held for `east` does it break down.
    railway = """
        stations: [P, Q]
        lines: [{between: [P, Q], tracks: single, run: 9}]
        trains:
          - {name: east, calls: [{at: P, departure: 0:10}, Q]}
          - {name: west, weight: 3, calls: [{at: Q, departure: 0:12}, P]}
    """
    run = play(railway, "breakdown: 45, train: west, from: 0:23", solver=solver, hindsight=True)
    assert (departures(run, "east"), departures(run, "west")) == ([22, 31], [12, 21])
    assert run.summary.weighted_delay == 2 * 12


@pytest.mark.parametrize("options", [{}, {"hindsight": True}, {"solver": "ilp"}, {"solver": "fcfs"}], ids=str)
def test_no_more_are_stranded_than_the_closure_strands(options):
    # Nothing can return to P. The first stock parks at Q, and the second passes it and parks at R.
    railway = """
        stations: {P: {tracks: 2}, Q: {tracks: 2}, R: {tracks: 1}}
        lines: [{between: [P, Q, R], tracks: double, run: 6}]
        trains:
          - {name: local, calls: [{at: P, departure: 0:10}, Q]}
          - {name: local-home, continues: local, calls: [{at: Q, departure: 0:30}, P]}
          - {name: goods, calls: [{at: P, departure: 0:40}, R]}
          - {name: late, calls: [{at: P, departure: 2:00}, Q, R]}
          - {name: late-home, continues: late, calls: [{at: R, departure: 2:30}, Q, P]}
    """
    run = play(railway, "closure: P-Q/2, from: 0:12", **options)
    assert run.summary.stranded_trains.keys() == {"local-home", "late-home"}
    assert (departures(run, "goods"), departures(run, "late")) == ([40, 52], [120, 126, 132])
    assert run.summary.weighted_delay == 0


@pytest.mark.parametrize("solver", ["fcfs", "search"])
def test_a_period_in_which_nothing_moves_calls_no_solver(solver):
    # The estimate is doubled for a day, so there are some 700 periods and only 7 items of news.
    railway = """
        stations: [P, Q]
        lines: [{between: [P, Q], tracks: single, run: 9}]
        trains:
          - {name: east, every: 15, count: 3, calls: [{at: P, departure: 0:10}, Q]}
          - {name: west, every: 15, count: 2, calls: [{at: Q, departure: 0:20}, P]}
    """
    closure = "closure: P-Q, from: 0:05, estimate: 30"
    on_news, periodic = (play(railway, closure, solver=solver, period=p).summary for p in (None, 2))
    assert on_news.stranded == periodic.stranded == 5
    assert periodic.solver_calls <= 3 * on_news.solver_calls


def queue(count, solver):
    """Trains 5 minutes apart, of which none can leave Q until the last is due at P."""
    railway = f"""
        stations: [P, Q, R]
        lines: [{{between: [P, Q, R], tracks: double, run: 3}}]
        trains: [{{name: t, every: 5, count: {count}, calls: [{{at: P, departure: 0:00}}, Q, R]}}]
    """
    opens = 5 * count
    closure = f"closure: Q-R/1, from: 0:00, until: {opens // 60}:{opens % 60:02}"
    return play(railway, closure, solver=solver, effort=0.1)


def test_the_work_on_a_queue_grows_in_proportion_to_its_trains():
    short, long = queue(12, "search"), queue(48, "search")
    assert long.summary.finished == 48
    assert long.summary.weighted_delay <= queue(48, "fcfs").summary.weighted_delay
    work = [sum(json.loads(row.details).get("work", 0) for row in r.rows("decisions")) for r in (short, long)]
    assert 0 < work[1] <= 6 * work[0]
    assert long.summary.solver_calls <= 2 * 48
