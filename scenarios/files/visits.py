"""Which of a train's visits to a station is meant, where a file names none."""

from itertools import groupby
from pathlib import Path

from scenarios.scenario import Scenario

# Where runs and studies keep their scenarios: a pattern for the folder, and a file that marks the whole.
_RECORDS = (("scenario", "summary.json"), ("scenario", "study.json"), ("scenarios/*", "study.json"))


def first_call(scenario: Scenario, train: str, station: str) -> int:
    """The number of the first visit with a call, or else 1. No timetable shows the other visits."""
    blocks = scenario.network.blocks
    steps = scenario.trains[train].steps if train in scenario.trains else ()
    stays = groupby((step for step in steps if step.block in blocks), lambda step: blocks[step.block].station)
    calls = [any(step.call for step in stay) for name, stay in stays if name == station]
    return calls.index(True) + 1 if any(calls) else 1


def is_record(folder: Path) -> bool:
    """Whether a run or a study saved this scenario. Up to version 0.7 they left out every `visit: 1`."""
    folder = folder.resolve()
    return any(
        folder.match(pattern) and (folder.parents[pattern.count("/")] / mark).is_file()
        for pattern, mark in _RECORDS
    )
