"""Breakdowns that are given by place and time, and strike whichever train is there first."""

from collections.abc import Mapping
from functools import partial

import simpy

from scenarios.conditions import Conditions
from scenarios.disruptions import Breakdown, BreakdownAt
from scenarios.scenario import Scenario
from scenarios.timetable import RouteStep
from sim.engine.agenda import DISRUPTION, Appointment
from sim.engine.log import Log
from sim.engine.news import Bulletin, Listener


class PlacedBreakdowns:
    def __init__(
        self,
        env: simpy.Environment,
        scenario: Scenario,
        logs: Mapping[str, Log],
        truth: Conditions,
        tell: Listener,
    ) -> None:
        self._env, self._logs, self._truth, self._tell = env, logs, truth, tell
        self.waiting: dict[int, BreakdownAt] = {}  # For a train to come, by their number in the scenario.
        self.struck: dict[int, Breakdown] = {}
        for number, placed in enumerate(scenario.disruptions):
            if isinstance(placed, BreakdownAt):
                Appointment(env, placed.start, DISRUPTION, partial(self._begin, number, placed))

    def enters(self, step: RouteStep) -> None:
        """A train has just moved, so it cannot have broken down before the next second."""
        for number in [number for number, placed in self.waiting.items() if step.block in placed.blocks]:
            self._strike(number, step.train, int(self._env.now) + 1)

    def _begin(self, number: int, placed: BreakdownAt) -> None:
        self.waiting[number] = placed
        running = (log for log in self._logs.values() if 0 < len(log.times) <= len(log.route))
        steps = ((log.times[-1], log.route[len(log.times) - 1]) for log in running)
        if there := [(entered, step.train) for entered, step in steps if step.block in placed.blocks]:
            self._strike(number, min(there)[1], int(self._env.now))

    def _strike(self, number: int, train: str, start: int) -> None:
        placed = self.waiting.pop(number)
        self.struck[number] = Breakdown(
            train, placed.seconds, start, name=placed.name, estimate=placed.estimate
        )
        self._truth.add(self.struck[number])
        Bulletin(self._env, self.struck[number], self._tell).begins(start)
