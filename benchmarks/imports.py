"""What `import turnout` costs, against importing typer."""

import subprocess
import sys

from benchmarks.common import table

TRIES = 15


def against_typer() -> None:
    ours, typers = _milliseconds("turnout"), _milliseconds("typer")
    table(["`import turnout`, ms", "`import typer`, ms", "Ratio"], [[ours, typers, ours / typers]])


def _milliseconds(module: str) -> float:
    """The quickest import in a new process, without Python's own start."""
    code = f"from time import perf_counter as now; began = now(); import {module}; print(now() - began)"
    return 1000 * min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(TRIES))
