"""The day as it was run, call by call."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from scenarios import Scenario
from scenarios.stock import Stock
from scenarios.timetable import Duty, Part
from sim.record.tables import MovementRow


class Call(NamedTuple):
    """A row of timetable.csv with its times in seconds, and the train's step that it is."""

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
    step: int


class TimetableRow(NamedTuple):
    train: str
    station: str
    planned_arrival: str
    planned_departure: str
    arrival: str
    departure: str
    delay: float | None
    planned_track: str
    track: str
    status: str
    stock: str


class ConnectionRow(NamedTuple):
    first: str
    second: str
    station: str
    arrival: int | None
    departure: int | None
    status: str  # made or missed


class _Visit(NamedTuple):
    """A set of stock that is to be at a call, and its movement there if it came."""

    stock: str
    part: Part
    row: MovementRow | None


def calls(scenario: Scenario, duties: Iterable[Duty], movements: Iterable[MovementRow]) -> Iterator[Call]:
    stock, visits, blocks = Stock(scenario), _visits(scenario, duties, movements), scenario.network.blocks
    for name, train in scenario.trains.items():
        steps = [number for number, step in enumerate(train.steps) if step.call]
        for step in steps:
            own, timed = visits.get((name, step), []), stock.routes[name][step]
            arriving = next((visit for visit in own if visit.part.first < step), None)
            leaving = next((visit for visit in own if visit.part.last > step), None)
            main = leaving or arriving or next(iter(own), None)
            arrived, row = arriving and arriving.row, main and main.row
            status = "cancelled" if not main else "stranded" if not row or row.left is None else "made"
            if status == "made":
                ends = arriving is not None and arriving.part.last == step < len(train.steps) - 1
                starts = leaving is not None and leaving.part.first == step > 0
                status = ("made", "starts", "ends", "restarts")[2 * ends + starts]
            there = row or arrived
            late = [each.late for each in dict.fromkeys((arrived, row)) if each and each.late is not None]
            yield Call(
                name,
                blocks[timed.block].station,
                stock.arrival(name, step) if step != steps[0] else None,
                timed.due if step != steps[-1] else None,
                arrived.entered if arrived and step != steps[0] else None,
                row.left if row and leaving and step != steps[-1] else None,
                sum(late) if late else None,
                timed.block,
                there.block if there else "",
                status,
                main.stock if main and row else arriving.stock if arriving and arrived else "",
                step,
            )


def _visits(
    scenario: Scenario, duties: Iterable[Duty], movements: Iterable[MovementRow]
) -> dict[tuple[str, int], list[_Visit]]:
    """By train and step. A train's movements are split where one set of stock gives it up."""
    stretches: dict[str, list[list[MovementRow]]] = defaultdict(list)
    for row in movements:
        own = stretches[row.train]
        if not own or own[-1][-1].call == "end" or own[-1][-1].left is None:
            own.append([])
        own[-1].append(row)
    visits = defaultdict(list)
    for duty in duties:
        for part in duty.parts:
            steps, first = scenario.trains[part.train].steps, duty.route[duty.in_route(*part[:2]) or 0]
            if first.call != "end" or len(steps) == 1:  # Else it was cancelled as it stood ready.
                mine = (
                    rows
                    for rows in stretches[part.train]
                    if (rows[0].call, rows[0].due) == (first.call, first.due)
                )
                rows = (row for row in next(mine, ()) if row.call)
                for step in range(part.first, part.last + 1):
                    if steps[step].call:
                        visits[part.train, step].append(_Visit(duty.name, part, next(rows, None)))
    return visits


def timetable_rows(day: Iterable[Call]) -> Iterator[TimetableRow]:
    for call in day:
        minutes = None if call.delay is None else round(call.delay / 60, 6)
        times = call.planned_arrival, call.planned_departure, call.arrival, call.departure
        yield TimetableRow._make((*call[:2], *map(_clock, times), minutes, *call[7:-1]))


def connection_rows(scenario: Scenario, day: Sequence[Call]) -> Iterator[ConnectionRow]:
    by_step = {(call.train, call.step): call for call in day}
    for each in scenario.connections:
        arrives, leaves = each.steps(scenario.network, scenario.trains)
        arrival, departure = by_step[each.first, arrives].arrival, by_step[each.second, leaves].departure
        made = arrival is not None and departure is not None and arrival + each.change <= departure
        yield ConnectionRow(
            each.first, each.second, each.at, arrival, departure, "made" if made else "missed"
        )


def _clock(time: int | None) -> str:
    if time is None:
        return ""
    minutes, seconds = divmod(abs(time), 60)
    return f"{'-' * (time < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
