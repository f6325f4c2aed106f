"""Who waits for whom, in the plan as it stands."""

from collections import defaultdict, deque
from collections.abc import Iterable

from optimizer.forecast.forecast import Forecast
from optimizer.forecast.journey import Wait


class Waits:
    def __init__(self, forecast: Forecast) -> None:
        self._forecast, now = forecast, forecast.now
        self._own: dict[str, list[Wait]] = {}
        self._caused: dict[str, list[Wait]] = defaultdict(list)
        for name, journey in forecast.journeys.items():
            if journey.waits and (waits := [wait for wait in journey.waits if wait.time > now]):
                self._own[name] = waits
                for wait in waits:
                    self._caused[wait.other].append(wait)

    def __bool__(self) -> bool:
        return bool(self._own)

    def of(self, names: Iterable[str]) -> list[Wait]:
        """The journeys' own waits, the costliest first."""
        waits = [wait for name in names for wait in self._own.get(name, ())]
        return sorted(waits, key=lambda wait: (-self.cost(wait), wait.time, wait.name))

    def involving(self, name: str) -> list[Wait]:
        """The journey's own waits, and those of others for it."""
        return self._own.get(name, []) + self._caused.get(name, [])

    def seconds(self, wait: Wait) -> int:
        """What is left of it."""
        return wait.time - max(wait.ready, self._forecast.now)

    def cost(self, wait: Wait) -> float:
        """Its seconds, by the weight of the train."""
        train = self._forecast.journeys[wait.name].step_before(wait.move).train
        return self.seconds(wait) * self._forecast.traffic.scenario.trains[train].weight

    def tied_to(self, names: Iterable[str], most: int) -> list[str]:
        """Up to `most` journeys: these, and those linked to them by waiting, the nearest first."""
        found: dict[str, None] = {}
        for first in names:
            queue = deque([first])
            while queue and len(found) < most:
                name = queue.popleft()
                if name not in found and name in self._forecast.journeys:
                    found[name] = None
                    queue.extend(other for wait in self.involving(name) for other in wait.names)
        return list(found)
