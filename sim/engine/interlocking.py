"""Grants blocks and switches. It knows nothing of plans, so no plan can put two trains in one block."""

from collections.abc import Sequence
from typing import NamedTuple

from scenarios.conditions import Conditions
from scenarios.disruptions import Closure
from scenarios.scenario import Scenario


class Refusal(NamedTuple):
    resource: str
    until: int | None  # None while the holder is still in it, or if it is closed for good.
    by: str | Closure  # The duty that holds it, or its closure.


class Interlocking:
    def __init__(self, scenario: Scenario, conditions: Conditions) -> None:
        self.network, self._release, self._conditions = scenario.network, scenario.release, conditions
        self._held: dict[str, tuple[str, int | None]] = {}  # By whom, and until when.

    def request(self, duty: str, source: str, target: str, now: int) -> Refusal | None:
        """Make the move, or say why not. An empty source or target is the outside of the network."""
        if source == target:
            return None
        switches: Sequence[str] = self.network.links[source, target].switches if source and target else ()
        held, wanted = self._held, (target, *switches) if target else ()
        if closure := self._conditions.closure_at(wanted, now):
            return Refusal(next(name for name in wanted if name in closure.resources), closure.until, closure)
        for resource in wanted:
            if resource in held:
                holder, until = held[resource]
                if holder != duty and (until is None or until > now):
                    return Refusal(resource, until, holder)
        released = (duty, now + self._release)
        for switch in switches:
            held[switch] = released
        if source in held:
            held[source] = released
        if target and self.network.blocks[target].kind != "yard":
            held[target] = (duty, None)
        return None
