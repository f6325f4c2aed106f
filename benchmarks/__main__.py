"""python -m benchmarks [NAME ...] runs the named comparisons, or all but `displib`, which takes flags."""

import subprocess
import sys
from importlib import import_module

from benchmarks.common import NoData

COMPARISONS = {
    "proofs": "solvers.proofs",
    "optima": "solvers.optima",
    "silesia": "days.silesia",
    "undisturbed": "days.undisturbed",
    "scaling": "days.scaling",
    "national": "days.national",
    "release": "release.compare",
    "queue": "release.queue",
    "blockages": "blockages.caltrain",
    "validation": "validation.halves",
    "workers": "studies.workers",
    "replications": "studies.memory",
    "help": "days.start_up",
    "import": "imports.against_typer",
    "environment": "environment.decisions",
    "encodings": "qubo.encodings",
    "growth": "qubo.growth",
    "annealing": "qubo.annealing",
    "displib": "displib.compare",
}

if __name__ == "__main__":
    names = sys.argv[1:] or [name for name in COMPARISONS if name != "displib"]
    arguments = []
    if names[0] == "displib" and names[1:] and names[1].startswith("-"):
        names, arguments = names[:1], [names[1:]]
    if unknown := [name for name in names if name not in COMPARISONS]:
        sys.exit(f"There is no comparison {unknown[0]!r}. Choose from: {', '.join(COMPARISONS)}.")
    if len(names) > 1:
        # A process's peak memory starts at its parent's, so none may have run anything before.
        sys.exit(max(subprocess.run([sys.executable, "-m", "benchmarks", name]).returncode for name in names))
    print(f"## {names[0]}\n", flush=True)
    module, function = COMPARISONS[names[0]].split(".")
    try:
        getattr(import_module(f"benchmarks.{module}"), function)(*arguments)
    except NoData as reason:
        print(f"Skipped: {reason}.\n")
