"""A paused run, as rows. Times are seconds after midnight."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from optimizer.forecast.journey import Journey, Wait
from optimizer.loop.planner import Planner
from scenarios import Scenario
from scenarios.disruptions import describe
from sim.engine.log import Log


class Conflict(NamedTuple):
    """From `time` on, the plan in hand has a train wait so many `seconds` for another, or for a closure."""

    train: str
    waits_for: str
    resource: str
    time: int
    seconds: int

    @classmethod
    def of(cls, wait: Wait, planner: Planner, now: int) -> "Conflict":
        train, since = planner.journeys[wait.name].step_before(wait.move).train, max(now, wait.ready)
        return cls(train, _cause(wait), wait.resource, since, wait.time - since)


class StateRow(NamedTuple):
    train: str
    status: str  # due, running, finished or cancelled
    block: str = ""
    station: str = ""
    entered: int | None = None
    late: int | None = None  # At the last call that it has left.
    waits_for: str = ""


class ForecastRow(NamedTuple):
    train: str
    station: str
    block: str
    due: int
    time: int
    late: int
    waits_for: str


def state_rows(scenario: Scenario, logs: Mapping[str, Log], planner: Planner, now: int) -> list[StateRow]:
    rows = {name: StateRow(name, "cancelled") for name in scenario.trains}
    for duty in planner.duties:
        log = logs[duty.name]
        for step, entered, left in zip(log.route, log.times, log.times[1:], strict=False):
            if step.call and rows[step.train].status != "running":
                rows[step.train] = rows[step.train]._replace(late=step.lateness(entered, left))
        names = [train.name for train in duty.trains]
        done = len(names) if log.times else 0
        if log.running:
            step, journey = log.step, planner.journeys[duty.name]
            done, wait = names.index(step.train), _waits(journey).get(journey.entered)
            place = step.block, scenario.network.blocks[step.block].station, log.times[-1]
            cause = _cause(wait) if wait and wait.ready <= now else ""
            rows[step.train] = StateRow(step.train, "running", *place, rows[step.train].late, cause)
        for number, name in enumerate(names):
            # A train that is turned on both sides of a blockage has two sets of stock.
            if rows[name].status in ("cancelled", "finished"):
                rows[name] = rows[name]._replace(status="finished" if number < done else "due")
    return list(rows.values())


def forecast_rows(scenario: Scenario, planner: Planner) -> Iterator[ForecastRow]:
    for _, journey in sorted(planner.journeys.items()):
        times, waits = [*journey.past, *journey.times], _waits(journey)
        for move in range(max(1, journey.entered), len(times)):
            if (step := journey.route[move - 1]).call:
                station, due = scenario.network.blocks[step.block].station, step.due or 0
                due, time = (
                    (due - step.seconds, times[move - 1]) if step.call == "end" else (due, times[move])
                )
                cause = _cause(waits[move]) if move in waits else ""
                yield ForecastRow(step.train, station, step.block, due, time, max(0, time - due), cause)


def _waits(journey: Journey) -> dict[int, Wait]:
    return {wait.move: wait for wait in journey.waits}


def _cause(wait: Wait) -> str:
    return describe(wait.closure) if wait.closure else wait.other_train
