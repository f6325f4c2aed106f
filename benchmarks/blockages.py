"""What measures and single-line working save on Caltrain."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import scenarios
import sim
from benchmarks.common import data, table
from optimizer.measures import sets
from scenarios.importing import import_gtfs

LINE = "Palo Alto Caltrain-Menlo Park Caltrain"
BLOCKED = f"closure: {LINE}, from: 7:30, until: 9:30"
ONE_TRACK = f"closure: {LINE}/1, from: 9:00, until: 12:00"


def _rows(folder: Path) -> Iterator[list[object]]:
    calm = (folder / "scenario.yaml").read_text().replace("disruptions: []", "")

    def row(name: str, disruption: str, **options: object) -> list[object]:
        (folder / "day.yaml").write_text(f"{calm}\ndisruptions: [{{{disruption}}}]\n")
        run = sim.simulate(scenarios.load(folder / "day.yaml"), **options)
        run.save(folder / "run")
        if findings := sim.audit(folder / "run"):
            raise AssertionError(f"{name}: {findings[0]}")
        summary = run.summary
        return [name, summary.cost, summary.cancelled_calls, summary.short_turns, summary.wall_seconds]

    yield row("Blocked, waiting", BLOCKED)
    with patch.object(sets, "PARTNERS", 0):
        yield row("`--cancel` without turns", BLOCKED, cancel=True)
        yield row("The same, at ten times the effort", BLOCKED, cancel=True, effort=10)
    yield row("`--cancel`", BLOCKED, cancel=True)
    yield row("One track closed, waiting", ONE_TRACK)
    yield row("`single_line: yes`", f"{ONE_TRACK}, single_line: yes")


def caltrain() -> None:
    with tempfile.TemporaryDirectory() as folder:
        import_gtfs(data("gtfs", "caltrain.zip"), date="2017-07-18", tracks="fewest", turnarounds=False).save(
            folder
        )
        table(["Caltrain", "Cost", "Legs not run", "Turns", "Seconds"], _rows(Path(folder)))
