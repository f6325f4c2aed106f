"""Do timetable.csv, connections.csv and the times in measures.csv say what the movements do?"""

from collections.abc import Iterator, Sequence

from scenarios.clock import clock
from sim.audit.calls import Call, Calls
from sim.audit.duties import Duties
from sim.audit.figures import check_count
from sim.audit.finding import Finding, Kind
from sim.audit.folder import CALL_COLUMNS, CONNECTION_COLUMNS, Run
from sim.audit.journeys import Journeys, calls_reached
from sim.audit.timetable import Timetable

Row = Sequence[object]


def check_timetable(run: Run, calls: Calls) -> Iterator[Finding]:
    if run.calls is None:
        return
    written: dict[str, list[Row]] = {train: [] for train in calls}
    for cells in run.calls:
        written.setdefault(cells[0], []).append([*cells[:6], _number(cells[6]), *cells[7:]])
    for train, rows in written.items():
        true = [_cells(call) for call in calls.get(train, {}).values()]
        if len(rows) != len(true):
            yield Finding(
                "timetable", train, f"has {len(rows)} rows in timetable.csv, and {len(true)} calls."
            )
            continue
        for row, wanted in zip(rows, true, strict=True):
            yield from _differences("timetable", f"at {wanted[1]}", CALL_COLUMNS, row, wanted)


def check_connections(run: Run, calls: Calls) -> Iterator[Finding]:
    if run.connections is None:
        return
    true = []
    for each in run.scenario.connections:
        arrivals = (
            call.arrival for step, call in calls[each.first].items() if step and call.station == each.at
        )
        departures = (call.departure for call in calls[each.second].values() if call.station == each.at)
        arrival, departure = next(arrivals, None), next(departures, None)
        made = arrival is not None and departure is not None and departure - arrival >= each.change
        times = ("" if time is None else str(time) for time in (arrival, departure))
        true.append((each.first, each.second, each.at, *times, "made" if made else "missed"))
    yield from check_count(run, "connections_missed", sum(row[-1] == "missed" for row in true))
    if len(run.connections) != len(true):
        message = (
            f"connections.csv has {len(run.connections)} rows, and the scenario {len(true)} connections."
        )
        yield Finding("connection", "", message)
        return
    for row, wanted in zip(run.connections, true, strict=True):
        yield from _differences(
            "connection", f"for {wanted[1]} at {wanted[2]}", CONNECTION_COLUMNS, row, wanted
        )


def check_measure_times(timetable: Timetable, duties: Duties, journeys: Journeys) -> Iterator[Finding]:
    ended = {part.ended_by: calls_reached(part, journeys).get(part.last) for part in duties if part.ended_by}
    for ending in duties.endings:
        listed, row = ending.listed, ended.get(ending)
        time = row.entered if row else timetable.routes[listed.train][ending.step or 0].arrival
        if listed.time != time:
            message = f"has a measure at {clock(listed.time)} in measures.csv; it should be {clock(time)}."
            yield Finding("measure", listed.train, message)
        # Not its arrival: a train may be ended where it already stands.
        if row and row.left is not None and listed.decided is not None and listed.decided > row.left:
            message = f"ends at {clock(row.left)}, but that was decided only at {clock(listed.decided)}."
            yield Finding("measure", listed.train, message)


def _differences(kind: Kind, where: str, columns: Sequence[str], row: Row, true: Row) -> Iterator[Finding]:
    for column, cell, wanted in zip(columns, row, true, strict=True):
        if cell != wanted:
            yield Finding(kind, str(true[0]), f"has {column} {cell!r} {where}; it should be {wanted!r}.")


def _cells(call: Call) -> Row:
    times = call.planned_arrival, call.planned_departure, call.arrival, call.departure
    minutes = "" if call.delay is None else round(call.delay / 60, 6)
    return [call.train, call.station, *map(_time, times), minutes, *call[7:]]


def _time(seconds: int | None) -> str:
    if seconds is None:
        return ""
    if seconds < 0:
        return f"-{_time(-seconds)}"
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _number(cell: str) -> float | str:
    try:
        return float(cell)
    except ValueError:
        return cell
