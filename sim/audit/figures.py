"""Does the summary say what the movements do?"""

from collections.abc import Iterator
from math import fsum, isclose

from sim.audit.finding import Finding
from sim.audit.folder import COUNTS, FIGURES, Run
from sim.audit.hindrances import Hindrances
from sim.audit.timetable import Routes, Timetable

TOLERANCE = 1.5e-6  # Figures have six places, and one may be the difference of two rounded ones.


def check_counts(run: Run) -> Iterator[Finding]:
    trains = len(run.scenario.trains)
    finished = sum(map(run.finished, run.scenario.trains))
    for key, count in zip(COUNTS, (trains, finished, trains - finished), strict=True):
        if run.summary[key] != count:
            yield Finding(
                "count", "", f"The summary gives {key} as {run.summary[key]}; it should be {count}."
            )


def check_delay_figures(
    run: Run, timetable: Timetable, routes: Routes, hindrances: Hindrances
) -> Iterator[Finding]:
    if len(routes) < len(run.movements):
        return  # Some train's calls are wrong, which is reported, and they have no due times.
    alone = _calls_alone(timetable, hindrances)
    costs, unavoidable_costs = [], []
    for train, route in routes.items():
        for row, stage in zip(run.movements[train], route, strict=True):
            if stage.call and stage.due is not None and row.left is not None:
                costs.append(stage.weight * (row.left - stage.due))
                unavoidable_costs.append(stage.weight * (alone[train, stage.leg] - stage.due))
    weighted, unavoidable = fsum(costs) / 60, fsum(unavoidable_costs) / 60
    for key, figure in zip(FIGURES, (weighted, unavoidable, weighted - unavoidable), strict=True):
        if not isclose(run.summary[key], figure, rel_tol=1e-11, abs_tol=TOLERANCE):
            message = f"The summary gives {key} as {run.summary[key]}; it should be {round(figure, 6)}."
            yield Finding("figure", "", message)


def _calls_alone(timetable: Timetable, hindrances: Hindrances) -> dict[tuple[str, int], int]:
    """When each train would leave its nth call if its stock had the railway to itself."""
    left = {}
    for duty in timetable.duties:
        time = hindrances.work(duty[0], timetable.entries[duty[0]] + hindrances.entry_delay(duty[0]))
        for train in duty:
            route = timetable.routes[train]
            delays = hindrances.delays(train, route)
            for index, stage in enumerate(route):
                seconds = hindrances.slowed(train, index, stage, time)
                time = hindrances.ready(train, stage, time, seconds, delays[index])
                if stage.call:
                    left[train, stage.leg] = time
    return left
