"""Which trips share rolling stock."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from scenarios.importing.mending import Service
from scenarios.importing.published import Notes


def circulation(services: Iterable[Service], notes: Notes) -> dict[str, str]:
    """For each service that takes over rolling stock, the one that brings it."""
    turns, continues = defaultdict(list), {}
    for service in services:
        if service.vehicle:
            turns[service.vehicle].append(service)
    for before, after in (pair for turn in turns.values() for pair in pairwise(turn)):
        end, start, case = before.calls[-1], after.calls[0], f"{before.name} and {after.name}"
        if start.departure < end.arrival:
            notes.add(
                "Rolling stock not passed on, as the timetable contradicts itself: the trips overlap", case
            )
        elif start.station != end.station:
            notes.add("Rolling stock not passed on, as the trips do not meet at one station", case)
        else:
            continues[after.name] = before.name
    return continues
