"""The stretch ahead in which the plan's orders and routes may not change."""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager

from optimizer.forecast.forecast import Forecast


class Freezer:
    """A move that the plan has within `seconds` keeps its place for that long, even if news delays it."""

    def __init__(self, forecast: Forecast, seconds: int) -> None:
        self._forecast, self._seconds = forecast, seconds
        # For each journey: up to which move it is frozen until when, the furthest and soonest to thaw first.
        self._frozen: dict[str, list[tuple[int, int]]] = {}

    def renew(self, now: int) -> None:
        """Call this before the plan is retimed."""
        if self._seconds:
            until, before, self._frozen = now + self._seconds, self._frozen, {}
            for name, journey in self._forecast.journeys.items():
                stop = min(journey.entered + bisect_left(journey.times, until), len(journey.route))
                further = [each for each in before.get(name, ()) if each[0] > stop and each[1] > now]
                if frozen := further + [(stop, until)] * (stop > journey.entered):
                    self._frozen[name] = frozen

    @contextmanager
    def in_force(self) -> Iterator[None]:
        self._forecast.freeze({name: frozen[0][0] for name, frozen in self._frozen.items()})
        try:
            yield
        finally:
            self._forecast.freeze({})

    def thaws(self) -> dict[str, int]:
        """For each journey with frozen moves, when the first of them is free again."""
        return {name: frozen[0][1] for name, frozen in self._frozen.items()}
