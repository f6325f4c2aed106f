"""A run's delay, in weighted minutes, over the calls that were made."""

import math
from collections.abc import Iterable

from scenarios import Scenario
from scenarios.conditions import Conditions
from scenarios.draws import definite
from sim.engine.log import Log


def weighted_delay(logs: Iterable[Log]) -> float:
    return (
        math.fsum(
            step.weight * (left - (step.due or 0))
            for log in logs
            for step, left in zip(log.route, log.times[1:], strict=False)
            if step.weight
        )
        / 60
    )


def unavoidable_delay(scenario: Scenario, logs: Iterable[Log]) -> float:
    """The delay if each duty ran alone on its timetabled route, closures aside."""
    conditions, alone = Conditions(scenario, definite(scenario)), []
    for log in logs:
        duty = log.duty
        if any(conditions.slows(train.name) for train in duty.trains) and len(log.times) > 1:
            times = [conditions.entry(duty)]
            for index in range(log.route[len(log.times) - 2].leg + 1):
                times.append(conditions.ready(duty, duty.route, index, times[-1]))
            alone.append(Log(duty, duty.route, times))
    return weighted_delay(alone)
