"""Does the summary say what the movements do?"""

from collections.abc import Iterator, Sequence
from math import fsum, isclose

from scenarios.disruptions import Closure
from sim.audit.alone import delays_alone
from sim.audit.duties import Duties
from sim.audit.finding import Finding
from sim.audit.folder import Run
from sim.audit.hindrances import Hindrances
from sim.audit.journeys import Journeys, calls_reached, stranded_trains
from sim.audit.portions import arrival
from sim.audit.ties import Tie
from sim.audit.timetable import Stage, Timetable

TOLERANCE = 1.5e-6  # Figures have six places, and one may be the difference of two rounded ones.


def check_count(run: Run, key: str, count: int) -> Iterator[Finding]:
    if run.summary.get(key, count) != count:  # Runs of earlier versions lack some.
        yield Finding("count", "", f"The summary gives {key} as {run.summary[key]}; it should be {count}.")


def check_counts(run: Run, timetable: Timetable, duties: Duties, journeys: Journeys) -> Iterator[Finding]:
    stranded = stranded_trains(duties, journeys)
    finished = {part.train for part in duties if not part.idle} - stranded
    counts = {
        "trains": len(run.scenario.trains),
        "finished": len(finished),
        "stranded": len(stranded),
        "cancelled_trains": len(run.scenario.trains) - len(finished) - len(stranded),
        "cancelled_calls": len(list(_calls_cancelled(timetable, duties))),
        "short_turns": sum(part.turned_by is not None for part in duties),
    }
    for key, count in counts.items():
        yield from check_count(run, key, count)


def check_figures(
    run: Run,
    timetable: Timetable,
    duties: Duties,
    journeys: Journeys,
    hindrances: Hindrances,
    ties: Sequence[Tie],
) -> Iterator[Finding]:
    met = [tie for tie in ties if arrival(tie, journeys) is not None]  # Nobody waits for a stranded portion.
    alone = delays_alone(run, timetable, duties, hindrances, met)
    costs, unavoidable_costs = [], []
    for part in journeys:
        for step, row in calls_reached(part, journeys).items():
            if row.left is not None:
                stage = part.route[step - part.first]
                costs.append(stage.weight * stage.delay(row.entered, row.left))
                unavoidable_costs.append(stage.weight * alone[part, step])
    weighted, unavoidable = fsum(costs) / 60, fsum(unavoidable_costs) / 60
    figures = {
        "weighted_delay": weighted,
        "unavoidable_delay": unavoidable,
        "additional_delay": weighted - unavoidable,
    }
    if run.calls is not None:
        lost = fsum(stage.weight for stage in _calls_cancelled(timetable, duties))
        figures["cost"] = weighted + run.missed_call * lost
        # It depends on where a plan would hold each train, so only what must be true of it is checked.
        if not _may_wait_for_a_closure(run, timetable):
            figures["closure_delay"] = 0
        elif (given := run.summary["closure_delay"]) < 0:
            yield Finding("figure", "", f"The summary gives closure_delay as {given}; it cannot be negative.")
    for key, figure in figures.items():
        if not isclose(run.summary[key], figure, rel_tol=1e-11, abs_tol=TOLERANCE):
            message = f"The summary gives {key} as {run.summary[key]}; it should be {round(figure, 6)}."
            yield Finding("figure", "", message)


def _may_wait_for_a_closure(run: Run, timetable: Timetable) -> bool:
    """Nobody waits out one that never ends, or that is over before the first train enters."""
    first = min(timetable.entries.values(), default=0)
    ends = (each.until for each in run.scenario.disruptions if isinstance(each, Closure))
    return any(end is not None and end > first for end in ends)


def _calls_cancelled(timetable: Timetable, duties: Duties) -> Iterator[Stage]:
    """The call at the end of each leg that no stock is to run."""
    for train, route in timetable.routes.items():
        for step, stage in enumerate(route):
            parts = duties.by_train[train]
            if stage.call and stage.leg > 1 and not any(part.first < step <= part.last for part in parts):
                yield stage
