"""The numbers in disruptions that a study may vary, by their keys in a file and in its units."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from scenarios.clock import clock
from scenarios.disruptions import AnyDisruption, Breakdown, Closure, Delay, RandomDisruption, Slow
from scenarios.files import values
from scenarios.files.faults import NOWHERE, suggestion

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


def locate(path: str, own: Sequence[AnyDisruption], added: Sequence[AnyDisruption]) -> tuple[int, Number]:
    """The number that a path such as `disruptions.1.mean` names, and its index in own + added."""
    both = [*own, *added]
    known = {f"{_ADDED}{n}": [len(own) + n - 1] for n in range(1, len(added) + 1)}
    known |= {f"{_OWN}{n}": [n - 1] for n in range(1, len(own) + 1)}
    numbered = set(known)
    for index, disruption in enumerate(both):
        if (name := getattr(disruption, "name", "")) and _ADDED + name not in numbered:
            known.setdefault(_ADDED + name, []).append(index)
    which, _, key = path.rpartition(".")
    if path in known:
        example = f"{path}.{_keys(both[known[path][0]])[0]}"
        raise NOWHERE.error(f"{path!r} names no number.", f"Add its key, as in {example!r}.")
    if which not in known:
        raise NOWHERE.error(f"There is no disruption {which!r}.", suggestion(which, known))
    index, *others = known[which]
    if others:
        raise NOWHERE.error(f"Several disruptions are {which!r}.", "Give its number, or rename one.")
    if key not in (keys := _keys(both[index])):
        raise NOWHERE.error(f"There is no number {key!r} in {which}.", suggestion(key, keys))
    return index, _NUMBERS[key]


def _keys(disruption: AnyDisruption) -> list[str]:
    match disruption:
        case Delay(at=at):
            keys = ["delay", "visit"] if at else ["delay"]
        case Breakdown():
            keys = ["breakdown", "from"]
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
