"""The numbers in disruptions that a study may vary, by their keys in a file and in its units."""

from collections.abc import Callable
from typing import Any, NamedTuple

from scenarios.clock import clock
from scenarios.disruptions import (
    AnyDisruption,
    Breakdown,
    BreakdownAt,
    Closure,
    Delay,
    RandomDisruption,
    Slow,
)
from scenarios.files import values
from scenarios.files.faults import NOWHERE, suggestion
from sim.study.variants import Variant

PREFIXES = _ADDED, _OWN = "disruptions.", "scenario.disruptions."


class Number(NamedTuple):
    field: str
    parse: values.Parser[Any]
    show: Callable[[Any], Any] = lambda value: value


def _minutes(seconds: int) -> float:
    return round(seconds / 60, 6)


_NUMBERS = {
    "delay": Number("seconds", values.duration, _minutes),
    "breakdown": Number("seconds", values.duration, _minutes),
    "visit": Number("visit", values.whole(1)),
    "factor": Number("factor", values.number(1, 1000)),
    "from": Number("start", values.time_of_day, clock),
    "until": Number("until", values.time_of_day, clock),
    "share": Number("share", values.number(0, 1)),
    "mean": Number("mean", values.positive_duration, _minutes),
    "shape": Number("shape", values.number()),
    "known_at": Number("known_at", values.time_of_day, clock),
    "estimate": Number("estimate", values.duration, _minutes),
}


def locate(path: str, variant: Variant) -> tuple[range, Number]:
    """The number that a path such as `disruptions.1.mean` names, and the disruptions that have it."""
    both = variant.whole.disruptions
    own = [range(index, index + 1) for index in range(len(variant.scenario.disruptions))]
    known = {f"{_ADDED}{n}": [entry] for n, entry in enumerate(variant.entries(), 1)}
    known |= {f"{_OWN}{n}": [entry] for n, entry in enumerate(own, 1)}
    numbered = set(known)
    for entry in filter(None, (*own, *variant.entries())):
        if (name := getattr(both[entry[0]], "name", "")) and _ADDED + name not in numbered:
            known.setdefault(_ADDED + name, []).append(entry)
    which, _, key = path.rpartition(".")
    if any(known.get(name) == [range(0)] for name in (path, which)):
        raise NOWHERE.error(f"{path!r} is of a delay that strikes no train.", "Check its station and times.")
    if path in known:
        example = f"{path}.{_keys(both[known[path][0][0]])[0]}"
        raise NOWHERE.error(f"{path!r} names no number.", f"Add its key, as in {example!r}.")
    if which not in known:
        raise NOWHERE.error(f"There is no disruption {which!r}.", suggestion(which, known))
    entry, *others = known[which]
    if others:
        raise NOWHERE.error(f"Several disruptions are {which!r}.", "Give its number, or rename one.")
    if key not in (keys := _keys(both[entry[0]])):
        raise NOWHERE.error(f"There is no number {key!r} in {which}.", suggestion(key, keys))
    return entry, _NUMBERS[key]


def _keys(disruption: AnyDisruption) -> list[str]:
    match disruption:
        case Delay(at=at):
            keys = ["delay", "visit"] if at else ["delay"]
        case Breakdown():
            keys = ["breakdown", "from"]
        case BreakdownAt():
            return ["breakdown", "from", "estimate"]
        case Slow():
            keys = ["factor", "from", "until"]
        case Closure():
            keys = ["from", "until"]
        case RandomDisruption(distribution="observed"):
            keys = ["share"]
        case RandomDisruption(distribution="exponential"):
            keys = ["mean", "share"]
        case _:
            keys = ["mean", "share", "shape"]
    return [*keys, "known_at", "estimate"]
