"""Studies: what a second worker gains, and what more replications cost in memory."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import table

STUDY = """
format: 1
scenario: {scenario}
disruptions: [{{random_delay: {{share: 0.5, mean: 5}}}}]
vary: {{solver: [fcfs, search]}}
"""


def _measure(scenario: str, replications: int, jobs: int) -> tuple[float, float]:
    """The command's seconds, start-up included, and the peak MB of the largest of its processes."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(STUDY.format(scenario=scenario))
        command = [sys.executable, "-m", "sim", "study", f"{folder}/study.yaml", "--out", f"{folder}/out"]
        command += ["--replications", str(replications), "--jobs", str(jobs), "--no-report"]
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise AssertionError("The study failed.")
        return time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def workers(replications: int = 200) -> None:
    _measure("paper", 1, 1)  # So that neither is charged for compiling.
    one, two = (_measure("single-track", replications, jobs)[0] for jobs in (1, 2))
    table(["Runs", "One worker, s", "Two workers, s", "Speed ×"], [[2 * replications, one, two, one / two]])


def memory(counts: tuple[int, ...] = (100, 1000, 10_000)) -> None:
    def rows() -> Iterator[list[object]]:
        first = None
        for replications in counts:
            seconds, peak = _measure("paper", replications, 2)
            first = first or peak
            yield [replications, seconds, peak, peak / first]

    _measure("paper", 1, 1)
    table(["Replications", "Seconds", "Peak MB", "Peak ×"], rows())
