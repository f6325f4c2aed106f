"""Checks on a scenario that was changed in Python, which no file reader has seen."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from numbers import Real

from scenarios.clock import LONGEST
from scenarios.disruptions import Breakdown, Closure, Delay, RandomDisruption, Slow
from scenarios.errors import Fault, InputError
from scenarios.files.faults import NOWHERE, suggestion
from scenarios.network import Network
from scenarios.plain import is_whole, plain, plain_railway
from scenarios.railway_checks import check_railway
from scenarios.scenario import Scenario

# The numbers of disruptions, with their ranges.
_WHOLE = {"seconds": 0, "mean": 0, "estimate": 0, "visit": 1} | dict.fromkeys(
    ("start", "until", "known_at"), -LONGEST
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
    for name, part in ("blocks", network.blocks), ("links", network.links), ("trains", scenario.trains):
        if not isinstance(part, Mapping):
            raise NOWHERE.error(
                f"`{name}` is a {type(part).__name__}.", "Give a dict, as in a loaded scenario."
            )
    for railway in scenario.checked:
        if railway.network == network and railway.trains == scenario.trains:
            return railway
    if not is_whole(scenario.release, 1, LONGEST):
        remedy = f"Give whole seconds from 1 to {LONGEST:,}."
        raise NOWHERE.error(f"`release` is {scenario.release!r}.", remedy)
    if scenario.wait_at not in ("stations", "signals"):
        raise NOWHERE.error(f"`wait_at` is {scenario.wait_at!r}.", "Give stations or signals.")
    check_railway(network, scenario.trains)
    scenario.checked[:] = [railway := plain_railway(scenario)]
    return railway


def _numbers(disruption: object) -> Iterator[tuple[str, str]]:
    if not isinstance(disruption, Delay | Breakdown | Slow | Closure | RandomDisruption):
        yield f"{disruption!r} is no disruption.", "Use Delay, Breakdown, Slow, Closure or RandomDisruption."
        return
    for key, least in _WHOLE.items():
        value = vars(disruption).get(key)
        if value is not None and not is_whole(value, least, LONGEST):
            yield f"`{key}` is {value!r}.", f"Give a whole number from {least:,} to {LONGEST:,}."
    for key, (low, high) in _REAL.items():
        value = getattr(disruption, key, low)
        if not (isinstance(value, Real) and low <= float(value) <= high):
            yield f"`{key}` is {value!r}.", f"Give a number from {low} to {high}."


def _names(scenario: Scenario, disruption: object) -> Iterator[tuple[str, str]]:
    network = scenario.network
    match disruption:
        case Delay(train=train) | Breakdown(train=train) if train not in scenario.trains:
            yield f"there is no train {train!r}.", suggestion(str(train), scenario.trains)
        case Delay(train=train, at=at, visit=visit) if at:
            stations = (network.blocks[step.block].station for step in scenario.trains[train].steps)
            if [station for station, _ in groupby(stations)].count(at) < visit:
                yield f"train {train!r} makes no visit {visit} to {at!r}.", "Name a station on its way."
        case (
            Slow(blocks=names, start=start, until=until) | Closure(resources=names, start=start, until=until)
        ):
            known = network.blocks.keys() | (network.switches if isinstance(disruption, Closure) else ())
            if not isinstance(names, tuple) or not names:
                yield f"{names!r} is not a tuple of names.", "Write one as ('A/1',)."
            else:
                remedy = "In Python, name each block or switch itself, and not its line or station."
                yield from ((f"there is no block {name!r}.", remedy) for name in names if name not in known)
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
