"""Putting a set of measures into the plan."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping

from optimizer.forecast.forecast import Forecast, Layout
from optimizer.forecast.journey import Journey
from optimizer.plan.plan import Manner
from optimizer.traffic.traffic import Traffic
from scenarios.routes import Router
from scenarios.stock import Working
from scenarios.timetable import Duty, Route


def refit(forecast: Forecast, workings: Mapping[str, Working], manners: Iterable[Manner]) -> bool:
    """Fit these sets of stock in again, on their new duties. False, and no change, if there is no room."""
    traffic, layouts = forecast.traffic, {}
    journeys = (forecast.journeys[name] for name in workings)
    for journey in sorted(
        journeys, key=lambda journey: (not journey.entered, journey.duty.entry, journey.name)
    ):
        duty = traffic.stock.duty(journey.name, workings[journey.name], traffic.turnaround)
        if (route := _route(traffic, journey, duty)) is None:
            return False
        layouts[journey.name] = Layout(route, 0, (), duty)
    return forecast.fit_all(layouts, manners)


def _route(traffic: Traffic, journey: Journey, duty: Duty) -> Route | None:
    """It keeps to the journey's as far as the two duties are the same."""
    if not duty.route:
        return ()
    old, entered, closed = journey.route, journey.entered, traffic.conditions.closed_for_good()
    same = next(
        (n for n, (a, b) in enumerate(zip(journey.duty.route, duty.route, strict=False)) if a != b), None
    )
    leg = duty.route[
        max(0, (min(len(journey.duty.route), len(duty.route)) if same is None else same) - 1)
    ].leg
    kept = bisect_left(old, leg, key=lambda step: step.leg)
    joined = None
    if not (entered or leg):
        joined = duty.route
    elif entered <= kept < len(old) and old[kept].block == duty.route[leg].block:
        joined = old[:kept] + duty.route[leg:]
    if joined and not traffic.uses(joined, entered, closed):
        return joined
    guide = joined or old[: max(entered, kept)]
    return Router(traffic.scenario.network, duty).around(guide, entered, closed) or joined
