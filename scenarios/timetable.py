"""Trains as published, and the duties and due times that follow from them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from scenarios.measures import Cut

Call = Literal["stop", "pass", ""]


@dataclass(frozen=True, slots=True)
class Step:
    """A block and the least seconds spent in it. Times are seconds after midnight."""

    block: str
    seconds: int
    call: Call = ""
    arrival: int | None = None
    departure: int | None = None
    weight: float = 0.0  # Counts only at a call.

    @property
    def published_departure(self) -> int | None:
        if self.departure is None and self.call and self.arrival is not None:
            return self.arrival + self.seconds
        return self.departure


@dataclass(frozen=True, slots=True)
class Train:
    name: str
    steps: tuple[Step, ...]
    train_class: str = ""
    weight: float = 1.0
    continues: str = ""  # The train whose rolling stock this one takes over.
    divides_from: str = ""  # The train that brings this one's stock, as a portion, to where it starts.
    joins: str = ""  # The train that takes this one's stock on, as a portion, from where it ends.


class RouteStep(NamedTuple):
    """A step of a duty's route, timetabled or not."""

    train: str
    block: str
    seconds: int
    leg: int  # Where, in the timetabled route, the last waypoint at or before this step is.
    waypoint: bool = False  # A call, or a train's first or last step: every route has it.
    call: Call | Literal["end"] = ""  # At an end, a measure ends the train and it stands for the turnaround.
    due: int | None = None  # None for a block off the timetabled route.
    departs: bool = False  # Whether the timetable gives a departure here.
    weight: float = 0.0

    @property
    def earliest(self) -> int | None:
        """The time before which the train may not leave, if there is one."""
        return self.due if self.call or self.departs else None

    def __deepcopy__(self, memo: object) -> "RouteStep":
        return self

    def lateness(self, entered: int, left: int) -> int:
        """At a call. Where a measure ends the train, it is that of its arrival."""
        return (
            max(0, entered + self.seconds - (self.due or 0)) if self.call == "end" else left - (self.due or 0)
        )


Route = tuple[RouteStep, ...]


class Part(NamedTuple):
    """The steps of a train that one set of stock runs."""

    train: str
    first: int
    last: int
    ends: bool = False  # Whether a measure ends it there, or leaves its stock with no work.
    counts: bool = True  # Whether its lateness there counts. Not so if it never left.


@dataclass(frozen=True, slots=True, eq=False)
class Duty:
    """The trains that one set of rolling stock runs, end to end, as a single route.

    Where one train hands over to the next, the route has two steps in the same block.
    """

    name: str
    trains: tuple[Train, ...]
    entry: int
    route: Route
    published: Route  # The same, but each train that turns short still has its own platform there.
    parts: tuple[Part, ...]
    cuts: tuple[Cut, ...] = ()

    def __deepcopy__(self, memo: object) -> "Duty":
        """Like its steps it never changes, and plans tell it by its identity."""
        return self

    def in_route(self, train: str, step: int) -> int | None:
        """Where in the route one of a train's steps is, if this stock runs it."""
        index = 0
        for part in self.parts:
            if part.train == train and part.first <= step <= part.last:
                return index + step - part.first
            index += part.last - part.first + 1
        return None

    def legs_run(self) -> list[float]:
        """For each, the weight of the call that it leads to."""
        own = (
            train.steps[part.first : part.last + 1]
            for train, part in zip(self.trains, self.parts, strict=True)
        )
        return [weight for steps in own for weight in [step.weight for step in steps if step.call][1:]]

    def in_train(self, index: int) -> int:
        """Which of its own train's steps this one of the route is."""
        for part in self.parts:
            if index <= part.last - part.first:
                return part.first + index
            index -= part.last - part.first + 1
        raise IndexError(index)


def duties_of(trains: Iterable[Train]) -> tuple[Duty, ...]:
    """Chain trains by their rolling stock, in order of entry and then of name."""
    trains = list(trains)
    successor = {train.continues: train for train in trains if train.continues}
    duties = []
    for first in trains:
        if not first.continues:
            chain = [first]
            while chain[-1].name in successor:
                chain.append(successor[chain[-1].name])
            entry = _entry([step for train in chain for step in train.steps])
            route, parts = _timetabled_route(chain, entry), (Part(t.name, 0, len(t.steps) - 1) for t in chain)
            duties.append(Duty(first.name, tuple(chain), entry, route, route, tuple(parts)))
    return tuple(sorted(duties, key=lambda duty: (duty.entry, duty.name)))


def _entry(steps: Sequence[Step]) -> int:
    """The first step's arrival, or else just in time for the first departure."""
    if steps[0].arrival is not None:
        return steps[0].arrival
    running = 0
    for step in steps:
        running += step.seconds
        if step.published_departure is not None:
            return step.published_departure - running
    raise ValueError("A train needs an arrival at its first step, or a departure.")


def _timetabled_route(chain: Sequence[Train], time: int) -> Route:
    route: list[RouteStep] = []
    leg = 0
    for train in chain:
        name, last = train.name, len(train.steps) - 1
        for index, step in enumerate(train.steps):
            call, departure = step.call, step.published_departure
            time += step.seconds
            if departure is not None and departure > time:
                time = departure
            waypoint = bool(call) or index in (0, last)
            if waypoint:
                leg = len(route)
            departs, weight = departure is not None, step.weight if call else 0.0
            route.append(
                RouteStep(name, step.block, step.seconds, leg, waypoint, call, time, departs, weight)
            )
    return tuple(route)
