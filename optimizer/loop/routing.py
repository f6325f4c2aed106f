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
    """The work for one conflict, at an effort of 1. A million takes a tenth of a second or so."""

    least: int = 20_000
    # A few trains are soon sorted out, but each more can meet all the others, and delay all the rest.
    for_trio: int = 1_000
    for_waiting: int = 80_000  # For each typical step's time that they wait, as that bounds the gain.
    most: int = 12_000_000
    # A day starts with twice that in reserve, and earns this with each step that a train runs. So its
    # decisions together cost in proportion to its traffic.
    for_step: int = 300
    # A longer search does better to heat up again, and more than at first, than to cool more slowly.
    cooling: int = 1_500_000
    first_heat: float = 0.6
    later_heat: float = 3


BUDGET = Budget()
# These searches are far shorter than one on a whole timetable, and their trains lose at every call. So they
# push further, try more ways by chance, put up with more knock-on before they repair it, and end warmer.
SHORT = replace(
    TUNING,
    least_reach=1.8,
    any_reach=0.03,
    no_reach=0.1,
    tick_price=1,
    noisy=0.4,
    without_first=0.2,
    one_more=0.35,
    any_step=0.15,
    tighten_first=0.2,
    repairs=3,
    repair_span=0.6,
    ceiling=15,
    last_heat=0.08,
)
SAMPLE = 50  # Trains that tell what is typical of a timetable.
CALLS = 4  # A train's delay is taken to count at so many calls before it is made up.


class Routing:
    def __init__(self, forecast: Forecast, policy: Policy) -> None:
        self._forecast, self._policy = forecast, policy
        self._reserve = 2 * BUDGET.most
        self._scale = _scale(forecast.traffic.scenario)
        self._tuning = replace(SHORT, tie=DETOUR_PRICE / 4 / (self._scale.ticks * self._scale.weight))

    def earn(self) -> None:
        """A train has run a step."""
        self._reserve += BUDGET.for_step

    def limit(self, trains: int, waiting: int) -> int:
        """For a conflict in which so many trains have new waits, and all wait for so many seconds."""
        by_size = BUDGET.for_trio * trains * (trains - 1) ** 2
        by_stake = int(BUDGET.for_waiting * waiting / self._scale.ticks)
        wanted = min(by_size, by_stake, BUDGET.most, self._reserve // 2)
        self._reserve -= wanted
        return int(self._policy.effort * (BUDGET.least + wanted))

    def improve(self, names: Sequence[str], free: Iterable[str], work: int) -> int:
        """Search round these duties' waits. Any train may be reordered, and the `free` ones rerouted.

        Returns the work that it took.
        """
        forecast, plan, free = self._forecast, self._forecast.plan, list(free)
        forecast.widen(free)
        mark, began = forecast.mark(), plan.work
        heats = [BUDGET.first_heat] + [BUDGET.later_heat] * (work // BUDGET.cooling)
        with plan.freeing([forecast.placed[name].train for name in free]):
            search = Search(plan, [forecast.placed[name].train for name in names], self._scale, self._tuning)
            for heat in heats:
                search.cool(work // len(heats), self._policy.heat * heat)
                plan.restore()
        if forecast.read(mark):
            straighten(forecast, [n for n in free if forecast.journeys[n].route is not mark[n].route])
        return plan.work - began


def _scale(scenario: Scenario) -> Scale:
    trains = list(scenario.trains.values())
    trains = trains[:: len(trains) // SAMPLE + 1]
    ticks = typical([step.seconds + scenario.release for train in trains for step in train.steps])
    calls = [[step.weight for step in train.steps if step.call and step.weight] for train in trains]
    weights = [sum(own) * min(1, CALLS / len(own)) for own in calls if own]
    return Scale(ticks, sum(weights) / len(weights) if weights else 1.0)
