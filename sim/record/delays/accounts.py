"""Go through each duty's moves, and book what it loses and gains."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from scenarios import Scenario
from scenarios.conditions import held
from scenarios.disruptions import Delay, Disruption
from sim.engine.log import Log
from sim.record.delays.blame import Blame, Inquiry
from sim.record.delays.day import Day
from sim.record.delays.ledger import TIMETABLE, Ledger, Shares

MOST_NESTED = 80  # Accounts that are worked ahead of the clock for one another, within Python's stack.


class DelayRow(NamedTuple):
    train: str
    time: int
    block: str
    station: str
    seconds: int
    kind: str
    waited_for: str
    root: str
    resource: str
    passed_by: str  # The train that brought the root here: another, or this one.


def delay_rows(scenario: Scenario, logs: Sequence[Log]) -> Iterator[DelayRow]:
    day, busy = Day(scenario, logs), set[str]()
    inquiry = Inquiry(day, lambda name, move: accounts[name].roots_at(move))
    accounts: dict[str, _Account] = {log.duty.name: _Account(day, log, inquiry, busy) for log in logs}
    moves = [(log.times[move], log.duty.name, move) for log in logs for move in accounts[log.duty.name].late]
    for _, name, move in sorted(moves):
        accounts[name].roots_at(move)
    for account in accounts.values():
        yield from account.rows


class _Account:
    def __init__(self, day: Day, log: Log, inquiry: Inquiry, busy: set[str]) -> None:
        self._day, self._log, self._inquiry, self._busy = day, log, inquiry, busy
        self.rows: list[DelayRow] = []
        self._ledger = Ledger()
        self._history: list[Shares] = []  # The roots after each move.
        self._changes: Counter[tuple[str, str, str, str, str]] = Counter()  # Of the move in hand.
        # The last timetabled step at which the running was compared with the timetable's.
        self._compared = -1
        self._running = 0  # The least seconds since then.

    def roots_at(self, move: int) -> Shares:
        """The lateness once that move is made. A train may be held for one that frees the way only later."""
        name, move = self._log.duty.name, min(move, len(self._log.times) - 1)
        if move < 0:
            return {}
        if name not in self._busy and len(self._busy) < MOST_NESTED:
            self._busy.add(name)
            while len(self._history) <= move:
                if self._ledger.roots or not self._skip(move):
                    self._book_move(len(self._history))
            self._busy.remove(name)
        return self._history[move] if move < len(self._history) else self._ledger.roots

    @cached_property
    def late(self) -> list[int]:
        """The moves that were not made at their due times, each with the one after it, and the last."""
        log = self._log
        if log.as_due():
            return []
        dues = [log.duty.entry, *(step.due for step in log.route)]
        late = [move for move, time in enumerate(log.times) if time != dues[move]]
        return sorted({*late, *(move + 1 for move in late), len(log.times) - 1} - {-1, len(log.times)})

    def _skip(self, until: int) -> bool:
        """Pass over moves on time, as far as leaving a call: nothing is left on the books after that."""
        route, first = self._log.route, len(self._history)
        if (place := bisect_left(self.late, first)) < len(self.late):
            until = min(until, self.late[place] - 1)
        last = next((move for move in range(until, max(first - 1, 0), -1) if route[move - 1].call), None)
        if last is not None:
            self._history += [self._ledger.roots] * (last + 1 - first)
            self._compared, self._running, self._ledger.lead = route[last - 1].leg, 0, 0
        return last is not None

    def _book_move(self, move: int) -> None:
        log = self._log
        self._book_waits(move, self._book_step(move - 1) if move else self._book_entry())
        if not move or log.route[move - 1].call != "end":
            self._write(move, log.times[move])
        self._changes.clear()
        self._history.append(self._ledger.roots)

    def _write(self, move: int, time: int) -> None:
        step = self._log.route[max(0, move - 1)]
        if move - 1 <= self._last_calls.get(step.train, -2):
            station = self._day.scenario.network.blocks[step.block].station
            place = (time, step.block, station) if move else (time, "", "")
            self.rows += (
                DelayRow(step.train, *place, seconds, *why) for why, seconds in self._changes.items()
            )

    @cached_property
    def _last_calls(self) -> dict[str, int]:
        made = self._log.route[: len(self._log.times) - 1]
        return {step.train: index for index, step in enumerate(made) if step.call}

    def _book_entry(self) -> int:
        duty = self._log.duty
        delays = self._day.conditions.entry_delays(duty)
        return self._book_progress(
            duty.name, self._book_hold(duty.entry, delays) + self._book_delays(delays), 0
        )

    def _book_step(self, index: int) -> int:
        """Returns when the train was ready to leave the step."""
        conditions, log = self._day.conditions, self._log
        step, entered, delays = (
            log.route[index],
            log.times[index],
            conditions.delays(log.duty, log.route, index),
        )
        self._running += step.seconds
        if step.due is not None and (step.waypoint or step.departs or delays):
            self._compare(index)
        if step.call == "end":  # The train's own lateness is that of its arrival. The rest is its stock's.
            self._write(index + 1, entered)
        seconds = conditions.seconds(log.route, index, entered)
        if slow := conditions.slow(log.route, index, entered):
            self._primary(seconds - step.seconds, slow, step.block)
        time = self._book_progress(step.train, entered, seconds)
        if (earliest := step.due if delays else step.earliest) is not None:
            time, self._ledger.lead = max(time, earliest), 0
        return self._book_progress(step.train, self._book_hold(time, delays), self._book_delays(delays))

    def _compare(self, index: int) -> None:
        """Book the timetable's slack since the last such step, and what another route adds or saves."""
        duty, route = self._log.duty, self._log.route
        step, timetable = route[index], duty.route
        at = step.leg
        while not step.waypoint and (
            at == step.leg or timetable[at][:2] != step[:2] or timetable[at].due != step.due
        ):
            at += 1
        least = self._least[at + 1] - self._least[self._compared + 1]
        allowed = (step.due or 0) - (
            timetable[self._compared].due or 0 if self._compared >= 0 else duty.entry
        )
        slack, longer = allowed - least, self._running - least
        self._compared, self._running = at, 0
        gains, losses = max(0, slack) + max(0, -longer), max(0, -slack) + max(0, longer)
        recovered = self._ledger.gain(gains)
        if index and (before := route[index - 1].train) != step.train:
            # The new train is late by what the turnaround does not make up.
            self._note(self._ledger.roots, "knock-on", before, step.block, before)
        else:
            self._note(recovered, "recovered")
        if losses and index and route[index - 1].call == "end":  # The turnaround takes longer than there is.
            parts = self._ledger.lose(losses, {self._day.behind_measure(duty, step.leg - 1): 1})
            self._note(parts, "knock-on", before, step.block, before)
        elif losses:
            # A call may take longer because of the way that the train leaves it.
            reasons = (self._inquiry.detour(self._log, at) for at in (index, index + 1) if at < len(route))
            blame = next(filter(None, reasons), Blame({TIMETABLE: 1}))
            self._note(self._ledger.lose(losses, blame.shares), "detour", passed_by=blame.passed_by)

    @cached_property
    def _least(self) -> list[int]:
        return list(accumulate((step.seconds for step in self._log.duty.route), initial=0))

    def _book_hold(self, time: int, delays: Sequence[Delay]) -> int:
        if delays and (until := held(time, delays)) > time:
            holds = (delay for delay in delays if delay.not_before is not None)
            self._primary(until - time, max(holds, key=lambda hold: hold.not_before or 0))
            return until
        return time

    def _book_delays(self, delays: Sequence[Delay]) -> int:
        for delay in delays:
            self._primary(delay.seconds, delay)
        return sum(delay.seconds for delay in delays)

    def _book_progress(self, train: str, time: int, seconds: int) -> int:
        until = self._day.conditions.progress(self._log.duty.name, train, time, seconds)
        if until > time + seconds:
            self._note(
                self._ledger.lose(until - time - seconds, self._breakdowns(train, time, until)), "primary"
            )
        return until

    def _breakdowns(self, train: str, start: int, until: int) -> Shares:
        breakdowns = self._day.conditions.breakdowns(self._log.duty.name, train)
        overlaps = {b: min(until, b.until) - max(start, b.start) for b in breakdowns}
        return {self._day.roots[b]: seconds for b, seconds in overlaps.items() if seconds > 0}

    def _primary(self, seconds: int, disruption: Disruption, resource: str = "") -> None:
        self._note(self._ledger.lose(seconds, {self._day.roots[disruption]: 1}), "primary", resource=resource)

    def _note(
        self, parts: Shares, kind: str, waited_for: str = "", resource: str = "", passed_by: str = ""
    ) -> None:
        for root, seconds in parts.items():
            self._changes[kind, waited_for, root, resource, passed_by] += seconds

    def _book_waits(self, move: int, ready: int) -> None:
        log, ledger = self._log, self._ledger
        for start, until, cause in log.waits(move, ready):
            if cause is None:
                self._note(ledger.lose(until - start, self._own_fault(move, start, until)), "primary")
            elif cause.connection:
                shares, feeder = self._inquiry.connection(cause)
                self._note(ledger.lose(until - start, shares), "connection", feeder, cause.resource, feeder)
            elif cause.closure:
                parts = ledger.lose(until - start, {self._day.closure(cause.closure): 1})
                self._note(parts, "primary", resource=cause.resource)
            else:
                rival = self._day.logs[cause.duty].train_at(cause.freed)
                for seconds, (shares, passed_by) in self._inquiry.wait(log, move, cause, ready, start, until):
                    self._note(ledger.lose(seconds, shares), "knock-on", rival, cause.resource, passed_by)

    def _own_fault(self, move: int, start: int, until: int) -> Shares:
        """A train stands for its own breakdown: now, or one foreseen, so as not to stand on the line."""
        log = self._log
        train = log.route[max(0, move - 1)].train
        return (
            self._breakdowns(train, start, until)
            or self._breakdowns(train, until, log.times[-1] + 1)
            or self._ledger.roots
            or {TIMETABLE: 1}
        )
