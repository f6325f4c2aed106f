"""What can go wrong. Times are seconds after midnight, and an interval excludes its `until`."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


class Added(NamedTuple):
    """When a disruption or a measure came into a running simulation. Until then, nothing knows of it."""

    time: int
    number: int = 1  # Its place among those of the same second.


@dataclass(frozen=True, kw_only=True)
class _Announced:
    name: str = ""
    """What reports call it. By default they describe it."""
    known_at: int | None = None
    """When the dispatcher learns of it, in seconds after midnight. By default as it begins."""
    estimate: int | None = None
    """The seconds that the dispatcher is told it will last."""
    added: Added | None = None
    """When it came into a running simulation, if it did. `Simulation` sets this."""


@dataclass(frozen=True)
class Delay(_Announced):
    """A train enters late or, with `at`, leaves that station late. A hold is one with `not_before`."""

    train: str
    """The train's name."""
    seconds: int
    """How much later it enters or leaves."""
    at: str = ""
    """The station's name, or empty for the train's entry."""
    visit: int = 1
    """Which of the train's visits to `at`, counted from 1 with the passes."""
    not_before: int | None = None
    """The time before which it does not go, in seconds after midnight."""


@dataclass(frozen=True)
class Breakdown(_Announced):
    """A train makes no progress for a time, wherever it is."""

    train: str
    """The train's name."""
    seconds: int
    """How long it stands."""
    start: int
    """When it begins, in seconds after midnight."""
    stock: str = ""
    """The set that breaks down, if a turn has given the train another than its own."""

    @property
    def until(self) -> int:
        """When it ends, in seconds after midnight."""
        return self.start + self.seconds


@dataclass(frozen=True)
class Slow(_Announced):
    """Trains that enter these blocks in the interval take `factor` times as long."""

    blocks: tuple[str, ...]
    """The names of single blocks."""
    factor: float
    """At least 1."""
    start: int | None = None
    """In seconds after midnight. None is from the start of the run."""
    until: int | None = None
    """In seconds after midnight, and excluded. None is for good."""


@dataclass(frozen=True)
class Closure(_Announced):
    """No train enters these blocks or switches in the interval."""

    resources: tuple[str, ...]
    """The names of single blocks and switches."""
    start: int | None = None
    """In seconds after midnight. None is from the start of the run."""
    until: int | None = None
    """In seconds after midnight, and excluded. None is for good."""
    single_line: bool = False
    """Whether the line's other tracks may be run both ways meanwhile."""


@dataclass(frozen=True)
class BreakdownAt:
    """A breakdown of the first train to be in any of these blocks from `start` on. The run finds which."""

    blocks: tuple[str, ...]
    """The names of single blocks."""
    seconds: int
    """How long the train stands."""
    start: int
    """In seconds after midnight."""
    name: str = ""
    """What reports call it. By default they describe it."""
    estimate: int | None = None
    """The seconds that the dispatcher is told it will last."""
    added: Added | None = None
    """When it came into a running simulation, if it did. `Simulation` sets this."""


@dataclass(frozen=True)
class RandomDisruption:
    """A share of trains, or of their stops, each draws a delay or a breakdown."""

    where: Literal["entry", "stops", "breakdown"]
    """A delay on entering, a delay at stops, or a breakdown."""
    share: float
    """From 0 to 1."""
    distribution: Literal["exponential", "lognormal", "weibull", "observed"] = "exponential"
    """That of the durations. `observed` draws from `observations`."""
    mean: int = 0
    """In seconds. Not used by `observed`."""
    shape: float = 1.0
    """The lognormal's sigma, or the Weibull's k."""
    observations: tuple[int, ...] = ()
    """Durations in seconds, for `observed`."""
    train_class: str = ""
    """The class of the trains that it may strike. Empty for every class."""
    known_at: int | None = None
    """When the dispatcher learns of the draws, in seconds after midnight. By default as each begins."""
    estimate: int | None = None
    """The seconds that the dispatcher is told each will last."""


Disruption = Delay | Breakdown | Slow | Closure
AnyDisruption = Disruption | RandomDisruption | BreakdownAt


def describe(disruption: Disruption) -> str:
    """The disruption's name, or else a few words on what and where it is."""
    match disruption:
        case _ if disruption.name:
            return disruption.name
        case Delay(train=train, at=at, visit=visit):
            place = (f" at {at}" if at else "") + (f" (visit {visit})" if visit > 1 else "")
            return f"{'delay' if disruption.not_before is None else 'hold'} of {train}{place}"
        case Breakdown(train=train):
            return f"breakdown of {train}"
        case Slow(blocks=blocks):
            return f"slow section {first_of(blocks)}"
        case Closure(resources=resources):
            return f"closure of {first_of(resources)}"


def first_of(names: tuple[str, ...]) -> str:
    return f"{names[0]} and {len(names) - 1} more" if len(names) > 2 else " and ".join(names)
