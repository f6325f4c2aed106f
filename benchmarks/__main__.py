"""python -m benchmarks [NAME ...] runs the named comparisons, or all of them."""

import sys

from benchmarks import days, qubo, solvers, studies
from benchmarks.common import NoData

COMPARISONS = {
    "proofs": solvers.proofs,
    "optima": solvers.optima,
    "silesia": days.silesia,
    "undisturbed": days.undisturbed,
    "scaling": days.scaling,
    "national": days.national,
    "help": days.start_up,
    "workers": studies.workers,
    "replications": studies.memory,
    "encodings": qubo.encodings,
    "growth": qubo.growth,
    "annealing": qubo.annealing,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(COMPARISONS)
    if unknown := [name for name in names if name not in COMPARISONS]:
        sys.exit(f"There is no comparison {unknown[0]!r}. Choose from: {', '.join(COMPARISONS)}.")
    for name in names:
        print(f"## {name}\n", flush=True)
        try:
            COMPARISONS[name]()
        except NoData as reason:
            print(f"Skipped: {reason}.\n")
