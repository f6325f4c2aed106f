"""The two encodings against each other, and annealing against random bits."""

import math
import time
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

import dimod
import dwave.graphs
import minorminer
import neal
import numpy as np

import optimizer
import scenarios
import sim
from benchmarks.common import data, table
from optimizer import Choice, Event, Problem
from optimizer.qubo.annealing import Encoding
from optimizer.qubo.grids import full_grid
from optimizer.schedule import TOLERANCE, broken_choices, cost, keeps

READS = 1000
MOST_SAMPLED, MOST_EMBEDDED = 3000, 250  # Bits.
COLUMNS = ["Encoding", "Bits", "Couplers", "Qubits", "Optimal reads", "Time to solution, ms"]


@cache
def _pegasus() -> Any:
    return dwave.graphs.pegasus_graph(16)


def _measure(problem: Problem, encoding: str) -> list[object]:
    encoded = Encoding(encoding=encoding).encode(problem, full_grid(problem))  # type: ignore[arg-type]
    bqm = encoded.bqm
    qubits = share = to_solution = None
    if bqm.num_variables <= MOST_EMBEDDED:
        source = [*bqm.quadratic, *((bit, bit) for bit in bqm.variables)]
        chains = minorminer.find_embedding(source, _pegasus(), random_seed=0, tries=1, chainlength_patience=3)
        qubits = sum(map(len, chains.values())) or None
    if bqm.num_variables <= MOST_SAMPLED:
        optimum, began = optimizer.solve(problem, "ilp").objective or 0, time.perf_counter()
        samples = neal.SimulatedAnnealingSampler().sample(bqm, num_reads=READS, seed=0)
        seconds = (time.perf_counter() - began) / READS
        times, valid = encoded.decode(samples.record.sample[:, np.argsort(list(samples.variables))])
        hits = sum(
            cost(problem, read) <= optimum + TOLERANCE
            and keeps(read, problem.precedences)
            and not broken_choices(problem, read)
            for read in times[valid].tolist()
        )
        share = f"{hits / READS:.1%}"
        if hits:  # The time that the reads take which hit the optimum with a chance of 99%.
            to_solution = 1000 * seconds * max(1, math.log(0.01) / math.log(max(1e-9, 1 - hits / READS)))
    return [encoding, bqm.num_variables, bqm.num_interactions, qubits, share, to_solution]


def encodings() -> None:
    names = [f"paper-{name}" for name in ("default", "rerouted", "4-trains", "5-trains")]
    problems = [optimizer.load_problem(data("problems", f"{name}.json")) for name in names]
    table(["Problem", *COLUMNS], ([p.name, *_measure(p, e)] for p in problems for e in ("paper", "compact")))


def metro(trains: int, stations: int, d_max: int, directions: int = 1) -> Problem:
    """Trains two minutes apart, with a minute to run and one to stop. The first is 3 minutes late."""
    events: list[Event] = []
    precedences, choices = [], []
    for direction in range(directions):
        first = len(events)
        for train in range(trains):
            for station in range(stations):
                earliest = 2 * train + 2 * station + (3 if train == 0 else 0)
                events.append(Event(f"{direction}/{train}", str(station), earliest, earliest + d_max, 1))
            precedences += [(a, b, 2) for a, b in pairwise(range(len(events) - stations, len(events)))]
        for one in range(first, len(events), stations):
            for other in range(one + stations, len(events), stations):
                if events[other].earliest - events[one].earliest < d_max + 2:
                    leaving = [((one, 0, one, 2), (other, 0, other, 2))]
                    platforms = [
                        ((one + s - 1, 1, one + s, 1), (other + s - 1, 1, other + s, 1))
                        for s in range(1, stations)
                    ]
                    choices.append(Choice.of_clashes("headway", leaving + platforms))
    return Problem(tuple(events), tuple(precedences), tuple(choices), tick_seconds=60)


def growth() -> None:
    sizes = [
        (2, 3, 5, 1),
        (3, 3, 5, 1),
        (4, 3, 5, 1),
        (8, 3, 5, 1),
        (2, 3, 3, 1),
        (2, 3, 10, 1),
        (30, 20, 5, 2),
    ]
    rows = (
        [size[0] * size[3], size[1], size[2], *_measure(metro(*size), encoding)]
        for size in sizes
        for encoding in ("paper", "compact")
    )
    table(["Trains", "Stations", "d_max", *COLUMNS], rows)


def annealing() -> None:
    def rows() -> Iterator[list[object]]:
        cases = [scenarios.load(data("silesia", f"case-{number}.yaml")) for number in range(4)]
        for scenario in [*cases, scenarios.load("metro")]:
            row: list[object] = [scenario.name]
            for solver, reroute in runs:
                summary = sim.simulate(scenario, solver=solver, reroute=reroute, horizon="all").summary
                row.append(f"{summary.weighted_delay:g} ({summary.wall_seconds:.0f} s)")
            yield row

    runs = [
        ("ilp", "off"),
        ("neal", "off"),
        (dimod.RandomSampler(), "off"),
        ("fcfs", "off"),
        ("neal", "best"),
        ("keep", "best"),
    ]
    rerouting = ["`neal` with rerouting", "`keep` with rerouting"]
    table(["Scenario", "`ilp`", "`neal`", "Random bits", "`fcfs`", *rerouting], rows())
