"""The terms of a duty's moves, under the disruptions that the dispatcher has been told of."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from optimizer.plan.graphs import LATEST, NEVER, Effect, Hindrance, Link, Term
from scenarios.conditions import Conditions, held
from scenarios.disruptions import Breakdown, Closure, Delay, Disruption, Slow
from scenarios.network import Network
from scenarios.timetable import Duty, Route, RouteStep

# In weighted seconds, for each move off the timetabled route. It is only there to break ties.
DETOUR_PRICE = 0.01


class Move(NamedTuple):
    """Leaving `step`, or entering the network, for the block `target`, or out of the network."""

    lead: Route  # The steps before `step`, from the last of the leg before.
    step: RouteStep | None
    target: str
    seconds: int
    timetabled: bool


class Hold(NamedTuple):
    """A train waits at a call for the passengers of another."""

    until: int
    feeder: str  # The duty that brings them,
    arrives: int  # and when.


Holds = Mapping[tuple[str, int], Hold]


def hold_at(holds: Holds, duty: Duty, step: RouteStep) -> Hold | None:
    return (
        holds.get((step.train, duty.in_train(step.leg))) if holds and step.call not in ("", "end") else None
    )


class Pricing:
    """`reopening` says when the duty counts on a closure to end."""

    def __init__(
        self,
        network: Network,
        conditions: Conditions,
        holds: Holds,
        duty: Duty,
        reopening: Callable[[Closure], int],
    ) -> None:
        self._network, self._conditions, self._holds = network, conditions, holds
        self.duty, self.reopening = duty, reopening
        self.start = duty.route[0].block if duty.route else ""

    def link(self, target: int, move: Move) -> Link:
        step, price = move.step, 0.0 if move.timetabled else DETOUR_PRICE
        hindrances = self._hindrances(move) if self._conditions.hinders(self._train(move)) else ()
        if step is None:
            return Link(target, 0, self._conditions.entry(self.duty), LATEST, price, (), hindrances)
        if self._holds and (hold := hold_at(self._holds, self.duty, step)):
            hindrances = (Hindrance(-NEVER, hold.until), *hindrances)
        due, delayed = step.due, hindrances and any(h.effect is Effect.DELAYED for h in hindrances)
        earliest = due if (step.call or step.departs or delayed) and due is not None else -NEVER
        if delayed:
            earliest = held(earliest, self._conditions.delays(self.duty, (*move.lead, step), len(move.lead)))
        terms = (Term(due, step.weight),) if step.weight and due is not None else ()
        return Link(target, move.seconds, earliest, LATEST, price, terms, hindrances)

    def bears_on(self, news: Sequence[Disruption], move: Move) -> bool:
        return any(self._concerns(move, disruption) for disruption in news)

    def _concerns(self, move: Move, disruption: Disruption) -> bool:
        if isinstance(disruption, Delay | Breakdown):
            return disruption.train == self._train(move)
        if isinstance(disruption, Slow):
            return move.step is not None and move.step.block in disruption.blocks
        link = move.step and self._network.links.get((move.step.block, move.target))
        changed = (*disruption.resources, *self._conditions.gates(disruption))
        return any(name in changed for name in (move.target, *(link.switches if link else ())))

    def _train(self, move: Move) -> str:
        return move.step.train if move.step else self.duty.name

    def closures(self, move: Move) -> list[Closure]:
        source = move.step.block if move.step else ""
        if source == move.target:
            return []
        link = self._network.links.get((source, move.target))
        return self._conditions.closures((move.target, *(link.switches if link else ())))

    def _hindrances(self, move: Move) -> tuple[Hindrance, ...]:
        conditions, step = self._conditions, move.step
        found = [Hindrance(_start(closure), self.reopening(closure)) for closure in self.closures(move)]
        for breakdown in conditions.breakdowns(self.duty.name, self._train(move)):
            found.append(Hindrance(breakdown.start, breakdown.until, Effect.HALTED))
        if step:
            route, index = (*move.lead, step), len(move.lead)
            for slow in conditions.slow_sections(route, index):
                until = NEVER if slow.until is None else slow.until
                found.append(Hindrance(_start(slow), until, Effect.SLOW, slow.factor))
            for delay in conditions.delays(self.duty, route, index):
                found.append(Hindrance(0, 0, Effect.DELAYED, delay.seconds))
        return tuple(sorted(found))


def _start(disruption: Closure | Slow) -> int:
    return -NEVER if disruption.start is None else disruption.start
