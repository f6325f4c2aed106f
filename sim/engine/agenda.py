"""The order of things within one second: disruptions, then the dispatcher, then the trains."""

from collections.abc import Callable

import simpy
from simpy.events import EventPriority

# SimPy's own events, which move the trains, have the priorities 0 and 1.
DISRUPTION, DISPATCHER = EventPriority(-2), EventPriority(-1)


class Appointment(simpy.Event):
    """A call at a given time, or now if that has passed. Like a timeout, but with a priority."""

    def __init__(
        self, env: simpy.Environment, time: int, priority: EventPriority, call: Callable[[], None]
    ) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        self.callbacks.append(lambda _: call())
        env.schedule(self, priority, max(0, time - env.now))
