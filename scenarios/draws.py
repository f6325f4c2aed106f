"""Turn random disruptions into definite ones."""

import math
import random
from collections.abc import Iterator
from itertools import groupby
from statistics import NormalDist

from scenarios.clock import LONGEST
from scenarios.disruptions import Breakdown, Delay, Disruption, RandomDisruption
from scenarios.errors import Fault, InputError
from scenarios.limits import MOST_DRAWS
from scenarios.scenario import Scenario
from scenarios.timetable import Train


def draw(scenario: Scenario, seed: int, replication: int = 0) -> Scenario:
    """The scenario with its random draws made.

    A train's draws depend only on the seed, the replication and its name. It takes the same uniform
    numbers whatever the share or the distribution, so runs that differ in those stay paired.
    """
    uncertain = [d for d in scenario.disruptions if isinstance(d, RandomDisruption)]
    if not uncertain:
        return scenario
    steps = sum(len(train.steps) for train in scenario.trains.values())
    if (count := sum(steps if d.where == "stops" else len(scenario.trains) for d in uncertain)) > MOST_DRAWS:
        cause = f"The random disruptions ask for {count:,} draws, and the most is {MOST_DRAWS:,}."
        raise InputError(Fault(scenario.name, None, cause, "Give fewer of them."))
    disruptions = [d for d in scenario.disruptions if not isinstance(d, RandomDisruption)]
    for number, source in enumerate(uncertain):
        for name in sorted(scenario.trains):
            train = scenario.trains[name]
            if source.train_class in ("", train.train_class):
                generator = random.Random(f"{seed}/{replication}/{number}/{name}")
                disruptions += _draw_for(scenario, train, source, generator)
    return scenario.disrupted_by(disruptions)


def definite(scenario: Scenario) -> list[Disruption]:
    return [d for d in scenario.disruptions if isinstance(d, Disruption)]


def _draw_for(
    scenario: Scenario, train: Train, source: RandomDisruption, generator: random.Random
) -> Iterator[Disruption]:
    for station, visit in _stops(scenario, train) if source.where == "stops" else [("", 1)]:
        struck, size, moment = generator.random(), generator.random(), generator.random()
        seconds = min(round(_quantile(source, size)), LONGEST)
        if struck >= source.share or seconds <= 0:
            continue
        if source.where == "breakdown":
            first, last = _span(scenario, train)
            start = first + int(moment * (last - first))
            yield Breakdown(train.name, seconds, start, known_at=source.known_at, estimate=source.estimate)
        else:
            yield Delay(
                train.name, seconds, station, visit, known_at=source.known_at, estimate=source.estimate
            )


def _quantile(source: RandomDisruption, share: float) -> float:
    match source.distribution:
        case "exponential":
            return -source.mean * math.log1p(-share)
        case "weibull":
            return (
                source.mean / math.gamma(1 + 1 / source.shape) * (-math.log1p(-share)) ** (1 / source.shape)
            )
        case "lognormal":
            normal = NormalDist().inv_cdf(max(share, 1e-16))
            return source.mean * math.exp(source.shape * normal - source.shape**2 / 2)
        case "observed":
            return sorted(source.observations)[int(share * len(source.observations))]


def _stops(scenario: Scenario, train: Train) -> list[tuple[str, int]]:
    """The station and the number of the visit, for each visit with a stop."""
    stops, visits = [], dict[str, int]()
    for station, steps in groupby(train.steps, lambda step: scenario.network.blocks[step.block].station):
        visits[station] = visits.get(station, 0) + 1
        if station and any(step.call == "stop" for step in steps):
            stops.append((station, visits[station]))
    return stops


def _span(scenario: Scenario, train: Train) -> tuple[int, int]:
    """When the train is due to start and to end."""
    duty = scenario.duty_of[train.name]
    times = [duty.entry, *(step.due or 0 for step in duty.route)]
    indices = [index for index, step in enumerate(duty.route) if step.train == train.name]
    return times[indices[0]], times[indices[-1] + 1]
