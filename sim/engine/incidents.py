"""The true disruptions: when each begins, and which stock a breakdown strikes."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from scenarios.conditions import Conditions
from scenarios.disruptions import Breakdown, BreakdownAt, Delay, Disruption
from scenarios.scenario import Scenario
from sim.engine.agenda import Agenda, Phase
from sim.engine.log import Log
from sim.engine.news import Bulletin, Listener


class Incidents:
    def __init__(self, agenda: Agenda, scenario: Scenario, logs: Mapping[str, Log], tell: Listener) -> None:
        self._agenda, self._scenario, self._logs, self._tell = agenda, scenario, logs, tell
        self.truth = Conditions(scenario)
        self.struck: dict[int, Breakdown] = {}  # By their number in the scenario.
        self._waiting: dict[int, BreakdownAt] = {}  # For a train to come.
        self._pending: dict[Delay, list[Bulletin]] = {}  # Delays that begin when their train gets there.

    def add(self, number: int, disruption: Disruption | BreakdownAt) -> None:
        if isinstance(disruption, BreakdownAt):
            self._agenda.at(disruption.start, Phase.DISRUPTION, partial(self._begin, number, disruption))
            return
        self.truth.add(disruption)
        bulletin = Bulletin(self._agenda, disruption, self._tell)
        if isinstance(disruption, Breakdown) and not disruption.stock:
            self._agenda.at(
                disruption.start, Phase.DISRUPTION, partial(self._bind, number, disruption, bulletin)
            )
        if not isinstance(disruption, Delay):
            bulletin.begins(self._agenda.now if disruption.start is None else disruption.start)
        elif disruption in self.truth.entry_delays(duty := self._scenario.duty_of[disruption.train]):
            bulletin.begins(duty.entry)
        else:
            self._pending.setdefault(disruption, []).append(bulletin)
            for log in self._logs.values() if disruption.added else ():
                if log.running:
                    self._delay(log)

    def is_past(self, delay: Delay) -> bool:
        """Whether its train has left the place already."""
        alone = Conditions(self._scenario, [delay])
        return any(
            alone.entry_delays(log.duty)
            or any(alone.delays(log.duty, log.route, index) for index in range(len(log.times) - 1))
            for log in self._logs.values()
            if log.times and any(train.name == delay.train for train in log.duty.trains)
        )

    def entered(self, log: Log) -> None:
        """A train has just moved, so it cannot have broken down before the next second."""
        if self._waiting:
            for number in [
                number for number, placed in self._waiting.items() if log.step.block in placed.blocks
            ]:
                self._strike(number, log, self._agenda.now + 1)
        if self._pending:
            self._delay(log)

    def _delay(self, log: Log) -> None:
        place = log.duty, log.route, len(log.times) - 1
        for delay in self.truth.delays(*place):
            for bulletin in self._pending.pop(delay, ()):
                bulletin.begins(self.truth.ready(*place, log.times[-1], delayed=False))

    def _bind(self, number: int, breakdown: Breakdown, bulletin: Bulletin) -> None:
        """It strikes the train's own stock, unless only other stock is running the train just now."""
        running = [
            name for name, log in self._logs.items() if log.running and log.step.train == breakdown.train
        ]
        if running and self._scenario.duty_of[breakdown.train].name not in running:
            self.struck[number] = bulletin.truth = replace(breakdown, stock=running[0])
            self.truth.remove(breakdown)
            self.truth.add(bulletin.truth)

    def _begin(self, number: int, placed: BreakdownAt) -> None:
        self._waiting[number] = placed
        if there := [log for log in self._logs.values() if log.running and log.step.block in placed.blocks]:
            self._strike(
                number, min(there, key=lambda log: (log.times[-1], log.step.train)), self._agenda.now
            )

    def _strike(self, number: int, log: Log, start: int) -> None:
        placed, train = self._waiting.pop(number), log.step.train
        stock = "" if self._scenario.duty_of[train].name == log.duty.name else log.duty.name
        self.struck[number] = struck = Breakdown(
            train,
            placed.seconds,
            start,
            stock,
            name=placed.name,
            estimate=placed.estimate,
            added=placed.added,
        )
        self.truth.add(struck)
        Bulletin(self._agenda, struck, self._tell).begins(start)
