"""Find the trains that a timetable lists twice."""

from collections import defaultdict
from collections.abc import Sequence

from scenarios.importing.published import Trip

COPY = "Left out, as they are copies of another train"
ROUNDING = 60  # Seconds. Two sources may round the times of one train differently.


def copies(trips: Sequence[Trip], numbers: Sequence[str]) -> dict[int, int]:
    """For each trip that repeats an earlier one over its whole way, the place of that one.

    `numbers` are the trains' public ones, and may be empty or repeat.
    """
    found: dict[int, int] = {}
    exact: dict[object, int] = {}
    near: dict[object, list[tuple[int, list[int]]]] = defaultdict(list)
    for index, (trip, number) in enumerate(zip(trips, numbers, strict=True)):
        stations, times = _way(trip)
        if len(stations) < 2:
            continue
        first = exact.setdefault((stations, *times), index)
        if first != index:
            # With their own numbers and their own stock, they are two trains that run coupled.
            pairs = (number, numbers[first]), (trip.vehicle, trips[first].vehicle)
            if not all(a and b and a != b for a, b in pairs):
                found[index] = found.get(first, first)
        elif number:
            minute = times[0] // ROUNDING
            for first, others in (each for by in (-1, 0, 1) for each in near[number, stations, minute + by]):
                if all(abs(a - b) < ROUNDING for a, b in zip(times, others, strict=True)):
                    found[index] = first
                    break
            else:
                near[number, stations, minute].append((index, times))
    return found


def _way(trip: Trip) -> tuple[tuple[str, ...], list[int]]:
    """The timed stations, and the times from the first departure to the last arrival."""
    timed = [
        (visit.station, times)
        for visit in trip.visits
        if (times := [time for time in (visit.arrival, visit.departure) if time is not None])
    ]
    return tuple(station for station, _ in timed), [own[at] for _, own in timed for at in (0, -1)][1:-1]
