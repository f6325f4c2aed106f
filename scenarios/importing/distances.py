"""Distances between stations, as the crow flies."""

import math
from collections.abc import Mapping

Positions = Mapping[str, tuple[float, float]]


def kilometres(positions: Positions, one: str, other: str) -> float | None:
    if one not in positions or other not in positions:
        return None
    (north, east), (other_north, other_east) = positions[one], positions[other]
    across = ((east - other_east + 180) % 360 - 180) * math.cos(math.radians(north + other_north) / 2)
    return 111.2 * math.hypot(north - other_north, across)
