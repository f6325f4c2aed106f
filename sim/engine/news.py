"""What the dispatcher learns of a disruption, and when."""

from collections.abc import Callable
from dataclasses import replace

from scenarios.clock import clock, duration
from scenarios.disruptions import (
    AnyDisruption,
    Breakdown,
    BreakdownAt,
    Closure,
    Delay,
    Disruption,
    Slow,
    describe,
)
from sim.engine.agenda import Agenda, Phase

Listener = Callable[[Disruption | None, Disruption, bool], None]  # Old, new, and whether an estimate.
FOR_GOOD = 24 * 3600  # What has no end is known to have none once it has lasted so long.


class Bulletin:
    """Reports one disruption as it unfolds.

    An estimate that runs out is doubled, again and again, until the true end is seen.
    """

    def __init__(self, agenda: Agenda, truth: Disruption, listener: Listener) -> None:
        self._agenda, self.truth, self._listener = agenda, truth, listener
        self._told: Disruption | None = None
        self._begins: int | None = None
        self._reported_begun = False
        if truth.known_at is not None:
            self._look_at(truth.known_at)

    def begins(self, time: int) -> None:
        self._begins = time
        self._look_at(time)

    def _look_at(self, time: int) -> None:
        self._agenda.at(time, Phase.DISRUPTION, self._report)

    def _report(self) -> None:
        truth, now = self.truth, self._agenda.now
        begun = self._begins is not None and now >= self._begins
        if not (begun if truth.known_at is None else now >= truth.known_at):
            return
        belief, expires = self._belief(now)
        # Where a breakdown catches its train is only certain once it has begun.
        sharper = begun and not self._reported_begun and isinstance(truth, Breakdown)
        if expires is not None and (belief != self._told or not self._reported_begun):
            self._look_at(expires)
        self._reported_begun = begun
        confirmed = belief is truth and self._told is not truth  # An estimate may have been just right.
        if belief != self._told or sharper or confirmed:
            old, self._told = self._told, belief
            self._listener(old, belief, belief is not truth)

    def _belief(self, now: int) -> tuple[Disruption, int | None]:
        """What the dispatcher is told now, and when that will next be out of date."""
        truth, begins = self.truth, self._begins
        seconds = truth.estimate
        if seconds is None:
            return truth, None
        if begins is None:
            return _lasting(truth, 0, seconds), None
        ends = begins + truth.seconds if isinstance(truth, Delay | Breakdown) else truth.until
        certain = begins + FOR_GOOD if ends is None else ends
        if now >= certain:
            return truth, None
        while now >= begins + seconds:
            seconds = max(1, 2 * seconds)
        return _lasting(truth, begins, seconds), min(begins + seconds, certain)


def as_told(disruption: AnyDisruption, factor: float, known_at: int | None = None) -> AnyDisruption:
    """With its length misjudged by the factor, unless it has an estimate. From `known_at`, all is known."""
    if known_at is not None and not isinstance(disruption, BreakdownAt):
        return replace(disruption, known_at=known_at, estimate=None)
    if isinstance(disruption, Delay) and disruption.not_before is not None:
        return disruption
    if isinstance(disruption, Delay | Breakdown | BreakdownAt):
        seconds = disruption.seconds
    elif (
        isinstance(disruption, Slow | Closure)
        and disruption.start is not None
        and disruption.until is not None
    ):
        seconds = disruption.until - disruption.start
    else:
        return disruption
    if factor == 1 or disruption.estimate is not None:
        return disruption
    return replace(disruption, estimate=round(seconds * factor))


def _lasting(truth: Disruption, begins: int, seconds: int) -> Disruption:
    if isinstance(truth, Delay | Breakdown):
        return replace(truth, seconds=seconds)
    return replace(truth, until=begins + seconds)


def extent(disruption: Disruption) -> str:
    """What it is, and for how long."""
    name = describe(disruption)
    if isinstance(disruption, Delay):
        until = disruption.not_before
        return (
            f"{name} by {duration(disruption.seconds)}" if until is None else f"{name} until {clock(until)}"
        )
    if isinstance(disruption, Breakdown):
        return f"{name} for {duration(disruption.seconds)} from {clock(disruption.start)}"
    start = "" if disruption.start is None else f" from {clock(disruption.start)}"
    name += ", with single-line working," * (isinstance(disruption, Closure) and disruption.single_line)
    return name + start + (" for good" if disruption.until is None else f" until {clock(disruption.until)}")
