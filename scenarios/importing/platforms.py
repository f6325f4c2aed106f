"""The fewest tracks in a station that hold its trains."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from scenarios.importing.itineraries import Halt
from scenarios.network import Kind


class Stay(NamedTuple):
    """One halt, or two that share their rolling stock. Those that head for end B keep to the first tracks."""

    halts: Sequence[Halt]
    towards_b: bool


def tracks_needed(stays: Sequence[Stay], release: int) -> int:
    changes = [(stay.halts[0].enters, 1) for stay in stays] + [
        (stay.halts[-1].leaves + release, -1) for stay in stays
    ]
    return max(accumulate(change for _, change in sorted(changes)))


def fit_tracks(stays: Sequence[Stay], names: Sequence[str], release: int) -> dict[str, Kind]:
    """Give each halt one of these tracks. A track where trains only pass has no platform."""
    free_at, passed, stopped = dict.fromkeys(names, -(10**9)), set[str](), set[str]()
    for stay in sorted(stays, key=lambda stay: stay.halts[0].enters):
        options = names if stay.towards_b else names[::-1]
        track = min(options, key=lambda name: max(free_at[name], stay.halts[0].enters))
        free_at[track] = max(free_at[track], stay.halts[-1].leaves + release)
        for halt in stay.halts:
            halt.track = track
            (stopped if halt.call and halt.call.stops else passed).add(track)
    return {name: "track" if name in passed - stopped else "platform" for name in names}
