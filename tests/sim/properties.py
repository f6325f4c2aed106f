"""What must hold on any railway. Each check takes a seed, and returns what it finds wrong.

The tests try a few seeds. `python -m tests.sim.properties 0 20000` tries that range, the checks in turn,
or those that are named after it.
"""

import random
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import sim
from scenarios import Closure
from tests.sim.lines import eventful_line, every_set, random_line
from tests.sim.railways import random_scenario

STRANDED_FOR = ("closure of", "in its way", "needs the rolling stock")


def _lasting(disruption):
    return isinstance(disruption, Closure) and disruption.until is None


def faults_of(run):
    with tempfile.TemporaryDirectory() as folder:
        run.save(folder)
        faults = [str(finding) for finding in sim.audit(folder)]
    stranded = run.summary.stranded_trains
    if stranded and not any(map(_lasting, run.scenario.disruptions)):
        faults.append(f"every disruption ends, yet {stranded}")
    faults += [why for why in stranded.values() if not any(words in why for words in STRANDED_FOR)]
    sums = Counter()
    for row in run.rows("delays"):
        sums[row.train] += row.seconds
        if (row.seconds < 0) != (row.kind == "recovered") or not row.root:
            faults.append(f"no cause in {row}")
    late = Counter()
    for row, after in pairwise([*(row for row in run.rows("movements") if row.late is not None), None]):
        if row.call == "end" or not after or after.train != row.train:
            late[row.train] += row.late
    if sums != late:
        faults.append("the delays do not add up")
    return faults


def options_of(seed):
    rng = random.Random(f"options/{seed}")
    return {
        "solver": rng.choice(["search"] * 4 + ["fcfs", "fcfs", "flfs", "timetable", "keep"]),
        "reroute": rng.choice(["best", "best", "paper", "off"]),
        "horizon": rng.choice([0, 5, 60, "all"]),
        "frozen": rng.choice([0, 0, 10]),
        "latency": rng.choice([0, 0, 0.5, 4]),
        "estimate_factor": rng.choice([1, 0.1, 0.4, 2]),
        "seed": seed,
        **rng.choice([{}, {}, {"period": 7}, {"period": 7, "replan": "period"}]),
    }


def safe_however_it_is_dispatched(seed):
    return faults_of(sim.simulate(random_scenario(seed), **options_of(seed)))


def safe_with_measures_and_connections(seed):
    rng = random.Random(f"measures/{seed}")
    scenario = rng.choice([eventful_line, eventful_line, random_scenario])(seed)
    options = {
        "cancel": rng.random() < 0.7,
        "missed_call": rng.choice([2, 30]),
        "turnaround": rng.choice([0, 5, 12]),
    }
    return faults_of(
        sim.simulate(scenario, **options_of(seed), **options, hindsight=rng.random() < 0.1, effort=0.2)
    )


def cancelling_never_costs_more(seed):
    scenario, solver = random_line(seed), random.Random(seed).choice(["search"] * 4 + ["fcfs"])
    waiting, cancelling, dear = (
        sim.simulate(scenario, solver=solver, horizon="all", **options)
        for options in ({}, {"cancel": True}, {"cancel": True, "missed_call": 1e6})
    )
    costs = cancelling.summary.cost, waiting.summary.cost
    faults = faults_of(cancelling) + [f"it costs {costs[0]}, and waiting {costs[1]}"] * (costs[0] > costs[1])
    return faults + [f"at any price it takes {row}" for row in dear.rows("measures")]


def chooses_the_best_measures(seed, most_trains=2):
    """Against a run of each set that can be stated. The closure is known from the start, as those are."""
    scenario = random_line(seed, most_stations=4, most_trains=most_trains)
    scenario = scenario.disrupted_by([replace(scenario.disruptions[0], known_at=0)])
    options = {"horizon": "all", "missed_call": random.Random(seed).choice([5, 15, 30])}
    cost = sim.simulate(scenario, cancel=True, **options).summary.cost
    runs = ((sim.simulate(replace(scenario, measures=each), **options), each) for each in every_set(scenario))
    best, measures = min(((run.summary.cost, each) for run, each in runs), key=lambda pair: pair[0])
    return [f"it costs {cost}, and {best} with {measures}"] * (abs(cost - best) > 1e-6)


def strands_no_more_than_fcfs(seed):
    scenario = random_scenario(seed)
    rng = random.Random(f"closure/{seed}")
    block = rng.choice([step.block for train in scenario.trains.values() for step in train.steps])
    disruptions = [*scenario.disruptions, Closure((block,), rng.choice([None, rng.randrange(1500)]))]
    known = [replace(d, known_at=-3600, estimate=None) if _lasting(d) else d for d in disruptions]
    runs = [sim.simulate(scenario.disrupted_by(known), solver=solver) for solver in ("search", "fcfs")]
    ours, rule = (run.summary.stranded for run in runs)
    return faults_of(runs[0]) + [f"strands {ours}, and fcfs {rule}"] * (ours > rule)


def hindsight_is_no_worse(seed):
    scenario = replace(random_scenario(seed), wait_at="signals")
    runs = [sim.simulate(scenario, hindsight=hindsight) for hindsight in (True, False)]
    wise, usual = ((run.summary.stranded, run.summary.weighted_delay) for run in runs)
    # With a train stranded, the two runs need not have made the same calls.
    worse = wise[0] > usual[0] or (not usual[0] and wise[1] > 1.02 * usual[1] + 1e-6)
    return faults_of(runs[0]) + [f"hindsight has {wise}, and the ordinary run {usual}"] * worse


CHECKS = [safe_however_it_is_dispatched, strands_no_more_than_fcfs, hindsight_is_no_worse]
BLOCKAGE_CHECKS = [safe_with_measures_and_connections, cancelling_never_costs_more]


def try_seeds(checks, by_name):
    warnings.simplefilter("ignore")
    failed, checks = 0, [by_name[name] for name in sys.argv[3:]] or checks
    for seed in range(*map(int, sys.argv[1:3])):
        check = checks[seed % len(checks)]
        try:
            faults = check(seed)
        except Exception:
            faults = [traceback.format_exc(-3)]
        if faults:
            failed += 1
            print(seed, check.__name__, *faults[:3], flush=True)
    sys.exit(f"{failed} seeds failed." if failed else 0)


if __name__ == "__main__":
    try_seeds(CHECKS, globals())
