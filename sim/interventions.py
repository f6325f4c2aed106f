"""What a user adds to a paused run, read and checked as in a file."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from numbers import Real
from pathlib import Path

from scenarios import Delay, Measure, RandomDisruption, Scenario
from scenarios.clock import LONGEST, clock
from scenarios.disruptions import Added, AnyDisruption
from scenarios.files import values
from scenarios.files.disruptions import read_disruptions
from scenarios.files.document import Node
from scenarios.files.faults import NOWHERE, Faults, suggestion
from scenarios.files.given import entries
from scenarios.files.measures import read_measures
from scenarios.files.scalars import text_of
from scenarios.plain import is_whole
from scenarios.validation import validate


def seconds_of(time: object) -> int:
    """A time of day, given as seconds after midnight or as a file writes it."""
    if isinstance(time, Real) and not isinstance(time, bool) and is_whole(time, -LONGEST, LONGEST):
        return int(float(time))
    try:
        return values.time_of_day(text_of(time) or "")
    except values.BadValue:
        remedy = "Give whole seconds after midnight, or text such as '7:35'."
        raise NOWHERE.error(f"{time!r} is no time of day.", remedy) from None


def with_disruptions(scenario: Scenario, given: Iterable[object], added: Added) -> Scenario:
    new: list[AnyDisruption] = []
    for each in given:
        if isinstance(each, AnyDisruption):
            start = {"start": added.time} if vars(each).get("start", 0) is None else {}
            new.append(each if isinstance(each, RandomDisruption) else replace(each, added=added, **start))  # type: ignore[arg-type]
        else:
            faults = Faults()
            if isinstance(each, Mapping):  # As everywhere in a paused run, a time of day may be seconds.
                times = (key for key in ("from", "until", "known_at") if isinstance(each.get(key), Real))
                each = {**each, **{key: clock(seconds_of(each[key])) for key in times}}
            new += read_disruptions(_entries(each, "disruption", added, faults), scenario, Path(), faults)
            faults.raise_if_any()
    if any(isinstance(each, RandomDisruption) for each in new):
        raise NOWHERE.error("A random disruption cannot be added to a run.", "Give it in the scenario.")
    return validate(scenario.disrupted_by([*scenario.disruptions, *new]))


def with_measures(scenario: Scenario, given: Iterable[object], added: Added) -> Scenario:
    faults, new = Faults(), list[Measure]()
    for each in given:
        if isinstance(each, Measure):
            new.append(replace(each, added=added))
        else:
            new += read_measures(_entries(each, "measure", added, faults), None, faults)
    faults.raise_if_any()
    return validate(replace(scenario, measures=(*scenario.measures, *new)))


def holds(scenario: Scenario, train: str, until: int, at: str | None, added: Added) -> Iterator[Delay]:
    """One for each of the train's calls, or each of its visits to that station."""
    if not isinstance(train, str) or train not in scenario.trains:
        raise NOWHERE.error(f"There is no train {train!r}.", suggestion(str(train), scenario.trains))
    if until <= added.time:
        raise NOWHERE.error(
            f"A hold until {clock(until)} is over.", f"Give a time after {clock(added.time)}."
        )
    blocks, visits = scenario.network.blocks, dict[str, int]()
    for station, steps in groupby(scenario.trains[train].steps, lambda step: blocks[step.block].station):
        if station:
            visits[station] = visits.get(station, 0) + 1
            if station == at or (at is None and any(step.call for step in steps)):
                yield Delay(train, 0, station, visits[station], until, known_at=added.time)
    if at is not None and at not in visits:
        raise NOWHERE.error(f"Train {train!r} does not come to {at!r}.", suggestion(str(at), visits))


def _entries(given: object, source: str, added: Added, faults: Faults) -> list[Node]:
    """With the key `added`, from which the reader takes the earliest start. Random ones have no such key."""
    items = entries(given, source, faults)
    for item in items:
        if isinstance(item.value, dict) and not any(key.startswith("random") for key in item.value):
            moment = [Node(text, item.place) for text in (clock(added.time), str(added.number))]
            item.value["added"] = Node(moment, item.place)
    return items
