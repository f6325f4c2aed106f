"""A user's solver, named as `module:Name`."""

import json
import shutil
import sys
from pathlib import Path

import pytest

import optimizer
import sim
from optimizer.schedule import schedule
from optimizer.solvers import make_solver
from scenarios import InputError

MINE = """
from __future__ import annotations
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from optimizer import Answer, Status

if TYPE_CHECKING:
    from nowhere import Model

Path("imported").touch()


@dataclass
class Keep:
    depth: int = 1
    mode: Literal["a", "b"] = "a"
    seed: int = 0

    def solve(self, problem):
        return Answer(Status.FEASIBLE, problem.start or (True,) * len(problem.choices))


class Plain(Keep):
    def __init__(self, size, /, bias=0, fast=False, model: Model = None, like: Keep | None = None, **more):
        self.got = size, bias, fast, model, like, more


class Router:
    def route(self, problem): ...


def make(depth: int = 2):
    return Keep(10 // depth)


def nothing(): ...


ready = Keep(7)
number = 3
"""
STUDY = """
format: 1
scenario: ../meet.yaml
disruptions: [{random_delay: {share: 1, mean: 5}}]
options: {reroute: off}
vary: {solver: [fcfs, "mine:Keep"], solver.depth: [1, 2]}
"""


@pytest.fixture(autouse=True)
def mine(turnout, monkeypatch):
    monkeypatch.setattr(sys, "path", [each for each in sys.path if each])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("mine.py").write_text(MINE)
    yield
    forget()


def forget():
    for name in "mine", "lab", "lab.mine":
        sys.modules.pop(name, None)
    Path("imported").unlink(missing_ok=True)


def beside_a_study():
    Path("lab").mkdir()
    Path("mine.py").rename("lab/mine.py")
    Path("lab/study.yaml").write_text(STUDY)


def test_options_and_the_seed_reach_the_constructor():
    assert vars(make_solver("mine:Keep", {"depth": "3"}, seed=5)) == {"depth": 3, "mode": "a", "seed": 5}
    assert make_solver("mine:make", {"depth": "5"}).depth == 2
    options = {"size": "9", "bias": "0.5", "fast": "yes", "model": "m", "any-other": "1"}
    assert make_solver("mine:Plain", options, seed=5).got == ("9", 0.5, True, "m", None, {"any_other": "1"})


def test_an_instance_is_copied_for_each_run():
    make_solver("mine:ready").depth = 0
    assert make_solver("mine:ready").depth == 7


def test_a_solver_may_route_instead():
    router = make_solver("mine:Router")
    assert make_solver(router) is router


def test_a_sampler_takes_the_options_of_annealing():
    made = make_solver("dimod:RandomSampler", {"reads": "3"}, seed=4)
    assert (type(made.sampler).__name__, made.reads, made.seed) == ("RandomSampler", 3, 4)


def test_the_commands_take_the_name(turnout):
    assert json.loads(turnout("solve meet.json --solver mine:Keep -o depth=2").out)["status"] == "feasible"
    assert turnout("run meet.yaml --solver mine:Keep -o depth=2 --out run --no-report").status == 0
    forget()
    assert sim.load_run("run").summary.solver == "mine:Keep"
    assert sim.audit("run") == []
    assert not Path("imported").exists()


def test_a_module_in_a_package():
    beside_a_study()
    assert make_solver("lab.mine:Keep").depth == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("yours:Keep", "There is no module 'yours'"),
        ("mine:Kep", "has no 'Kep'. Did you mean 'Keep'?"),
        ("mine.py:Keep", "`package.module:Name`"),
        ("mine.Keep", "`package.module:Name`"),
        ("mine:", "`package.module:Name`"),
        ("own:Keep", "for an object"),
        ("mine:number", "is a int"),
        ("mine:Path", "a class with neither method"),
        ("mine:nothing", "returns a NoneType"),
        ("mine:Plain", "needs the option 'size'"),
        ("mine:Keep -o dept=1", "Did you mean 'depth'?"),
        ("mine:Keep -o mode=c", "cannot take 'c' as `mode`"),
        ("mine:ready -o depth=1", "has no option 'depth'"),
        ("mine:make -o depth=0", "cannot be made: ZeroDivisionError"),
    ],
)
def test_what_is_refused(turnout, words, message):
    status, _, err = turnout(f"solve meet.json --solver {words}")
    assert (status, message in err) == (2, True), err


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("\nimport nowhere", r"No module named 'nowhere' \(.*mine.py:2\)"),
        ("def (", r"SyntaxError: .*mine.py, line 1"),
        ("raise SystemExit(3)", "SystemExit: 3"),
    ],
)
def test_a_module_that_fails_on_import(code, message):
    Path("mine.py").write_text(code)
    with pytest.raises(InputError, match=f"fails on import.*{message}"):
        make_solver("mine:Keep")


def test_a_module_is_not_taken_for_another_of_its_name():
    Path("json.py").write_text(MINE)
    with pytest.raises(InputError, match="has the same name"):
        make_solver("json:Keep")


def test_a_study_imports_the_module_beside_it_only_to_run(turnout, monkeypatch):
    beside_a_study()
    study = sim.load_study("lab/study.yaml")
    assert not Path("imported").exists()
    summary = sim.run_study(study, "out", jobs=2).summary
    assert (list(summary.solver), summary.failures.sum()) == (["fcfs", "mine:Keep", "mine:Keep"], 0)

    forget()
    monkeypatch.setattr(sys, "path", [each for each in sys.path if not each.endswith("lab")])
    assert len(sim.load_study("out").rows) == len(sim.load_study_result("out").study.rows) == 3
    assert turnout("report out").status == 0
    assert not Path("imported").exists()

    for name in "lab", "out":
        shutil.move(name, Path("moved", name))
    assert sim.load_study_result("moved/out").rerun(3).summary.options["solver_options"] == {"depth": "2"}


def test_a_resumed_study_notices_another_solver(turnout):
    beside_a_study()
    assert turnout("study lab/study.yaml --out out --jobs 1 --no-report").status == 0
    assert "3 were there already" in turnout("study out --out out --jobs 1 --replications 2 --no-report").out
    forget()
    Path("lab/mine.py").write_text(MINE.replace('= "a"', '= "b"'))
    for study in "out", "lab/study.yaml":
        assert "another solver of your own" in turnout(f"study {study} --out out").err


@pytest.mark.parametrize(("old", "new"), [("mine:", "yours:"), ("depth", "dept"), ("[1, 2]", "[1, x]")])
def test_a_study_is_refused_at_the_line_before_any_run(turnout, old, new):
    beside_a_study()
    Path("lab/study.yaml").write_text(STUDY.replace(old, new))
    status, _, err = turnout("study lab/study.yaml --out out")
    assert (status, "study.yaml:6: " in err, Path("out").exists()) == (2, True, False)


def test_a_solution_tells_how_each_choice_went():
    problem = optimizer.load_problem("meet.json")
    for solver in "search", "fcfs", "mine:Keep":
        solution = optimizer.solve(problem, solver)
        assert tuple(schedule(problem, solution.sides)) == solution.times
    assert optimizer.solve(problem, "keep").sides is None  # It has no plan to keep.
