"""A solver that fails is heard."""

import warnings

import pytest

import sim
from optimizer import Answer, Status
from scenarios.files import loads
from sim.analysis.account import account
from sim.report.render import page
from tests.sim.helpers import MEET, scenario_text

TWO_MEETS = (
    MEET
    + """\
      - {name: late-down, calls: [{at: Alder, departure: 12:00}, Birch]}
      - {name: late-up, calls: [{at: Birch, departure: 12:02}, Alder]}
"""
)


class Raises:
    calls = 0

    def solve(self, problem):
        self.calls += 1
        raise ZeroDivisionError(f"<call {self.calls}>")


class Silent:
    def solve(self, problem):
        return Answer(Status.NO_ANSWER, reason="out of ideas")


def simulate(**options):
    return sim.simulate(loads(scenario_text(TWO_MEETS)), **options)


def test_it_warns_once_with_the_first_error():
    with pytest.warns(RuntimeWarning, match="ZeroDivisionError: <call 1>") as caught:
        run = simulate(solver=Raises())
    assert len(caught) == 1 and run.summary.fallbacks == run.summary.solver_calls >= 2


@pytest.mark.filterwarnings("ignore:The solver failed")
def test_the_account_and_the_report_open_with_the_fallbacks():
    run = simulate(solver=Raises())
    heading, lines = account(run)[0]
    assert heading.startswith("Fallbacks") and "1 × ZeroDivisionError: <call 1>" in lines
    html = page(run, [])
    assert html.index("ZeroDivisionError: &lt;call 1&gt;") < html.index('<p class="outcome">')


def test_strict_raises_the_solvers_own_error():
    solver = Raises()
    with pytest.raises(ZeroDivisionError) as caught:
        simulate(solver=solver, strict=True)
    assert solver.calls == 1 and caught.traceback[-1].name == "solve"


def test_strict_stops_at_a_fallback_without_an_error_too():
    with pytest.raises(RuntimeError, match="out of ideas"):
        simulate(solver=Silent(), strict=True)


def test_a_solver_that_works_is_not_warned_of():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        run = simulate(solver="fcfs", strict=True)
    assert run.summary.solver_calls and not account(run)[0][0].startswith("Fallbacks")
