"""`search` against the general solvers, on the reference problems."""

import csv
import time
from collections.abc import Iterator
from statistics import geometric_mean

import pulp

import optimizer
from benchmarks.common import data, table
from optimizer import Problem, Status
from optimizer.solvers.ilp import big_m_model

CAP = 60  # Seconds.


def _problems(*families: str) -> Iterator[tuple[Problem, float]]:
    with data("problems", "reference.csv").open() as file:
        for row in csv.DictReader(file):
            if row["name"].startswith(families):
                yield (
                    optimizer.load_problem(data("problems", f"{row['name']}.json")),
                    float(row["best_known"]),
                )


def _seconds(problem: Problem, solver: str, optimum: float, *, prove: bool) -> float:
    """The time to prove the optimum or to reach it, or else the cap."""
    options = {"time_limit": CAP} if prove else {"time_limit": CAP, "target": optimum}
    solution = optimizer.solve(problem, solver, solver_options=options)
    if solution.status is Status.OPTIMAL and solution.objective != optimum:
        raise AssertionError(f"{solver} calls {solution.objective} optimal on {problem.name}")
    reached = solution.status is Status.OPTIMAL if prove else solution.objective == optimum
    return min(CAP, solution.seconds) if reached else CAP


def _plain_cbc(problem: Problem) -> float:
    began = time.perf_counter()
    model = big_m_model(problem)[0]
    model.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=CAP, threads=1))
    return min(CAP, time.perf_counter() - began) if model.sol_status == pulp.LpSolutionOptimal else CAP


def proofs() -> None:
    names = ["`search`", "`cpsat`", "`ilp`", "Plain CBC"]
    rows = {
        problem.name: [
            *(_seconds(problem, solver, optimum, prove=True) for solver in ("search", "cpsat", "ilp")),
            _plain_cbc(problem),
        ]
        for problem, optimum in _problems("network", "line1", "line3")
    }
    table(["Problem", *(f"{n}, ms" for n in names)], ([n, *(1000 * s for s in r)] for n, r in rows.items()))
    columns = list(zip(*rows.values(), strict=True))
    table(
        ["Solver", "Proven", "Geometric mean, ms", "Times as long as `search`"],
        (
            [name, sum(s < CAP for s in column), 1000 * mean, mean / geometric_mean(columns[0])]
            for name, column in zip(names, columns, strict=True)
            for mean in [geometric_mean(column)]
        ),
    )


def optima() -> None:
    def rows() -> Iterator[list[object]]:
        for problem, optimum in _problems("line2"):
            ours, theirs = (_seconds(problem, solver, optimum, prove=False) for solver in ("search", "cpsat"))
            yield [problem.name, 1000 * ours, 1000 * theirs, theirs / ours]

    table(["Problem", "`search`, ms", "`cpsat`, ms", "Ratio"], rows())
