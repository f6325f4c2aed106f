"""How a journey's new route differs from its old one, train by train."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import groupby

from optimizer.forecast.journey import Journey
from optimizer.loop.decision import Reroute
from scenarios.timetable import Route


def differences(now: int, old: Route, journey: Journey) -> Iterator[Reroute]:
    """A train is compared with its former route if that began at the same call, else with its timetable."""
    before = {start: steps for route in (journey.duty.route, old) for start, steps in _by_train(route)}
    for (train, due), steps in _by_train(journey.route):
        was, blocks = _in_common(before.get((train, due), ()), steps)
        shared = min(len(was), len(blocks))
        if was[:shared] != blocks[:shared]:  # A route that only stops short, or goes on, is no other route.
            changes = [
                op for op in SequenceMatcher(None, was, blocks, False).get_opcodes() if op[0] != "equal"
            ]
            leaves = tuple(block for _, a, b, _, _ in changes for block in was[a:b])
            yield Reroute(
                now, train, leaves, tuple(block for _, _, _, a, b in changes for block in blocks[a:b])
            )


def _by_train(route: Route) -> Iterator[tuple[tuple[str, int | None], Route]]:
    for train, own in groupby(route, lambda step: step.train):
        steps = tuple(own)
        yield (train, steps[0].due), steps


def _in_common(*routes: Route) -> list[list[str]]:
    """The blocks of each, without the legs that a measure takes out of the other."""
    ends = [route[-1].leg - route[0].leg for route in routes if route and route[-1].call == "end"]
    last = min(ends, default=None)
    return [
        [
            step.block
            for step in route
            if last is None or (step.leg - route[0].leg, not step.waypoint) <= (last, False)
        ]
        for route in routes
    ]
