"""The stretch ahead in which the plan's orders and routes may not change."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile

from optimizer.forecast.plan import Plan


class Freezer:
    """A hold that the plan has within `seconds` keeps its place for that long, even if news delays it."""

    def __init__(self, plan: Plan, seconds: int) -> None:
        self._plan, self._seconds = plan, seconds
        self._until: dict[tuple[str, str], int] = {}  # By journey and resource.

    def renew(self, now: int) -> None:
        """Call this before the plan is retimed."""
        if self._seconds:
            until = now + self._seconds
            self._until = {key: time for key, time in self._until.items() if time > now}
            for name, journey in self._plan.journeys.items():
                for hold in takewhile(lambda hold: hold.start.time < until, journey.holds):
                    if not hold.start.made:
                        self._until[name, hold.resource] = until

    @contextmanager
    def in_force(self) -> Iterator[None]:
        plan = self._plan
        aheads = {key: plan.ahead_of(*key) for key in self._until}
        plan.frozen = {key: ahead for key, ahead in aheads.items() if ahead is not None}
        try:
            yield
        finally:
            plan.frozen = {}

    def thaws(self) -> dict[str, int]:
        """For each journey with frozen holds, when the first of them is free again."""
        thaws: dict[str, int] = {}
        for name, resource in self._plan.frozen:
            time = self._until[name, resource]
            thaws[name] = min(time, thaws.get(name, time))
        return thaws
