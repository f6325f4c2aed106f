"""The routing search on the live plan, within a limit on work that follows the size of the conflict."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from optimizer.forecast.forecast import Forecast
from optimizer.forecast.rerouting import straighten
from optimizer.loop.policy import Policy
from optimizer.routing.search import Scale, Search, typical
from optimizer.routing.tuning import TUNING
from optimizer.traffic.pricing import DETOUR_PRICE
from scenarios.scenario import Scenario


@dataclass(frozen=True)
class Budget:
    """Work for a conflict. Its trains can interact in pairs, so it grows with the square of their number."""

    least: int = 10_000
    for_pair: int = 10_000
    most: int = 12_000_000  # A second or two.
    for_step: int = 400
    coolings: int = 1
    heat: float = 1.0
    calls: int = 4  # A train's delay is taken to count at so many calls before it is made up.


import os

BUDGET = Budget(**{k: float(v) for k, v in (x.split("=") for x in os.environ.get("BU", "").split(",") if x)})
TUNING = replace(
    TUNING, **{k: float(v) for k, v in (x.split("=") for x in os.environ.get("TU", "").split(",") if x)}
)
SAMPLE = 50  # Trains that tell what is typical of a timetable.


class Routing:
    def __init__(self, forecast: Forecast, policy: Policy) -> None:
        self._forecast, self._policy = forecast, policy
        self._reserve = 2 * BUDGET.most
        self._scale = _scale(forecast.traffic.scenario)
        self._tuning = replace(TUNING, tie=DETOUR_PRICE / 4 / (self._scale.ticks * self._scale.weight))

    def earn(self, steps: int) -> None:
        """The trains have run so many steps."""
        self._reserve += BUDGET.for_step * steps

    def limit(self, trains: int) -> int:
        """For a conflict in which so many trains have new waits."""
        wanted = min(BUDGET.most, BUDGET.for_pair * trains * (trains - 1), self._reserve // 2)
        self._reserve -= wanted
        return int(self._policy.effort * (BUDGET.least + wanted))

    def improve(self, names: Sequence[str], free: Iterable[str], work: int) -> int:
        """Search round these duties' waits. Any train may be reordered, and the `free` ones rerouted.

        Returns the work that it took.
        """
        forecast, plan, free = self._forecast, self._forecast.plan, list(free)
        forecast.widen(free)
        mark, began = forecast.mark(), plan.work
        with plan.freeing([forecast.placed[name].train for name in free]):
            search = Search(plan, [forecast.placed[name].train for name in names], self._scale, self._tuning)
            for _ in range(int(BUDGET.coolings)):
                search.cool(work // int(BUDGET.coolings), self._policy.heat * BUDGET.heat)
                plan.restore()
        if forecast.read(mark):
            straighten(
                forecast, [name for name in free if forecast.journeys[name].route is not mark[name].route]
            )
        return plan.work - began


def _scale(scenario: Scenario) -> Scale:
    trains = list(scenario.trains.values())
    trains = trains[:: len(trains) // SAMPLE + 1]
    ticks = typical([step.seconds + scenario.release for train in trains for step in train.steps])
    calls = [[step.weight for step in train.steps if step.call and step.weight] for train in trains]
    weights = [sum(own) * min(1, BUDGET.calls / len(own)) for own in calls if own]
    return Scale(ticks, sum(weights) / len(weights) if weights else 1.0)
