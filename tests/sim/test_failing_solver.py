"""A solver that fails is heard."""

import subprocess
import sys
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
    assert html.index("ZeroDivisionError: &lt;call 1&gt;") < html.index('<div class="overview">')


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


FAILING_COMMAND = """
import sim.cli, sim.study.workers
from optimizer.solvers import make_solver

def fail(self, problem):
    raise ValueError("two\\nlines")

type(make_solver("fcfs", {}, 0)).solve = fail
sim.study.workers.START_METHOD = "spawn"  # Such a worker inherits nothing from the command.
if __name__ == "__main__":
    sim.cli.main()
"""


@pytest.mark.parametrize("command", ["run meet.yaml --solver fcfs", "study study.yaml --jobs 2"])
def test_a_command_warns_in_one_plain_line(command, tmp_path):
    (tmp_path / "failing.py").write_text(FAILING_COMMAND)
    (tmp_path / "meet.yaml").write_text(scenario_text(MEET))
    (tmp_path / "study.yaml").write_text(
        "format: 1\nscenario: meet.yaml\noptions: {solver: fcfs}\nreplications: 2\n"
    )
    line = [sys.executable, "failing.py", *command.split(), "--no-report", "--out", "out"]
    (warning,) = set(subprocess.run(line, cwd=tmp_path, capture_output=True, text=True).stderr.splitlines())
    assert warning.startswith("Warning: The solver failed") and "two lines" in warning
