"""Checks on a scenario that was changed in Python, which no file reader has seen."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from numbers import Real

from scenarios import limits
from scenarios.clock import LONGEST
from scenarios.connections import Connection
from scenarios.disruptions import (
    Added,
    AnyDisruption,
    Breakdown,
    BreakdownAt,
    Closure,
    Delay,
    RandomDisruption,
    Slow,
)
from scenarios.errors import Fault, InputError
from scenarios.files.changes import Changes
from scenarios.files.disruptions import NO_OPEN_TRACK
from scenarios.files.faults import NOWHERE, suggestion
from scenarios.files.positions import MOST_DEGREES
from scenarios.measures import Measure
from scenarios.network import Network
from scenarios.plain import is_whole, plain, plain_railway
from scenarios.railway_checks import check_list, check_railway
from scenarios.scenario import Scenario
from scenarios.single_line import open_tracks
from scenarios.stated import objections

# The numbers of disruptions, with their ranges.
_WHOLE = {"seconds": 0, "mean": 0, "estimate": 0, "visit": 1} | dict.fromkeys(
    ("start", "until", "known_at", "not_before"), -LONGEST
)
_REAL = {"factor": (1, 1000), "share": (0, 1), "shape": (0.1, 10)}


def validate(scenario: Scenario) -> Scenario:
    """An equal scenario that is fit to run. Raises InputError unless it would pass the checks on a file."""
    if not isinstance(scenario, Scenario):
        cause = f"A {type(scenario).__name__} is not a scenario."
        raise InputError(Fault("", None, cause, "Give what scenarios.load returns."))
    railway = _railway(scenario)
    faults = [
        Fault("", None, f"Disruption {number}: {cause}", remedy)
        for number, disruption in enumerate(scenario.disruptions, 1)
        for cause, remedy in list(_numbers(disruption)) or _names(railway, disruption)
    ]
    if faults:
        raise InputError(faults)
    return railway.disrupted_by(plain(disruption, _WHOLE, _REAL) for disruption in scenario.disruptions)


def _railway(scenario: Scenario) -> Scenario:
    """A checked copy, so that no duty or route is kept from before a dict was changed in place.

    It serves all that `disrupted_by` makes of the scenario, as a study runs thousands of those.
    """
    network = scenario.network
    if not isinstance(network, Network):
        raise NOWHERE.error(f"`network` is a {type(network).__name__}.", "Give a Network.")
    dicts = network.blocks, network.links, scenario.trains, scenario.positions
    for name, part in zip(("blocks", "links", "trains", "positions"), dicts, strict=True):
        if not isinstance(part, Mapping):
            raise NOWHERE.error(
                f"`{name}` is a {type(part).__name__}.", "Give a dict, as in a loaded scenario."
            )
    if faults := list(_misshapen(scenario.positions)):  # First, as an array cannot be compared with a pair.
        raise InputError(faults)
    for railway in scenario.checked:
        if _parts(railway) == _parts(scenario):
            return railway
    if not is_whole(scenario.release, 1, LONGEST):
        remedy = f"Give whole seconds from 1 to {LONGEST:,}."
        raise NOWHERE.error(f"`release` is {scenario.release!r}.", remedy)
    if scenario.wait_at not in ("stations", "signals"):
        raise NOWHERE.error(f"`wait_at` is {scenario.wait_at!r}.", "Give stations or signals.")
    check_railway(network, scenario.trains)
    check_list(Measure, scenario.measures, limits.MOST_MEASURES)
    check_list(Connection, scenario.connections, limits.MOST_CONNECTIONS)
    railway = replace(
        plain_railway(scenario),
        measures=tuple(plain(measure, ["visit"]) for measure in scenario.measures),
        connections=tuple(plain(connection, ["change", "wait"]) for connection in scenario.connections),
    )
    if faults := list(_objections(railway)):
        raise InputError(faults)
    scenario.checked[:] = [railway]
    return railway


def _parts(scenario: Scenario) -> list[object]:
    """All that can be changed in place."""
    lists = (
        tuple(each) if isinstance(each, list) else each for each in (scenario.measures, scenario.connections)
    )
    positions = {name: tuple(position) for name, position in scenario.positions.items()}
    return [scenario.network, scenario.trains, positions, *lists]


def _misshapen(positions: Mapping[str, object]) -> Iterator[Fault]:
    for station, position in positions.items():
        pair = position if isinstance(position, tuple | list) and len(position) == 2 else (None, None)
        parts = zip(pair, MOST_DEGREES.values(), strict=True)
        if not all(isinstance(part, float | Real) and -most <= float(part) <= most for part, most in parts):
            remedy = "Give a tuple of a latitude from -90 to 90 and a longitude from -180 to 180."
            yield Fault("", None, f"The position of {station!r} is {position!r}.", remedy)


def _objections(scenario: Scenario) -> Iterator[Fault]:
    stations = scenario.network.station_blocks
    if unknown := [name for name in scenario.positions if name not in stations]:
        cause = f"`positions` has {unknown[0]!r}, which is no station."
        yield Fault("", None, cause, suggestion(str(unknown[0]), stations))
    for number, cause, remedy in objections(scenario, scenario.measures):
        yield Fault("", None, f"Measure {number + 1}: {cause}", remedy)
    for number, measure in enumerate(scenario.measures, 1):
        yield from (
            Fault("", None, f"Measure {number}: {cause}", remedy) for cause, remedy in _added(measure)
        )
    changes, numbers = Changes(scenario), dict[tuple[str, str, str], int]()
    for number, connection in enumerate(scenario.connections, 1):
        found = changes.objections(connection)
        if (
            other := numbers.setdefault((connection.first, connection.second, connection.at), number)
        ) != number:
            found = [(f"It repeats connection {other}.", "Keep one of them.")]
        yield from (Fault("", None, f"Connection {number}: {cause}", remedy) for cause, remedy in found)


def _numbers(disruption: object) -> Iterator[tuple[str, str]]:
    if not isinstance(disruption, AnyDisruption):
        yield (
            f"{disruption!r} is no disruption.",
            "Use Delay, Breakdown, BreakdownAt, Slow, Closure or RandomDisruption.",
        )
        return
    for key, least in _WHOLE.items():
        value = vars(disruption).get(key)
        if value is not None and not is_whole(value, least, LONGEST):
            yield f"`{key}` is {value!r}.", f"Give a whole number from {least:,} to {LONGEST:,}."
    yield from _added(disruption)
    if (
        isinstance(disruption, Delay)
        and disruption.not_before is not None
        and (disruption.seconds or disruption.estimate is not None)
    ):
        yield "it is a hold, which has no length.", "Give it 0 seconds and no estimate."
    for key, (low, high) in _REAL.items():
        value = getattr(disruption, key, low)
        if not (isinstance(value, Real) and low <= float(value) <= high):
            yield f"`{key}` is {value!r}.", f"Give a number from {low} to {high}."


def _added(part: object) -> Iterator[tuple[str, str]]:
    added = vars(part).get("added")
    if added is not None and not (isinstance(added, Added) and all(type(n) is int for n in added)):
        yield f"`added` is {added!r}.", "Leave it out. A Simulation sets it for what you add."
    elif (
        added and "start" in vars(part) and (vars(part)["start"] is None or vars(part)["start"] < added.time)
    ):
        yield "it begins before it is added.", "Give a later `start`."


def _names(scenario: Scenario, disruption: object) -> Iterator[tuple[str, str]]:
    network = scenario.network
    match disruption:
        case Delay(train=train) | Breakdown(train=train) if train not in scenario.trains:
            yield f"there is no train {train!r}.", suggestion(str(train), scenario.trains)
        case Breakdown(stock=stock) if stock and all(duty.name != stock for duty in scenario.duties):
            yield f"there is no set of stock {stock!r}.", "Name the first train of a duty."
        case Delay(train=train, at=at, visit=visit) if at:
            stations = (network.blocks[step.block].station for step in scenario.trains[train].steps)
            if [station for station, _ in groupby(stations)].count(at) < visit:
                yield f"train {train!r} makes no visit {visit} to {at!r}.", "Name a station on its way."
        case Closure(single_line=flag) if flag not in (True, False):
            yield f"`single_line` is {flag!r}.", "Give True or False."
        case BreakdownAt(seconds=None) | BreakdownAt(start=None):
            yield "it lacks a time.", "Give both `seconds` and `start`."
        case Slow(blocks=names) | Closure(resources=names) | BreakdownAt(blocks=names):
            start, until = disruption.start, vars(disruption).get("until")
            known = network.blocks.keys() | (network.switches if isinstance(disruption, Closure) else ())
            if not isinstance(names, tuple) or not names:
                yield f"{names!r} is not a tuple of names.", "Write one as ('A/1',)."
            elif unknown := [name for name in names if name not in known]:
                remedy = "In Python, name each block or switch itself, and not its line or station."
                yield from ((f"there is no block {name!r}.", remedy) for name in unknown)
            elif (
                isinstance(disruption, Closure) and disruption.single_line and not open_tracks(network, names)
            ):
                yield NO_OPEN_TRACK
            if start is not None and until is not None and until <= start:
                yield "it ends before it begins.", "Give a later `until`."
        case RandomDisruption(where=where) if where not in ("entry", "stops", "breakdown"):
            yield f"`where` is {where!r}.", "Give entry, stops or breakdown."
        case RandomDisruption(distribution=name, observations=observations):
            if name not in ("exponential", "lognormal", "weibull") and not (
                name == "observed" and observations
            ):
                yield (
                    f"{name!r} gives no delays.",
                    "Give exponential, lognormal, weibull, or observed with observations.",
                )
