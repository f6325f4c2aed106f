"""What became of each call of the timetable, by the movements."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sim.audit.duties import Duties, Part
from sim.audit.folder import Movement
from sim.audit.journeys import Journeys, calls_reached
from sim.audit.timetable import Stage, Timetable


class Call(NamedTuple):
    """In the order of the columns of timetable.csv. Times and the delay are in seconds."""

    train: str
    station: str
    planned_arrival: int | None
    planned_departure: int | None
    arrival: int | None
    departure: int | None
    delay: int | None
    planned_track: str
    track: str
    status: str
    stock: str


Calls = Mapping[str, Mapping[int, Call]]  # By train and step.


def calls_of(timetable: Timetable, duties: Duties, journeys: Journeys) -> Calls:
    calls: dict[str, dict[int, Call]] = {}
    for train, route in timetable.routes.items():
        reached = {part: calls_reached(part, journeys) for part in duties.by_train[train] if not part.idle}
        steps = [step for step, stage in enumerate(route) if stage.call]
        calls[train] = {}
        for step in steps:
            visits = [
                (part, rows.get(step)) for part, rows in reached.items() if part.first <= step <= part.last
            ]
            call = _call(train, route, step, visits)
            if step == steps[0]:
                call = call._replace(planned_arrival=None, arrival=None)
            if step == steps[-1]:
                call = call._replace(planned_departure=None, departure=None)
            calls[train][step] = call
    return calls


def _call(
    train: str, route: Sequence[Stage], step: int, visits: Sequence[tuple[Part, Movement | None]]
) -> Call:
    """One set of stock visits a call, or none if it is cancelled, or two if the train restarts there."""
    stage = route[step]
    call = Call(
        train, stage.station, stage.arrival, stage.due, None, None, None, stage.block, "", "cancelled", ""
    )
    ends = False
    for part, row in visits:
        ends |= part.last == step < len(route) - 1
        starts = part.first == step > 0
        call = call._replace(status="stranded")
        if row:
            call = call._replace(track=row.block, stock=part.stock)
            if part.first < step:
                call = call._replace(arrival=row.entered)
        if row and row.left is not None:
            call = call._replace(
                departure=row.left if step < part.last else None,
                delay=(call.delay or 0) + part.route[step - part.first].delay(row.entered, row.left),
                status="restarts" if ends and starts else "ends" if ends else "starts" if starts else "made",
            )
    return call
