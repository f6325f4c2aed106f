"""The search against CP-SAT on DISPLIB, each on one core. `solve` verifies every solution."""

import argparse
import csv
import json
from collections import defaultdict
from pathlib import Path
from statistics import mean

from benchmarks.common import data, table
from optimizer import displib


def compare(words=()):
    options = _parser().parse_args(words)
    with data("displib", "reference.csv").open() as file:
        best = {row["name"]: int(row["best_known"]) for row in csv.DictReader(file)}
    if unknown := [given for given in options.problems if not any(_matches(name, given) for name in best)]:
        raise SystemExit(f"There is no problem or family {unknown[0]!r} in reference.csv.")
    names = [name for name in best if any(_matches(name, given) for given in options.problems or [name])]
    columns = [(solver, limit) for solver in options.solvers for limit in sorted(options.limits)]
    costs = _earlier(options.results, options.seed)

    def rows():
        for name in names:
            for solver in options.solvers:
                limits = [limit for limit in sorted(options.limits) if (name, solver, limit) not in costs]
                for limit, cost in _run(name, solver, limits, best[name], options):
                    costs[name, solver, limit] = cost
                    if options.results:
                        row = {"problem": name, "solver": solver, "limit": limit, "seed": options.seed}
                        with options.results.open("a") as file:
                            print(json.dumps(row | {"cost": cost}), file=file)
            yield f"`{name}`", best[name], *(costs[name, *column] for column in columns)

    headings = [f"`{solver}`, {limit:g} s" for solver, limit in columns]
    table(["Problem", "Best known", *headings], rows())
    families = defaultdict(list)
    for name in names:
        families[f"`{name.partition('_')[0]}`"].append(name)
    print("The mean gap of the plans found, and in brackets how many are at or below the best known.\n")
    table(
        ["Family", "Problems", *headings],
        (
            [family, len(members), *(_gap([(costs[n, *c], best[n]) for n in members]) for c in columns)]
            for family, members in (families | {"All": names}).items()
        ),
    )
    if {"search", "cpsat"} <= set(options.solvers):
        short, long = min(options.limits), max(options.limits)
        pairs = [(costs[name, "search", short], costs[name, "cpsat", long]) for name in names]
        wins = sum(ours is not None and (theirs is None or ours <= theirs) for ours, theirs in pairs)
        print(f"`search` in {short:g} s is as good as `cpsat` in {long:g} s on {wins} of {len(names)}.\n")


def _parser():
    parser = argparse.ArgumentParser("python -m benchmarks displib", description=__doc__)
    add = parser.add_argument
    add("--problems", nargs="+", default=[], metavar="NAME", help="names, or families such as nor1")
    add("--solvers", nargs="+", default=["search", "cpsat"], choices=["search", "cpsat"])
    add("--limits", nargs="+", default=[1.0, 10.0, 60.0], type=float, metavar="SECONDS")
    add("--seed", type=int, default=0)
    add("--results", type=Path, metavar="FILE", help="add each result to it, and skip those that it has")
    add("--stop-early", action="store_true", help="give search no longer run once it has the best known")
    return parser


def _matches(name, given):
    return name == given or name.startswith(f"{given}_")


def _earlier(results, seed):
    rows = map(json.loads, results.read_text().splitlines()) if results and results.exists() else ()
    return {(row["problem"], row["solver"], row["limit"]): row["cost"] for row in rows if row["seed"] == seed}


def _run(name, solver, limits, best, options):
    """Each limit with its cost, which is None if there is no plan."""
    if not limits:
        return
    problem, found = displib.load_problem(data("displib", f"{name}.json.gz")), []

    def solve(limit):
        solution = displib.solve(
            problem,
            solver,
            solver_options={"time_limit": limit},
            seed=options.seed,
            progress=lambda *better: found.append(better),
        )
        if solution.reason == "interrupted":
            raise KeyboardInterrupt
        if solution.events is None and found:
            raise SystemExit(f"{name}, {solver}: {solution.reason}")
        return solution.objective

    if solver == "cpsat":
        final = solve(limits[-1])
        for limit in limits[:-1]:
            yield limit, min((cost for seconds, cost in found if seconds <= limit), default=None)
        yield limits[-1], final
        return
    cost = None
    for limit in limits:  # It cools over its time, so a short run is not the start of a long one.
        if not (options.stop_early and cost is not None and cost <= best):
            found.clear()
            cost = solve(limit)
        yield limit, cost


def _gap(pairs):
    """Where the best known is 0 there is no ratio, so a miss is given as its cost."""
    plans = [(cost, best) for cost, best in pairs if cost is not None]
    if not plans:
        return "no plan"
    gaps = [cost / best - 1 if best else 0 for cost, best in plans if best or not cost]
    parts = [f"{mean(gaps):.1%}"] if gaps else []
    if over := [cost for cost, best in plans if cost and not best]:
        parts.append(f"{len(over)} above 0 by {sum(over):,} in all")
    if len(plans) < len(pairs):
        parts.append(f"{len(pairs) - len(plans)} with no plan")
    return f"{', '.join(parts)} ({sum(cost <= best for cost, best in plans)})"
