"""What the engine notes of each duty as it runs."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from scenarios.disruptions import Closure
from scenarios.timetable import Duty, Route, RouteStep


class Cause(NamedTuple):
    """Why a train does not move: another duty is to use the resource first, or it is closed."""

    resource: str
    duty: str = ""
    freed: int = 0  # About when that duty frees it.
    closure: Closure | None = None
    connection: bool = False  # Whether it waits for that duty's passengers instead, who arrive at `freed`.


@dataclass
class Log:
    duty: Duty
    route: Route = ()
    times: list[int] = field(default_factory=list)  # Of entering each step, and then of leaving the last.
    _causes: dict[int, list[tuple[int, Cause | None]]] = field(default_factory=dict)

    @property
    def running(self) -> bool:
        """Whether the duty is in the network."""
        return 0 < len(self.times) <= len(self.route)

    @property
    def step(self) -> RouteStep:
        """The one that it is in, if it is running."""
        return self.route[len(self.times) - 1]

    def note(self, now: int, cause: Cause | None) -> None:
        """From now on, this is what holds up the next move. None stands for the train itself."""
        if cause or len(self.times) in self._causes:
            self._causes.setdefault(len(self.times), []).append((now, cause))

    def causes(self, move: int) -> list[Cause]:
        return [cause for _, cause in self._causes.get(move, ()) if cause]

    def waits(self, move: int, ready: int) -> Iterator[tuple[int, int, Cause | None]]:
        """The time from `ready` until the move was made, split by what held it up."""
        notes, made = self._causes.get(move, [(ready, None)]), self.times[move]
        for number, (since, cause) in enumerate(notes):
            until = notes[number + 1][0] if number + 1 < len(notes) else made
            if (start := max(since, ready) if number else ready) < until:
                yield start, until, cause

    def as_due(self) -> bool:
        """Whether the duty ran exactly to its timetable."""
        duty = self.duty
        return self.route is duty.route and self.times == [duty.entry, *(step.due for step in duty.route)]

    def train_at(self, time: int) -> str:
        """The train that the duty is running just before that time."""
        index = bisect_right(self.times, time - 1) - 1
        return self.route[min(max(index, 0), len(self.route) - 1)].train if self.route else self.duty.name
