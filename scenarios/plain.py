"""Python's own numbers in place of 60.0 and numpy's, which cannot index, or wrap round, or save badly."""

from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from typing import Any, TypeVar

from scenarios.network import Link, Network
from scenarios.scenario import Scenario
from scenarios.timetable import Train

T = TypeVar("T")


def is_whole(value: Any, least: int, most: int) -> bool:
    is_number = isinstance(value, (int, Real))
    return bool(is_number) and least <= value <= most and value == int(value)


def own_copy(scenario: Scenario) -> Scenario:
    """An equal scenario without disruptions, which shares no dict with this sound one."""
    links = {move: _link(link) for move, link in scenario.network.links.items()}
    network = Network(dict(scenario.network.blocks), links)
    positions = {name: (float(north), float(east)) for name, (north, east) in scenario.positions.items()}
    return replace(
        scenario, network=network, trains=dict(scenario.trains), disruptions=(), positions=positions
    )


def plain_railway(scenario: Scenario) -> Scenario:
    """The same, with plain numbers."""
    trains = {name: _train(train) for name, train in scenario.trains.items()}
    return replace(own_copy(scenario), trains=trains, release=int(scenario.release))


def plain(part: T, whole: Iterable[str], real: Iterable[str] = ()) -> T:
    """With these fields, where it has them, as int and as float. It is the same object if they are so."""
    changes: dict[str, Any] = {}
    for key in whole:
        if (value := getattr(part, key, None)) is not None and type(value) is not int:
            changes[key] = int(value)
    for key in real:
        if type(value := getattr(part, key, 0)) not in (int, float):
            changes[key] = float(value)
    return replace(part, **changes) if changes else part  # type: ignore[type-var]


def _link(link: Link) -> Link:
    if link.class_seconds:
        link = replace(link, class_seconds={name: int(each) for name, each in link.class_seconds.items()})
    return plain(link, ["seconds"])


def _train(train: Train) -> Train:
    steps = tuple(plain(step, ("seconds", "arrival", "departure"), ("weight",)) for step in train.steps)
    return plain(replace(train, steps=steps), (), ["weight"])
