"""A double-track corridor of any length, with the same traffic on each part of it."""

import scenarios
from scenarios.clock import clock
from scenarios.files import loads

STATIONS = 8  # That one train runs over. The next section's trains share two of them.
DELAYS = "disruptions: [{random_delay: {share: 0.2, mean: 5}}]"


def corridor(sections: int, periods: int, *, disturbed: bool) -> scenarios.Scenario:
    """Each section has a fast and a stopping train each way in every period of 20 minutes."""
    names = [f"S{number}" for number in range(sections * (STATIONS - 2) + 2)]
    lines = ["format: 1", "name: corridor", "stations:", *(f"  {name}: {{tracks: 4}}" for name in names)]
    lines += [
        f"lines: [{{between: [{', '.join(names)}], tracks: {{1: both, 2: both}}, blocks: 3}}]",
        "trains:",
    ]
    for section in range(sections):
        own = names[section * (STATIONS - 2) :][:STATIONS]
        for way, stations, track in (("up", own, 2), ("down", own[::-1], 3)):
            # Neighbouring sections are half a period apart where they overlap.
            start = 5 * 3600 + (section if way == "up" else sections - section) % 2 * 600
            for kind, weight, offset, every in (("fast", 2, 0, 7), ("slow", 1, 180, 1)):
                calls = [
                    f"{{at: {name}, track: {track}, departure: {clock(start + offset + index * 200)}"
                    + (f", run: {every * 165}s, stop: 20s}}" if index else "}")
                    for index, name in enumerate(stations)
                    if index % every == 0
                ]
                lines.append(
                    f"  - {{name: {kind}-{way}-{section}, weight: {weight}, every: 20, count: {periods}, "
                    f"calls: [{', '.join(calls)}]}}"
                )
    return loads("\n".join([*lines, DELAYS if disturbed else ""]))
