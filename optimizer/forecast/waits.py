"""Where, in the plan, one journey waits for another or for a bar to lift."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from optimizer.forecast.journey import NEVER, Bar, Hold, Journey, Move
from optimizer.forecast.plan import Plan


class Wait(NamedTuple):
    """`move` is held back for `seconds` so that `blocked`, on the same stretch, is not made too soon."""

    move: Move
    seconds: int
    blocked: Move
    hold: Hold | None  # The hold of `blocked` that waits for the one before it.
    bar: Bar | None

    @property
    def name(self) -> str:
        return self.move.journey.name

    @property
    def other(self) -> Hold | None:
        return self.hold.before if self.hold else None

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, self.other.name) if self.other else (self.name,)

    @property
    def resource(self) -> str:
        return self.hold.resource if self.hold else self.move.journey.steps[self.blocked.index].place

    @property
    def cost(self) -> float:
        """The weighted seconds that the journey itself would gain without it."""
        move: Move | None = self.move
        total, gain = 0.0, self.seconds
        while move and gain > 0:
            gain = min(gain, move.time - move.earliest)
            total += move.weight * gain
            move = move.next
        return total


def wait_before(plan: Plan, move: Move, now: int) -> Wait | None:
    ready = max(move.earliest, now, move.previous.time + move.seconds if move.previous else now)
    if not ready < move.time < NEVER:
        return None
    for blocked in move.stretch():
        for bar in blocked.bars:
            if bar.until == blocked.time:
                return Wait(move, move.time - ready, blocked, None, bar)
        for hold in blocked.opens:
            before = hold.before
            if before and before.name != hold.name and before.end.time + plan.release == blocked.time:
                return Wait(move, move.time - ready, blocked, hold, None)
    return None


def waits_of(plan: Plan, journey: Journey) -> list[Wait]:
    return [
        wait
        for move in journey.moves
        if move.time > move.earliest
        and (not move.previous or move.time > move.previous.time + move.seconds)
        and (wait := wait_before(plan, move, plan.now))
    ]


class Waits:
    """The waits in the plan as it stands, worked out as they are asked for."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._own: dict[str, list[Wait]] = {}

    def of(self, name: str) -> list[Wait]:
        if name not in self._own:
            journey = self._plan.journeys.get(name)
            self._own[name] = waits_of(self._plan, journey) if journey else []
        return self._own[name]

    def involving(self, name: str) -> list[Wait]:
        """The journey's own waits, and those of others for it."""
        journey, release = self._plan.journeys.get(name), self._plan.release
        followers = {
            hold.after.name: None
            for hold in (journey.holds if journey else ())
            if hold.after and hold.after.start.time == hold.end.time + release and hold.after.name != name
        }
        return self.of(name) + [wait for other in followers for wait in self.of(other) if name in wait.names]

    def tied_to(self, names: Iterable[str], most: int) -> list[str]:
        """Up to `most` journeys: these, and those linked to them by waiting, the nearest first."""
        found: dict[str, None] = {}
        for first in names:
            queue = deque([first])
            while queue and len(found) < most:
                name = queue.popleft()
                if name not in found and name in self._plan.journeys:
                    found[name] = None
                    queue.extend(other for wait in self.involving(name) for other in wait.names)
        return list(found)
