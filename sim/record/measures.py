"""The measures that a run took, as rows, and the duties that follow from those."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from scenarios import Scenario
from scenarios.measures import WHOLLY, Cut, Cuts
from scenarios.stated import stated_cuts
from scenarios.stock import Stock
from scenarios.timetable import Duty
from sim.engine.log import Log


class MeasureRow(NamedTuple):
    time: int  # When the train got to where it ends, or else when it was due there or due to start.
    kind: str  # cancel or turn
    train: str
    station: str  # Where it ends. Empty if it never starts.
    visit: int  # Which of its stops there.
    into: str
    decided: int | None  # When the dispatcher chose it. None for one of the scenario's.


def measure_rows(scenario: Scenario, logs: Sequence[Log], decided: Mapping[Cut, int]) -> Iterator[MeasureRow]:
    stock, stated, rows = Stock(scenario), stated_cuts(scenario).all, []
    cuts = Cuts(stated.union(*(log.duty.cuts for log in logs)))
    ended = {
        (step.train, log.duty.in_train(step.leg)): time
        for log in logs
        for step, time in zip(log.route if log.duty.cuts else (), log.times, strict=False)
        if step.call == "end"
    }
    for cut in cuts:
        train, step, station, visit = cut.train, max(0, cut.step), "", 1
        if cut.step != WHOLLY:
            station = scenario.network.blocks[stock.routes[train][step].block].station
            visit += stock.stops(train, station).index(step)
        elif train in cuts.starts:  # The turn implies it.
            continue
        time, kind = (
            ended.get((train, cut.step), stock.arrival(train, step)),
            "turn" if cut.into else "cancel",
        )
        rows.append(
            MeasureRow(time, kind, train, station, visit, cut.into, None if cut in stated else decided[cut])
        )
    return iter(sorted(rows, key=lambda row: row[:3]))


def worked_duties(scenario: Scenario, rows: Iterable[MeasureRow], turnaround: int) -> tuple[Duty, ...]:
    """Raises LookupError if a row does not fit the scenario."""
    stock, cuts = Stock(scenario), []
    for row in rows:
        step = stock.stops(row.train, row.station)[row.visit - 1] if row.station else WHOLLY
        cut = stock.turn(row.train, step, row.into) if row.into and step > 0 else Cut(row.train, step)
        if cut is None or cut.into != row.into or (cut.into and not stock.platform(cut)):
            raise LookupError(row)
        cuts.append(cut)
    return stock.duties(Cuts(cuts).completed(), turnaround)
