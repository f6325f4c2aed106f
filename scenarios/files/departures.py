"""The trains that are due to leave a station, for a delay that names no train."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from scenarios.scenario import Scenario


class Departure(NamedTuple):
    time: int
    train: str
    visit: int


def departures(scenario: Scenario, station: str) -> list[Departure]:
    """Of the trains that call there and go on, in order of time."""
    return sorted(_departures(scenario, {b.name for b in scenario.network.station_blocks[station]}))


def _departures(scenario: Scenario, blocks: set[str]) -> Iterator[Departure]:
    for duty in scenario.duties:
        for train, route in groupby(duty.route, lambda step: step.train):
            stays = [list(steps) for _, steps in groupby(route, lambda step: step.block in blocks)]
            for visit, steps in enumerate((stay for stay in stays[:-1] if stay[0].block in blocks), 1):
                if call := next((step for step in steps if step.call), None):
                    yield Departure(call.due or 0, train, visit)
