"""A live plan on a small railway, with no engine. Times are in minutes, and the release is one."""

from optimizer.forecast.forecast import Forecast
from optimizer.loop.repair import Repair
from optimizer.traffic.traffic import Traffic
from scenarios.files import loads
from tests.sim.helpers import scenario_text


def admitted(railway, *names, known=()):
    """The plan at midnight, with these duties admitted in turn, and the `known` disruptions believed."""
    scenario = loads(scenario_text(railway, *known))
    forecast = Forecast(Traffic(scenario), 0)
    for disruption in scenario.disruptions:
        forecast.traffic.conditions.add(disruption)
    for name in names:
        Repair(forecast).admit(name)
    return forecast


def minutes(forecast):
    """For each duty, when it is to enter each block ahead, and then to leave."""
    return {name: [time / 60 for time in journey.times] for name, journey in forecast.journeys.items()}


def blocks(forecast, name):
    return [step.block for step in forecast.journeys[name].route]


def order(forecast, block):
    """The duties that are to enter the block, in turn."""
    entries = [
        (time, name)
        for name, journey in forecast.journeys.items()
        for move, time in enumerate(journey.times[: len(journey.route) - journey.entered], journey.entered)
        if journey.route[move].block == block and not (move and journey.route[move - 1].block == block)
    ]
    return [name for _, name in sorted(entries)]
