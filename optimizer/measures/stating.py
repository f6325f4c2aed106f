"""Measures that the user states while the trains run."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from optimizer.forecast.forecast import Forecast
from optimizer.measures.fitting import refit
from optimizer.measures.position import Position
from optimizer.measures.sets import circles
from optimizer.plan.plan import Manner
from scenarios.clock import clock
from scenarios.measures import Cuts, Measure
from scenarios.stated import stated_cuts


def state(forecast: Forecast, measures: Sequence[Measure], manners: Iterable[Manner]) -> str:
    """Put them into the plan. If that cannot be done, nothing changes, and it returns why."""
    traffic, journeys = forecast.traffic, forecast.journeys
    scenario = replace(traffic.scenario, measures=(*traffic.scenario.measures, *measures))
    stated = stated_cuts(scenario)
    chosen = {cut for duty in traffic.duties.values() for cut in duty.cuts} - traffic.stated.all
    named = {name for measure in measures for name in (measure.train, measure.into) if name}
    if taken := sorted(named & {name for cut in chosen for name in (cut.train, cut.into)}):
        return f"the dispatcher has chosen a measure for {taken[0]}"
    cuts = Cuts(stated.all | chosen).completed()
    workings = {
        name: working
        for name, duty in traffic.duties.items()
        if (working := traffic.stock.working(name, cuts)) != (duty.parts, duty.cuts)
    }
    for name, working in workings.items():
        position = Position(traffic.duty(name).parts, gone=name in traffic.finished)
        if not (Position.of(journeys[name], forecast.now) if name in journeys else position).allows(working):
            return f"by {clock(forecast.now)}, the stock of {name} has gone too far"
        if circles(working):
            return "with the dispatcher's turns, the stock would go round in a circle"
    if not refit(forecast, {name: workings[name] for name in workings if name in journeys}, manners):
        return "no way was found for the trains"
    for name in workings.keys() - journeys.keys() - traffic.finished:
        traffic.duties[name] = traffic.stock.duty(name, workings[name], traffic.turnaround)
    traffic.scenario, traffic.stated = scenario, stated
    return ""
