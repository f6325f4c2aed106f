"""The cuts that a scenario's measures stand for, and what may be wrong with them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scenarios.clock import clock
from scenarios.files.faults import suggestion
from scenarios.measures import WHOLLY, Cut, Cuts, Measure
from scenarios.portions import OUTSIDE
from scenarios.scenario import Scenario
from scenarios.stock import Stock


class Objection(NamedTuple):
    number: int  # Of the measure, from 0.
    cause: str
    remedy: str


class _Refused(Exception):
    """With the cause and the remedy."""


def stated_cuts(scenario: Scenario) -> Cuts:
    """For measures to which there is no objection."""
    stock = Stock(scenario)
    cuts = Cuts(_cut(scenario, stock, measure) for measure in scenario.measures).completed()
    while cuts.all and (more := set(_orphans(scenario, stock, cuts)) - cuts.all):
        cuts = Cuts(cuts.all | more)
    return cuts


def _orphans(scenario: Scenario, stock: Stock, cuts: Cuts) -> Iterator[Cut]:
    """A portion whose train never comes is cancelled."""
    if divisions := [tie for tie in scenario.ties.all if tie.leaves == OUTSIDE]:
        fed = {end.tie for duty in stock.duties(cuts, 0) for end in scenario.ties.ends(duty) if end.feeds}
        yield from (Cut(tie.train, WHOLLY) for tie in divisions if tie not in fed)


def objections(scenario: Scenario, measures: Sequence[Measure]) -> list[Objection]:
    stock, numbers, found = Stock(scenario), dict[Cut, int](), []
    for number, measure in enumerate(measures):
        try:
            numbers.setdefault(_cut(scenario, stock, measure), number)
        except _Refused as refusal:
            found.append(Objection(number, *refusal.args))
    found = found or list(_clashes(numbers)) or list(_circles(stock, numbers))
    return found or list(_impossible(scenario, stock, numbers))


def _cut(scenario: Scenario, stock: Stock, measure: Measure) -> Cut:
    train, station, into = measure.train, measure.at, measure.into
    for name in (train, *filter(None, [into])):
        if name not in scenario.trains:
            raise _Refused(f"There is no train {name!r}.", suggestion(name, scenario.trains))
    if not station:
        if into:
            raise _Refused(f"Nothing says where {train!r} turns.", "Name the station with `at`.")
        return Cut(train, WHOLLY)
    stops = _stops(scenario, stock, train, station)
    if measure.visit > len(stops):
        raise _Refused(f"Train {train!r} makes no stop {measure.visit} at {station!r}.", "Lower `visit`.")
    step, last = stops[measure.visit - 1], len(scenario.trains[train].steps) - 1
    if into:
        return _turn(scenario, stock, Cut(train, step, into), station)
    if step == last:
        raise _Refused(f"Train {train!r} ends at {station!r} anyway.", "Name an earlier stop.")
    return Cut(train, step or WHOLLY)


def _stops(scenario: Scenario, stock: Stock, train: str, station: str) -> list[int]:
    if stops := stock.stops(train, station):
        return stops
    blocks, steps = scenario.network.blocks, scenario.trains[train].steps
    stations = dict.fromkeys(blocks[step.block].station for step in steps if step.call == "stop")
    raise _Refused(f"Train {train!r} does not stop at {station!r}.", suggestion(station, stations))


def _turn(scenario: Scenario, stock: Stock, cut: Cut, station: str) -> Cut:
    train, into = cut.train, cut.into
    if into == train:
        raise _Refused(f"Train {train!r} turns into itself.", "Name a train that runs the other way.")
    if not cut.step:
        remedy = "Turn the train that brings its stock, or name a later stop."
        raise _Refused(f"Train {train!r} starts at {station!r}, so it cannot turn there.", remedy)
    _stops(scenario, stock, into, station)
    if turn := stock.turn(train, cut.step, into):
        return turn
    raise _Refused(f"Train {into!r} ends at {station!r}.", "Name a train that leaves from there.")


def _impossible(scenario: Scenario, stock: Stock, numbers: dict[Cut, int]) -> Iterator[Objection]:
    for turn, number in ((cut, number) for cut, number in numbers.items() if cut.into):
        train, into, leaves = turn.train, turn.into, stock.routes[turn.into][turn.onto]
        station, arrives = scenario.network.blocks[leaves.block].station, stock.arrival(train, turn.step)
        if not stock.in_time(turn):
            early = f"Train {into!r} is due to leave {station!r} at {clock(leaves.due or 0)}"
            yield Objection(
                number, f"{early}, before {train!r} arrives at {clock(arrives)}.", "Name a later train."
            )
        elif not stock.platform(turn):
            cause = f"No platform at {station!r} lets {train!r} arrive and leave the other way as {into!r}."
            yield Objection(
                number, cause, "Name a train that runs the other way, at a station with crossovers."
            )


def _clashes(numbers: dict[Cut, int]) -> Iterator[Objection]:
    cuts = Cuts(numbers)
    for train in dict.fromkeys([*cuts.ends, *cuts.starts]):
        for one, other in cuts.clashes(train):
            cause = f"Two measures end {train!r} at the same stop."
            if one.train != train:
                cause = f"Both {one.train!r} and {other.train!r} turn into {train!r}."
            yield Objection(max(numbers[one], numbers[other]), cause, "Remove one of the two.")
        starts, ends = [turn.onto for turn in cuts.starts.get(train, ())], cuts.ends.get(train, [])
        for before, end in zip([None, *ends], ends, strict=False):
            if end.step == WHOLLY and starts:
                cause = f"Train {train!r} is cancelled, but another turns into it."
                yield Objection(numbers[end], cause, "Remove this. The turn cancels it before that station.")
            elif before and before.step < end.step and not any(before.step <= s < end.step for s in starts):
                cause = f"Another measure has already ended {train!r} before it gets there."
                yield Objection(numbers[end], cause, "Remove one of the two.")


def _circles(stock: Stock, numbers: dict[Cut, int]) -> Iterator[Objection]:
    """No set of stock may come back to a train that it has run."""
    cuts = Cuts(numbers).completed()
    for turn in (cut for cut in numbers if cut.into):
        chain, train, first = [turn.train], turn.into, turn.onto
        while train and train not in chain:
            chain.append(train)
            cut = next((cut for cut in cuts.ends.get(train, ()) if cut.step > first), None)
            train, first = (cut.into, cut.onto) if cut else (stock.successors.get(train, ""), WHOLLY - 1)
        if train:
            cause = f"The turns go round in a circle: {', '.join([*chain, train])}."
            yield Objection(numbers[turn], cause, "Remove one of them, or turn into a later train.")
            return
