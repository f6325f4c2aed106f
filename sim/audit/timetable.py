"""The audit's own reading of the timetable: duties, due times, and where trains turn."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from scenarios.network import Block, End, Network
from scenarios.scenario import Scenario
from scenarios.timetable import Step


class Stage(NamedTuple):
    """A block on a train's route, and what the model asks of the train there."""

    block: str
    station: str
    leg: int  # How many calls the train has reached, this one included.
    seconds: int = 0
    call: str = ""
    weight: float = 0.0
    due: int | None = None  # None off the timetabled route.
    binds: bool = False  # Whether the train must wait until it is due.
    waypoint: bool = False  # A call, or the first or last step: every route has it.
    reverses: bool = False  # Whether the timetable turns here. At a hand-over the continuation does.
    arrival: int = 0  # When the timetable has the train get here.

    @property
    def departure(self) -> int | None:
        """When it is due to leave. At an end, it is `due` to arrive, and stands for the turnaround."""
        return self.due + self.seconds if self.call == "end" and self.due is not None else self.due

    def delay(self, entered: int, left: int) -> int:
        """The seconds that count at a call."""
        return max(entered - (self.due or 0), 0) if self.call == "end" else left - (self.due or 0)

    def admits(self, block: Block) -> bool:
        """Whether a route may have this waypoint in `block`."""
        if block.name == self.block:
            return True
        if not self.call or not self.station or block.station != self.station:
            return False
        return self.call == "pass" or block.kind == "platform"


@dataclass(frozen=True)
class Timetable:
    duties: Sequence[Sequence[str]]  # For each set of rolling stock, its trains in order.
    entries: Mapping[str, int]  # For the first train of each duty.
    routes: Mapping[str, Sequence[Stage]]


def work_out(scenario: Scenario) -> Timetable:
    duties = list(_duties(scenario))
    entries = {}
    routes: dict[str, list[Stage]] = {name: [] for name in scenario.trains}
    for duty in duties:
        steps = [step for name in duty for step in scenario.trains[name].steps]
        turns = reversals([step.block for step in steps], scenario.network)
        due = entries[duty[0]] = _entry(steps)
        for name in duty:
            leg, last = 0, len(scenario.trains[name].steps) - 1
            for index, step in enumerate(scenario.trains[name].steps):
                published = _published(step)
                arrival = due if step.arrival is None else max(due, step.arrival)
                due = due + step.seconds if published is None else max(due + step.seconds, published)
                leg += bool(step.call)
                stage = Stage(
                    block=step.block,
                    station=scenario.network.blocks[step.block].station,
                    leg=leg,
                    seconds=step.seconds,
                    call=step.call,
                    weight=step.weight,
                    due=due,
                    binds=bool(step.call) or published is not None,
                    waypoint=bool(step.call) or index in (0, last),
                    reverses=next(turns),
                    arrival=arrival if index else due - step.seconds,
                )
                routes[name].append(stage)
    return Timetable(duties, entries, routes)


def waypoints(route: Sequence[Stage]) -> list[int]:
    return [index for index, stage in enumerate(route) if stage.waypoint]


def ends_entered(blocks: Sequence[str], network: Network) -> list[End | None]:
    """The end by which a duty's stock came into each of its blocks, if it came over a link."""
    ends: list[End | None] = [None]
    for source, target in pairwise(blocks):
        link = network.links.get((source, target))
        ends.append(link.enters_by if link else ends[-1] if source == target else None)
    return ends


def reversals(blocks: Sequence[str], network: Network) -> Iterator[bool]:
    """For each of a duty's blocks, whether the stock leaves by the end that it came in by."""
    for move, end in zip(pairwise(blocks), ends_entered(blocks, network), strict=False):
        yield move in network.links and network.links[move].leaves_by == end
    yield False


def _duties(scenario: Scenario) -> Iterator[list[str]]:
    heirs = {train.continues: name for name, train in scenario.trains.items()}
    for name, train in scenario.trains.items():
        if not train.continues:
            duty = [name]
            while heir := heirs.get(duty[-1]):
                duty.append(heir)
            yield duty


def _published(step: Step) -> int | None:
    if step.departure is not None:
        return step.departure
    return step.arrival + step.seconds if step.call and step.arrival is not None else None


def _entry(steps: Sequence[Step]) -> int:
    if steps[0].arrival is not None:
        return steps[0].arrival
    index, departure = next((i, time) for i, time in enumerate(map(_published, steps)) if time is not None)
    return departure - sum(step.seconds for step in steps[: index + 1])
