"""DISPLIB, the public benchmark for train dispatching: its files and rules, two solvers, and an export."""

from optimizer.displib.export import Export, from_scenario
from optimizer.displib.files import load_problem, load_solution, save_problem, save_solution
from optimizer.displib.problem import Component, Event, Operation, Problem, Progress, Solution
from optimizer.displib.rules import Verdict, verify
from optimizer.displib.solving import solve

__all__ = [
    "Component",
    "Event",
    "Export",
    "Operation",
    "Problem",
    "Progress",
    "Solution",
    "Verdict",
    "from_scenario",
    "load_problem",
    "load_solution",
    "save_problem",
    "save_solution",
    "solve",
    "verify",
]
