"""A user's solver that chooses routes as well as orders."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import optimizer
import sim
from optimizer import Status, displib
from scenarios import load
from tests.sim.helpers import MEET, audited, play
from tests.sim.lines import eventful_line
from tests.sim.properties import faults_of
from tests.sim.railways import random_scenario


class Stays:
    def route(self, problem):
        verdict = displib.verify(problem, problem.start)
        assert not verdict.rule, verdict.reason
        return problem.start


class Searches:
    def route(self, problem):
        found = optimizer.solve(problem, "search", solver_options={"work": 100_000})
        return found if found.events and found.objective < problem.start.objective else problem.start


class Answers:
    def __init__(self, change):
        self.change = change

    def route(self, problem):
        return self.change(problem.start)


def test_it_finds_the_papers_reroute():
    kept, found = (audited(sim.simulate(load("paper"), solver=each())).summary for each in (Stays, Searches))
    assert (kept.weighted_delay, kept.reroutes, kept.fallbacks) == (6, 0, 0)
    assert (found.weighted_delay, found.fallbacks) == (2, 0)
    assert found.reroutes
    assert found.saved_by_solver == 4


def test_without_rerouting_it_has_only_the_orders():
    summary = sim.simulate(load("paper"), solver=Searches(), reroute="off").summary
    assert (summary.weighted_delay, summary.reroutes) == (5, 0)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda start: None, "not a displib.Solution"),
        (lambda start: 1 / 0, "ZeroDivisionError"),
        (lambda start: replace(start, events=start.events[:-1]), "breaks the rule"),
        (lambda start: replace(start, objective=0), "breaks the rule"),
        (lambda start: displib.Solution(Status.NO_ANSWER, reason="too hard"), "too hard"),
    ],
)
def test_a_bad_answer_is_a_fallback(change, reason):
    with pytest.warns(match=reason):
        run = play(MEET, solver=Answers(change))
    assert (run.summary.weighted_delay, run.summary.fallbacks) == (18, 1)


def test_an_answer_may_come_from_numpy():
    run = play(MEET, solver=Answers(lambda start: replace(start, events=np.array(start.events))))
    assert run.summary.fallbacks == 0


def faults(seed, solver):
    scenario = [random_scenario, eventful_line][seed % 2](seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        run = sim.simulate(scenario, solver=solver, horizon=[10, 60, "all"][seed % 3])
    reasons = [row.reason for row in run.rows("decisions") if row.outcome == "fallback"]
    return faults_of(run) + [reason for reason in reasons if "Error" in reason or "rule" in reason]


@pytest.mark.parametrize("solver", [Stays, Searches])
def test_on_random_railways(solver):
    assert {seed: found for seed in range(15) if (found := faults(seed, solver()))} == {}
