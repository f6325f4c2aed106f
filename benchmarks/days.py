"""Whole runs: their quality on a real network, and what a large day costs."""

import csv
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import simpy

import scenarios
import sim
from benchmarks.common import data, table
from benchmarks.corridor import corridor
from scenarios.timetable import Duty
from sim.record.run import Summary

SOLVERS = ("keep", "fcfs", "neal", "ilp", "search")
REFERENCES = {"off": "fixed_routes_optimum", "best": "best_known_with_rerouting"}


def silesia() -> None:
    with data("silesia", "reference.csv").open() as file:
        cases = {row["case"]: row for row in csv.DictReader(file)}

    def run(case: str, solver: str, reroute: str, seed: int = 0) -> Summary:
        scenario = scenarios.load(data("silesia", f"{case}.yaml"))
        return sim.simulate(scenario, solver=solver, reroute=reroute, horizon="all", seed=seed).summary

    def by_solver() -> Iterator[list[object]]:
        for (reroute, column), case in product(REFERENCES.items(), cases):
            runs = {solver: run(case, solver, reroute) for solver in SOLVERS}
            delays = [f"{summary.weighted_delay:g}" for summary in runs.values()]
            search, reference = runs["search"], float(cases[case][column])
            gap = f"{search.weighted_delay / reference - 1:+.1%}"
            yield [reroute, case, *delays, f"{reference:g}", gap, search.wall_seconds]

    def by_seed() -> Iterator[list[object]]:
        for case in list(cases)[-2:]:
            delays = [f"{run(case, 'search', 'best', seed).weighted_delay:g}" for seed in range(5)]
            yield [case, *delays, cases[case][REFERENCES["best"]]]

    sim.simulate(scenarios.load("paper"))
    solvers = [f"`{solver}`" for solver in SOLVERS]
    table(["Rerouting", "Case", *solvers, "Reference", "Gap of `search`", "Its seconds"], by_solver())
    table(["Case", *(f"Seed {seed}" for seed in range(5)), "Reference"], by_seed())


def _bare(scenario: scenarios.Scenario) -> None:
    env = simpy.Environment()
    blocks = {name: simpy.Resource(env) for name in scenario.network.blocks}

    def drive(duty: Duty) -> Iterator[simpy.Event]:
        yield env.timeout(duty.entry)
        for step in duty.route:
            with blocks[step.block].request() as request:
                yield request
                yield env.timeout(max(0, (step.due or 0) - env.now))

    for duty in scenario.duties:
        env.process(drive(duty))
    env.run()


def _fastest(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def undisturbed() -> None:
    day = corridor(10, 50, disturbed=False)
    if sim.simulate(day).summary.solver_calls:
        raise AssertionError("The corridor's timetable has conflicts.")
    ours, bare = _fastest(lambda: sim.simulate(day)), _fastest(lambda: _bare(day))
    steps = sum(len(duty.route) for duty in day.duties)
    table(
        ["Trains", "Steps", "turnout, s", "Bare SimPy, s", "Ratio"],
        [[len(day.trains), steps, ours, bare, ours / bare]],
    )


def _peak() -> float:
    """This process's greatest memory so far, in MB."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _disturbed(sections: int, periods: int) -> list[float]:
    sim.simulate(scenarios.load("paper"))
    before = _peak()
    summary = sim.simulate(corridor(sections, periods, disturbed=True)).summary
    return [summary.trains, summary.solver_calls, summary.wall_seconds, _peak(), _peak() - before]


def scaling() -> None:
    def rows() -> Iterator[list[object]]:
        first = None
        for name, size in (
            ("Base", (2, 25)),
            ("Ten times the hours", (2, 250)),
            ("Ten times the length", (20, 25)),
        ):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                row = fresh.submit(_disturbed, *size).result()
            first = first or row
            yield [name, *row, *(row[column] / first[column] for column in (2, 3, 4))]

    columns = ["Trains", "Solver calls", "Seconds", "Peak MB", "MB added", "Time ×", "Peak ×", "Added ×"]
    table(["Corridor", *columns], rows())


def _national(solver: str, reroute: str) -> list[object]:
    sim.simulate(scenarios.load("paper"), solver=solver)  # Compiling is not part of the day.
    began = time.perf_counter()
    feed = data("gtfs", "romania.zip")
    scenario = scenarios.import_gtfs(feed, "2026-06-16", tracks="fewest", turnarounds=False).scenario
    imported = time.perf_counter() - began
    calm = sim.simulate(scenario, solver=solver, reroute=reroute).summary
    disturbed = scenario.disrupted_by([scenarios.RandomDisruption("entry", 0.1, mean=600)])
    run = sim.simulate(disturbed, solver=solver, reroute=reroute)
    summary, peak = run.summary, _peak()
    with tempfile.TemporaryDirectory() as folder:
        run.save(folder)
        faults = len(sim.audit(folder))
    seconds = [imported, calm.wall_seconds, summary.wall_seconds, summary.wall_seconds / calm.wall_seconds]
    return [solver, reroute, summary.finished, faults, summary.additional_delay, *seconds, peak]


def national() -> None:
    def rows() -> Iterator[list[object]]:
        # Rerouting is stated, as its default differs between the optimizer and a rule.
        for reroute, solver in product(("off", "best"), ("search", "fcfs")):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                yield fresh.submit(_national, solver, reroute).result()

    data("gtfs", "romania.zip")
    seconds = ["Import, s", "Undisturbed, s", "Disturbed, s", "Ratio"]
    table(
        ["Solver", "Rerouting", "Finished", "Audit faults", "Additional delay", *seconds, "Peak MB"], rows()
    )


def start_up() -> None:
    def seconds(*arguments: str) -> float:
        return _fastest(lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True))

    ours, bare = seconds("-m", "sim", "--help"), seconds("-c", "import typer")
    table(["`turnout --help`, s", "Importing typer, s", "Ratio"], [[ours, bare, ours / bare]])
