"""The checks on a network and trains that were made or changed in Python."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Real
from typing import Any, get_args

from scenarios import limits
from scenarios.clock import LONGEST
from scenarios.connections import Connection
from scenarios.errors import Fault, InputError
from scenarios.files.checks import assemble
from scenarios.files.draft import Draft, DraftTrain
from scenarios.files.faults import NOWHERE, Faults, Place
from scenarios.measures import Measure
from scenarios.network import Block, End, Kind, Link, Network
from scenarios.plain import is_whole
from scenarios.timetable import Call, Step, Train

Rule = tuple[Callable[[Any], object], str]  # What a value must pass, and what to give if it does not.


def _whole(least: int, most: int) -> Rule:
    remedy = f"whole seconds from {least:,} to {most:,}"
    return lambda v: is_whole(v, least, most), remedy


def _optional(rule: Rule) -> Rule:
    return lambda v: v is None or rule[0](v), f"{rule[1]}, or None"


def _one_of(words: object) -> Rule:
    options = get_args(words)
    return options.__contains__, "one of " + ", ".join(map(repr, options))


def _several(kind: type) -> Callable[[Any], bool]:
    return lambda v: isinstance(v, tuple | list) and all(isinstance(each, kind) for each in v)


_TEXT: Rule = (lambda v: isinstance(v, str)), "text"
_NAME: Rule = (lambda v: isinstance(v, str) and v), "a name"
_WEIGHT: Rule = (lambda v: isinstance(v, (float, Real)) and 0 <= float(v) < math.inf), "a number from 0 up"
_FLAG: Rule = (True, False).__contains__, "True or False"
_SECONDS, _TIME = _whole(0, 10**9 - 1), _optional(_whole(-LONGEST, LONGEST))
# What the readers' parsers let through.
_RULES: dict[type, dict[str, Rule]] = {
    Block: {"name": _NAME, "station": _TEXT, "kind": _one_of(Kind), "crossovers": _FLAG},
    Link: {
        **dict.fromkeys(("source", "target"), _NAME),
        **dict.fromkeys(("leaves_by", "enters_by"), _one_of(End)),
        "switches": (_several(str), "a tuple of names"),
        "usual": _FLAG,
        "seconds": _optional(_SECONDS),
        "class_seconds": (
            lambda v: isinstance(v, (dict, Mapping)) and all(map(_SECONDS[0], v.values())),
            f"a dict from class to {_SECONDS[1]}",
        ),
    },
    Train: {
        "name": _NAME,
        "steps": (lambda v: _several(Step)(v) and v, "a tuple of one Step or more"),
        **dict.fromkeys(("train_class", "continues", "divides_from", "joins"), _TEXT),
        "weight": _WEIGHT,
    },
    Step: {
        "block": _NAME,
        "seconds": _SECONDS,
        "call": _one_of(Call),
        **dict.fromkeys(("arrival", "departure"), _TIME),
        "weight": _WEIGHT,
    },
    Measure: {
        "train": _NAME,
        **dict.fromkeys(("at", "into"), _TEXT),
        "visit": (lambda v: is_whole(v, 1, limits.MOST_STEPS), "a whole number from 1 up"),
    },
    Connection: {
        **dict.fromkeys(("first", "second", "at"), _NAME),
        **dict.fromkeys(("change", "wait"), _whole(0, LONGEST)),
    },
}


def check_railway(network: Network, trains: Mapping[str, Train]) -> None:
    """Check each value, and then that the parts fit together, by the rules for files."""
    faults = Faults()
    try:
        draft = Draft(
            NOWHERE,
            list(_parts(Block, network.blocks, faults)),
            list(_parts(Link, network.links, faults)),
            [DraftTrain(t, place, [place] * len(t.steps)) for t, place in _parts(Train, trains, faults)],
        )
        for entry in draft.trains:
            for step in entry.train.steps:
                _is_sound(step, Step, entry.place, faults)
        _check_size(network, (entry.train for entry in draft.trains), faults)
        if not faults:
            assemble(draft, faults)
        faults.raise_if_any()
    except InputError as error:
        raise _of_parts(error) from None


def check_list(kind: type, parts: object, most: int) -> None:
    """Check each value of the measures, or of the connections."""
    name, faults = kind.__name__, Faults()
    if not isinstance(parts, tuple | list):
        raise NOWHERE.error(f"`{name.lower()}s` is a {type(parts).__name__}.", f"Give a tuple of {name}s.")
    if len(parts) > most:
        raise NOWHERE.error(
            f"There are {len(parts):,} {name.lower()}s, and the most is {most:,}.", "Give fewer."
        )
    for number, part in enumerate(parts, 1):
        if isinstance(part, kind):
            _is_sound(part, kind, Place(f"{name} {number}"), faults)
        else:
            faults.add(Place(f"{name} {number}"), f"It is a {type(part).__name__}.", f"Give a {name}.")
    try:
        faults.raise_if_any()
    except InputError as error:
        raise _of_parts(error) from None


def _of_parts(error: InputError) -> InputError:
    """The part stood in for the file."""
    return InputError(
        Fault("", None, f"{f.file}: {f.cause}" if f.file else f.cause, f.remedy) for f in error.faults
    )


def _parts(kind: type, parts: Mapping[Any, Any], faults: Faults) -> Iterator[tuple[Any, Place]]:
    for key, part in parts.items():
        place = Place(f"{kind.__name__} {key!r}")
        if not isinstance(part, kind):
            faults.add(place, f"It is a {type(part).__name__}.", f"Give a {kind.__name__}.")
        elif _is_sound(part, kind, place, faults):
            sound: Any = part
            if key != (own := (sound.source, sound.target) if kind is Link else sound.name):
                faults.add(place, f"It calls itself {own!r}.", "Give it that key.")
            yield part, place


def _is_sound(part: object, kind: type, place: Place, faults: Faults) -> bool:
    sound = True
    for field, (passes, wanted) in _RULES[kind].items():
        if not passes(value := getattr(part, field)):
            where = f" in the step at {part.block!r}" if isinstance(part, Step) else ""
            faults.add(place, f"`{field}` is {value!r:.80}{where}.", f"Give {wanted}.")
            sound = False
    return sound


def _check_size(network: Network, trains: Iterable[Train], faults: Faults) -> None:
    steps = [len(train.steps) for train in trains]
    for what, count, most in (
        ("blocks", len(network.blocks), limits.MOST_BLOCKS),
        ("links", len(network.links), limits.MOST_LINKS),
        ("trains", len(steps), limits.MOST_TRAINS),
        ("steps", sum(steps), limits.MOST_STEPS),
    ):
        if count > most:
            faults.add(NOWHERE, f"There are {count:,} {what}, and the most is {most:,}.", "Give fewer.")
