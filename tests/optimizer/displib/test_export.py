"""A scenario as a DISPLIB problem. Times are in minutes, and the release is one."""

from dataclasses import replace
from pathlib import Path

import pytest

import sim
from optimizer import displib
from scenarios import Closure, InputError, Scenario, limits
from scenarios.files import loads
from scenarios.network import Block, Link, Network
from scenarios.timetable import Step, Train
from tests.optimizer.displib.small import crossing
from tests.sim.conftest import turnout  # noqa: F401 - a fixture
from tests.sim.helpers import SINGLE_TRACK, scenario_text

LINE = "A-B/1/1"


def meet(*disruptions, railway=SINGLE_TRACK):
    return replace(loads(scenario_text(railway, *disruptions)), wait_at="signals")


def network(links, *trains):
    """A block whose name is a capital is a platform. A link is its two blocks, its switches and seconds."""
    names = dict.fromkeys(name for link in links for name in link[:2])
    blocks = {n: Block(n, n, "platform") if n.isupper() else Block(n) for n in names}
    moves = {(a, b): Link(a, "B", b, "A", switches, True, seconds) for a, b, switches, seconds in links}
    return Scenario("own", Network(blocks, moves), {t.name: t for t in trains}, (), 60, "signals")


def train(name, blocks, departure=600):
    """A minute in each block, and a weight of 1 at the last."""
    first, *middle, last = blocks
    steps = Step(first, 60, "stop", None, departure), *(Step(block, 60) for block in middle)
    return Train(name, (*steps, Step(last, 60, "stop", weight=1)))


def optimum(scenario):
    export = displib.from_scenario(scenario)
    solution = displib.solve(export.problem, solver_options={"work": 100_000})
    return export.weighted_minutes(solution.objective)


def gaps(scenario):
    return [note.partition(":")[0] for note in displib.from_scenario(scenario).notes]


# `down` is due on the line from 10 to 20, and `up` from 12 to 22. Each has two calls.
@pytest.mark.parametrize(
    ("disruptions", "minutes"),
    [
        ([], 2 * 9),
        (["delay: 1, train: down"], 2 * 1 + 2 * 10),
        (["delay: 5, train: down"], 2 * 13),  # `up` goes first.
        (["delay: 3, train: up, at: A"], 2 * 9 + 3),
        ([f"closure: {LINE}, from: 0:10, until: 0:15"], 2 * 5 + 2 * 14),
        ([f"closure: {LINE}, from: 0:11, until: 0:30"], 2 * 18),  # `down` is in by then.
        ([f"slow: {LINE}, factor: 1.5, from: 0:20"], 2 * 9 + 5),
        (["breakdown: 2, train: down, from: 0:15"], 2 + 2 * 11),
        (["breakdown: 90s, train: down, from: 0:15", "breakdown: 1, train: down, from: 0:16"], 2 + 2 * 11),
        (["breakdown: 4, train: up, from: 0:15"], 2 * 9),  # It stands there anyway.
        (["breakdown: 4, train: up, from: 0:19"], 2 * 11),
    ],
)
def test_the_optimum_is_that_worked_by_hand_and_that_of_hindsight(disruptions, minutes):
    scenario = meet(*disruptions)
    assert gaps(scenario) == ["News"] * bool(disruptions)
    assert optimum(scenario) == minutes == sim.simulate(scenario, hindsight=True).summary.weighted_delay


def test_a_solver_may_wait_for_a_slow_section_to_end():
    scenario = meet(f"slow: {LINE}, factor: 3, from: 0:05, until: 0:11")
    assert (optimum(scenario), gaps(scenario)) == (2 * 1 + 2 * 10, ["News", "Waiting only for others"])


def test_cpsat_proves_the_same():
    pytest.importorskip("ortools")
    solution = displib.solve(displib.from_scenario(meet("delay: 5, train: down")).problem, "cpsat")
    assert (solution.status, solution.objective) == ("optimal", 26 * 60)


def test_a_continuation_takes_over_its_stock_while_broken_down():
    railway = SINGLE_TRACK.replace("name: up,", "name: up, continues: down,").replace("0:12", "0:30")
    scenario = meet("breakdown: 25, train: up, from: 0:15", railway=railway)
    assert displib.from_scenario(scenario).duties == ("down",)
    turnaround = scenario.trains["up"].steps[0].seconds / 60
    hindsight = sim.simulate(scenario, hindsight=True).summary
    assert optimum(scenario) == 2 * (10 + turnaround) == hindsight.weighted_delay


def test_trains_cross_a_switch_a_release_apart():
    links = [("A", "B", ("x",), None), ("C", "D", ("x",), None)]
    assert optimum(network(links, train("one", "AB"), train("two", "CD", 620))) == pytest.approx(40 / 60)


def test_a_switch_is_no_place_to_wait():
    links = [("A", "B", ("x",), None), ("C", "D", ("x",), None)]
    problem = displib.from_scenario(network(links, train("one", "AB"), train("two", "CD"))).problem
    held = [[name for name, _ in operation.resources] for operation in problem.trains[0]]
    assert held == [["turnout duty one"], ["A"], ["B", "x"], ["B"], []]


def test_seconds_follow_the_link_and_a_lasting_closure_leaves_it_out():
    links = [("A", "m", (), None), ("m", "B", (), None), ("A", "n", (), 90), ("n", "B", (), 150)]
    scenario = network(links, train("one", "AmB"))
    assert optimum(scenario) == 0
    closed = scenario.disrupted_by([Closure(("m",))])
    assert optimum(closed) == 2 == sim.simulate(closed, hindsight=True).summary.weighted_delay
    assert ("m", 60) not in {
        use for o in displib.from_scenario(closed).problem.trains[0] for use in o.resources
    }


def test_a_long_way_round_a_closure_is_offered():
    links = [("A", "m", (), None), ("m", "B", (), None), ("A", "n", (), 60), ("n", "B", (), 3660)]
    closed = network(links, train("one", "AmB")).disrupted_by([Closure(("m",))])
    assert optimum(closed) == 60


@pytest.mark.parametrize(
    ("weight", "scale", "rounded"), [(2.5, 2, False), (1 / 3, 3, False), (2**0.5, 10**6, True)]
)
def test_weights_become_whole(weight, scale, rounded):
    scenario = meet(railway=SINGLE_TRACK.replace("name: up,", f"name: up, weight: {weight},"))
    assert displib.from_scenario(scenario).scale == scale
    assert gaps(scenario) == ["Weights"] * rounded
    assert optimum(scenario) == pytest.approx(min(2 * 9 * weight, 2 * 13))


def test_a_train_that_enters_before_midnight():
    scenario = network([("A", "B", (), None)], train("one", "AB", 0), train("two", "AB", 60))
    assert (displib.from_scenario(scenario).midnight, optimum(scenario)) == (60, 1)


def test_what_cannot_be_expressed_is_said():
    assert gaps(replace(meet(), wait_at="stations")) == ["Waiting only at stations"]
    assert gaps(meet(f"closure: {LINE}, from: 0:15")) == ["News", "Stranding"]
    apart = network([("A", "B", (), None), ("C", "D", (), None)], train("one", "AB"), train("two", "CD"))
    export = displib.from_scenario(apart.disrupted_by([Closure(("B",))]))
    assert export.duties == ("two",) and "no way for the stock of one" in export.notes[1]
    # The timetable's minute is shared among two blocks on one way through `n`, and three on the other.
    pairs = "Am", "mB", "An", "no", "oB", "op", "pB"
    shared = network([(a, b, (), None) for a, b in pairs], train("one", "AmB"))
    assert gaps(shared) == ["Seconds that depend on a whole leg"]


def test_what_is_refused(monkeypatch):
    with pytest.raises(InputError, match="no train a way"):
        displib.from_scenario(meet(f"closure: {LINE}"))
    with pytest.raises(InputError, match="replication -1"):
        displib.from_scenario(meet(), replication=-1)
    monkeypatch.setattr(limits, "MOST_OPERATIONS", 5)
    with pytest.raises(InputError, match="more than 5 operations"):
        displib.from_scenario(meet())


def test_the_command_takes_a_runs_draws_and_replaces_its_own_file(turnout):  # noqa: F811
    text = scenario_text(SINGLE_TRACK, "random_delay: {share: 1, mean: 5}") + "wait_at: signals\n"
    Path("late.yaml").write_text(text)
    found = set()
    for seed, replication in (0, 0), (4, 0), (4, 1):
        line = f"export displib late.yaml --out p.json.gz --seed {seed} --replication {replication}"
        status, out, _ = turnout(line)
        assert status == 0 and "divide the objective by 60 " in out and "--hindsight" in out
        solution = displib.solve(displib.load_problem("p.json.gz"), solver_options={"work": 100_000})
        run = sim.simulate(loads(text), seed=seed, replication=replication, hindsight=True)
        assert solution.objective / 60 == pytest.approx(run.summary.weighted_delay)
        found.add(solution.objective)
    assert len(found) == 3


@pytest.mark.parametrize("name", ["meet.yaml", "meet.json", "theirs.json", "."])
def test_nothing_else_is_written_over(turnout, name):  # noqa: F811
    displib.save_problem(crossing(), "theirs.json")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, err = turnout(f"export displib meet.yaml --out {name}")
    assert status == 2 and "holds something else" in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
