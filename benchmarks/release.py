"""Heavy disruption, against the first release in the same run. It needs the clone's history."""

import json
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import sim
from benchmarks.common import NoData, data, table

RELEASE = "cdfbb20"
HERE = Path(__file__).parents[1]
PATIENCE = 200  # Seconds.
BLOCKAGE = "closure: Palo Alto Caltrain-Menlo Park Caltrain, from: 7:30, until: 9:30"


class Day(NamedTuple):
    name: str
    feed: str
    date: str
    disruption: str


DAYS = [
    Day("Caltrain, blocked", "caltrain", "2017-07-18", BLOCKAGE),
    Day("Hyderabad", "hyderabad", "2026-03-04", "random_delay: {share: 0.1, mean: 3}"),
    Day("Romania", "romania", "2026-06-16", "random_delay: {share: 0.1, mean: 10}"),
]
PATH = Day("PATH", "path", "2025-12-24", "random_delay: {share: 0.1, mean: 5}")
QUEUE = """
format: 1
stations: [A, B, C]
lines: [{{between: [A, B, C], tracks: double, blocks: 2, run: 4}}]
trains: [{{name: t, every: 3, count: {count}, calls: [{{at: A, departure: 7:00}}, {{at: B, stop: 30s}}, C]}}]
disruptions: [{{closure: B-C/1, from: 7:00, until: {hours}:{minutes:02}}}]
"""
# A small run comes first, so that neither side is charged for loading its compiled code.
RUN = """
import sys, scenarios, sim
sim.simulate(scenarios.load("single-track"))
sim.simulate(scenarios.load(sys.argv[1]), solver=sys.argv[2]).save(sys.argv[3])
"""


def _python(source: Path, *arguments: object, patience: float | None = None) -> None:
    command = [sys.executable, *map(str, arguments)]
    subprocess.run(command, cwd=source, check=True, stdout=subprocess.DEVNULL, timeout=patience)


def _run(source: Path, scenario: object, solver: str = "search") -> tuple[float, float]:
    """The seconds of the simulation alone, and its weighted delay."""
    with tempfile.TemporaryDirectory() as out:
        _python(source, "-c", RUN, scenario, solver, out, patience=PATIENCE)
        if findings := sim.audit(out):
            raise AssertionError(f"{scenario}: {findings[0]}")
        summary = json.loads(Path(out, "summary.json").read_text())
    return summary["wall_seconds"], summary["weighted_delay"]


def _imported(release: Path, day: Day) -> tuple[Path, Path]:
    """The day as the release imports it, undisturbed and disturbed."""
    folder, feed = release / day.feed, data("gtfs", f"{day.feed}.zip")
    _python(release, "-m", "sim", "import", "gtfs", feed, "--date", day.date, "--out", folder)
    calm, disturbed = folder / "scenario.yaml", folder / "disturbed.yaml"
    lines = [line for line in calm.read_text().splitlines() if not line.startswith("disruptions:")]
    disturbed.write_text("\n".join([*lines, f"disruptions: [{{{day.disruption}}}]\n"]))
    return calm, disturbed


def _study(source: Path) -> float:
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        _python(source, "-m", "sim", "study", "horizon", "--out", out, "--jobs", 1, "--no-report")
        return time.perf_counter() - began


def _rows(release: Path) -> Iterator[list[object]]:
    def row(name: str, old: tuple[float, float], new: tuple[float, float]) -> list[object]:
        return [name, old[0], new[0], old[0] / new[0], old[1], new[1]]

    yield row("`metro`", _run(release, "metro"), _run(HERE, "metro"))
    for day in DAYS:
        _, disturbed = _imported(release, day)
        yield row(day.name, _run(release, disturbed), _run(HERE, disturbed))
    calm, disturbed = _imported(release, PATH)
    undisturbed = _run(release, calm)
    for solver in ("search", "fcfs"):
        yield row(f"PATH under `{solver}`, against its calm day", undisturbed, _run(HERE, disturbed, solver))
    old, new = _study(release), _study(HERE)
    yield ["The study `horizon`", old, new, old / new, None, None]


def compare() -> None:
    with tempfile.TemporaryDirectory() as folder:
        release, archive = Path(folder), Path(folder, "release.tar")
        if subprocess.run(["git", "archive", "--output", archive, RELEASE], cwd=HERE).returncode:
            raise NoData(f"this is no clone with the commit {RELEASE}")
        with tarfile.open(archive) as files:
            files.extractall(release, filter="data")
        table(["Work", "Release, s", "Now, s", "Speed ×", "Release, delay", "Now, delay"], _rows(release))


def queue() -> None:
    def rows() -> Iterator[list[object]]:
        first = None
        for count in (40, 160):
            hours, minutes = divmod(7 * 60 + 3 * count, 60)
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "queue.yaml")
                path.write_text(QUEUE.format(count=count, hours=hours, minutes=minutes))
                seconds, delay = _run(HERE, path)
            first = first or seconds
            yield [count, delay, seconds, seconds / first]

    table(["Trains", "Weighted delay", "Seconds", "Time ×"], rows())
