"""How far a set of stock has got with its duty, and so what can still change."""

from typing import NamedTuple

from optimizer.forecast.journey import Journey
from scenarios.stock import Working
from scenarios.timetable import Part


class Position(NamedTuple):
    parts: tuple[Part, ...]
    part: int = -1  # The one that it is running, if it has entered,
    step: int = 0  # and the train's last waypoint that it has reached.
    there: bool = False  # Whether it is still in that.
    gone: bool = False  # Whether it has left the network, or has been cancelled until it was due to enter.

    @classmethod
    def of(cls, journey: Journey, now: int) -> "Position":
        duty = journey.duty
        if journey.entered > len(journey.route) or (not duty.route and duty.entry < now):
            return cls(duty.parts, gone=True)
        if not journey.entered:
            return cls(duty.parts)
        present = journey.route[journey.entered - 1]
        part = [part.train for part in duty.parts].index(present.train)
        return cls(duty.parts, part, duty.in_train(present.leg), present.waypoint)

    def allows(self, working: Working) -> bool:
        """A measure that has begun stands: so it is once its train has got to where it ends."""
        old, new, at = self.parts, working.parts, self.part
        if self.gone or at < 0:
            return old == new or not self.gone
        if len(new) <= at or new[:at] != old[:at] or new[at][:2] != old[at][:2]:
            return False
        if old[at].ends and old[at].last == self.step:
            onward = [[part[:2] for part in parts[at + 1 : at + 2]] for parts in (old, new)]
            return new[at] == old[at] and onward[0] == onward[1]
        return new[at].last > self.step or (new[at].last == self.step and self.there)
