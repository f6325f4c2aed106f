"""The clock, and the calls that are due. Unlike SimPy's events, these can be copied."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any

import simpy
from simpy.events import EventPriority


class Phase(IntEnum):
    """The order of things within one second. SimPy's own events, which move the trains, come after all."""

    DISRUPTION = -5
    FORECAST = -4
    INTERVENTION = -3
    PAUSE = -2
    DECISION = -1


class Agenda:
    """A copy has a new environment, in which nothing happens until it is `resume`d."""

    def __init__(self, now: int) -> None:
        self.env = simpy.Environment(now)
        self._calls: dict[
            int, tuple[int, Phase, Callable[[], None]]
        ] = {}  # In the order that they were made.
        self._count = 0

    @property
    def now(self) -> int:
        return int(self.env.now)

    def at(self, time: int, phase: Phase, call: Callable[[], None]) -> None:
        """Call then, or now if that has passed."""
        self._count += 1
        self._calls[self._count] = time, phase, call
        self._schedule(self._count)

    def step(self) -> bool:
        """False if nothing is left to happen."""
        if left := self.env.peek() != simpy.core.Infinity:
            self.env.step()
        return left

    def run_until(self, time: int) -> None:
        """Up to the pause in that second."""
        pause = _Appointment(self.env, time, Phase.PAUSE)
        while not pause.processed:
            self.env.step()

    def resume(self) -> None:
        for number in self._calls:
            self._schedule(number)

    def _schedule(self, number: int) -> None:
        time, phase, _ = self._calls[number]
        _Appointment(self.env, time, phase).callbacks.append(lambda _: self._calls.pop(number)[2]())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"env": self.now}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, env=simpy.Environment(state["env"]))


class _Appointment(simpy.Event):
    """Like a timeout, but with a priority."""

    def __init__(self, env: simpy.Environment, time: int, phase: Phase) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(phase), max(0, time - env.now))
