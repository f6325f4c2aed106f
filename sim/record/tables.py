"""A run's tables, as flat rows."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, get_type_hints

from optimizer.loop.decision import Decision, Reroute
from scenarios import Scenario
from scenarios.single_line import with_wrong_lines
from sim.engine.log import Log
from sim.record.delays.day import Day

if TYPE_CHECKING:
    import pandas


class MovementRow(NamedTuple):
    train: str
    block: str
    entered: int
    left: int | None
    station: str
    call: str  # `end` where a measure ends the train. It is then `due` to arrive, and not to leave.
    due: int | None

    @property
    def late(self) -> int | None:
        """The seconds that count at a call that was made."""
        if not self.call or self.left is None or self.due is None:
            return None
        return max(0, self.entered - self.due) if self.call == "end" else self.left - self.due


class DecisionRow(NamedTuple):
    time: int
    news: str
    trains: str  # A JSON list, as names may hold any character.
    resource: str
    size: int  # The number of choices.
    events: int
    status: str
    outcome: str
    reason: str
    cost_before: float
    cost_after: float
    reroutes: int
    seconds: float
    held: str  # A JSON list of [train, block, seconds, waits for].
    details: str  # A JSON object of what the solver adds.


class RerouteRow(NamedTuple):
    time: int
    train: str
    leaves: str  # JSON lists of blocks.
    takes: str


class WaitRow(NamedTuple):
    train: str
    time: int  # When it moved on.
    block: str
    station: str
    seconds: int
    waited_for: str
    resource: str


def movement_rows(scenario: Scenario, logs: Iterable[Log]) -> Iterator[MovementRow]:
    """Duty by duty, but a train that is taken over on its way comes last, so that its rows are in order."""
    blocks, taken_over = scenario.network.blocks, []
    for log in logs:
        starts = {after.train: after.first for before, after in pairwise(log.duty.parts) if before.ends}
        for step, entered, left in zip(log.route, log.times, [*log.times[1:], None], strict=False):
            due = (step.due or 0) - step.seconds if step.call == "end" else step.due
            row = MovementRow(
                step.train, step.block, entered, left, blocks[step.block].station, step.call, due
            )
            if step.train in starts:
                taken_over.append((step.train, starts[step.train], row))
            else:
                yield row
    yield from (row for _, _, row in sorted(taken_over, key=lambda each: each[:2]))


def decision_rows(decisions: Iterable[Decision]) -> Iterator[DecisionRow]:
    for d in decisions:
        before, after = round(d.cost_before / 60, 6), round(d.cost_after / 60, 6)
        yield DecisionRow(
            d.time, d.news, _json(d.trains), d.resource, d.choices, d.events, str(d.status), str(d.outcome),
            d.reason, before, after, d.reroutes, round(d.seconds, 4), _json(d.held), _json(dict(d.details)),
        )  # fmt: skip


def reroute_rows(reroutes: Iterable[Reroute]) -> Iterator[RerouteRow]:
    return (RerouteRow(r.time, r.train, _json(r.leaves), _json(r.takes)) for r in reroutes)


def wait_rows(scenario: Scenario, logs: Sequence[Log]) -> Iterator[WaitRow]:
    day = Day(with_wrong_lines(scenario), logs)
    conditions, by_name = day.conditions, day.logs
    for log in logs:
        for move, time in enumerate(log.times):
            step = log.route[max(0, move - 1)]
            ready = (
                conditions.ready(log.duty, log.route, move - 1, log.times[move - 1])
                if move
                else conditions.entry(log.duty)
            )
            block = step.block if move else ""
            waited: dict[tuple[str, str], int] = {}
            for start, until, cause in log.waits(move, ready):
                if cause:
                    other = (
                        day.closure(cause.closure)
                        if cause.closure
                        else by_name[cause.duty].train_at(cause.freed)
                    )
                    waited[other, cause.resource] = waited.get((other, cause.resource), 0) + until - start
            for (other, resource), seconds in waited.items():
                station = scenario.network.blocks[block].station if block else ""
                yield WaitRow(step.train, time, block, station, seconds, other, resource)


def frame(row: Any, rows: Sequence[Any]) -> "pandas.DataFrame":
    """Named tuples as a frame, with their types even if there are none."""
    import pandas

    optional = {int | None: "Int64", float | None: float}
    types = {name: optional.get(hint, hint) for name, hint in get_type_hints(row).items()}
    return pandas.DataFrame(rows, columns=list(types)).astype(types)


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)
