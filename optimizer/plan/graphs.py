"""A train's ways through the network, as a graph of steps. Times are whole ticks."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

NEVER = 2**40  # The time of what is not going to happen. -NEVER is before everything.
LATEST = NEVER // 4  # What happens does so by this time.


class Term(NamedTuple):
    """From `due` on, taking a link costs `increment`, and `weight` for each tick."""

    due: int
    weight: float
    increment: float = 0.0


class Effect(IntEnum):
    CLOSED = 0  # The link may not be taken in the interval.
    HALTED = 1  # The train makes no progress in the interval.
    SLOW = 2  # A train that enters the step in the interval takes `amount` times as long.
    DELAYED = 3  # The train is ready `amount` ticks later than it would be.


class Hindrance(NamedTuple):
    start: int
    until: int
    effect: Effect = Effect.CLOSED
    amount: float = 0.0


class Link(NamedTuple):
    """A way on to a later step, at least `seconds` after entering this one."""

    target: int
    seconds: int = 0
    earliest: int = -NEVER
    latest: int = LATEST
    price: float = 0.0
    terms: tuple[Term, ...] = ()
    hindrances: tuple[Hindrance, ...] = ()  # In order of their start.


class Waiting(IntEnum):
    """Whether a train may stay in a step for longer than it must."""

    ANYTIME = 0
    IF_CAUGHT = 1  # No plan holds it here, unless it is already on its way.
    NEVER = 2


class Step(NamedTuple):
    """A train's stay in one place. One with no links ends the route, and keeps its resources for good."""

    uses: tuple[tuple[int, int], ...] = ()  # Resources by number, each once and with its release time.
    links: tuple[Link, ...] = ()
    waiting: Waiting = Waiting.ANYTIME


Graph = Sequence[Step]  # The first step is outside the network, and uses nothing.
