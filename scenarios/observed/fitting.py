"""Least times from how late trains really recover.

A train with time in hand may dawdle, and the quickest run ever seen is an error of the clock. So a least time
is what a train usually takes when it has none in hand.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.importing.itineraries import Margins
from scenarios.observed.fit import Fit, Key, Least
from scenarios.observed.records import Call, Record, Records
from scenarios.observed.stock import Stock

LATE = 120  # Seconds. A train that leaves so late has reason to hurry.
FEWEST = 4  # Observations. Fewer may all be mishaps.
ENOUGH = 30  # Observations. A kind with fewer is fitted together with the nearest.


class _Seen(NamedTuple):
    seconds: int  # That it took.
    spare: int  # That it had until it was due to leave or, on a run, until it would have counted as late.
    filled: bool  # Whether one of its two times was not recorded.


class _Assumed(NamedTuple):
    """What stands in for the times that the records do not show."""

    margins: Margins
    stock: Stock
    usual_stop: int = 0

    def stop(self, planned: int) -> int:
        return self.usual_stop or self.margins.stop(planned)


def fit_times(records: Records, margins: Margins) -> list[Least]:
    """In two passes, as the time to turn tells which train forms which, and the usual stop fills gaps."""
    first = _fit(records, _Assumed(margins, Stock(Fit(()), margins.turnaround)))
    stops = {e.key[:3]: e.seconds for e in first if e.key.what == "stop" and e.observations >= ENOUGH}
    stock = Stock(Fit(first), margins.turnaround)
    return _fit(records, _Assumed(margins, stock, median_low(stops.values() or [0])))


def _fit(records: Records, assumed: _Assumed) -> list[Least]:
    margins = assumed.margins
    seen: dict[Key, list[_Seen]] = defaultdict(list)
    for day in records.days.values():
        for key, each in _observations(day, assumed):
            seen[key] += [each] if each and each.seconds >= 0 else []
    kinds: dict[tuple[object, ...], list[Key]] = defaultdict(list)
    for key in seen:
        kinds[key[:-1]].append(key)
    fitted, precision = [], records.precision
    for key in sorted(seen):
        own = np.array(_pooled(key, kinds[key[:-1]], seen), np.int64).reshape(-1, 3)
        own = direct if len(direct := own[own[:, 2] == 0]) >= max(FEWEST, len(own) / 20) else own
        times, spare = own[:, 0], own[:, 1]
        if key.what == "run":
            times = late if len(late := times[spare < 0]) >= ENOUGH / 3 else times
            seconds = max(1, _usual(times, precision)) if len(times) >= FEWEST else margins.run(key.planned)
        else:
            otherwise = assumed.stop(key.planned) if key.what == "stop" else margins.turnaround
            seconds = _least_stay(times, spare, precision, otherwise)
        fitted.append(Least(key, seconds, len(own)))
    return fitted


def _observations(day: Sequence[Record], assumed: _Assumed) -> Iterator[tuple[Key, _Seen | None]]:
    by_name, formed = {train.name: train for train in day}, assumed.stock.formations(day)
    for train in day:
        for number, (call, onward) in enumerate(pairwise(train.calls)):
            where, left = (call.station, onward.station, train.train_class), call.actual_departure
            late = call.leaves + LATE - 1
            run = _seen(left, onward.actual_arrival, late) or _seen(
                _filled(call, assumed)[1], _filled(onward, assumed)[0], late, filled=True
            )
            yield Key("run", *where, onward.arrives - call.leaves), run
            if number:
                stop = _seen(call.actual_arrival, left, call.leaves)
                yield Key("stop", *where, call.leaves - call.arrives), stop
            elif train.name in formed:
                arrived = by_name[formed[train.name]].calls[-1].actual_arrival
                yield Key("turnaround", *where, 0), _seen(arrived, left, call.leaves)


def _filled(call: Call, assumed: _Assumed) -> tuple[int | None, int | None]:
    """Some stations record only one of the two times. A late train is taken to have stopped for the least."""
    arrived, left, stop = call.actual_arrival, call.actual_departure, assumed.stop(call.leaves - call.arrives)
    if arrived is None and left is not None and left >= call.leaves + LATE:
        return left - stop, left
    if left is None and arrived is not None and arrived + stop >= call.leaves:
        return arrived, arrived + stop
    return arrived, left


def _seen(began: int | None, ended: int | None, due: int, *, filled: bool = False) -> _Seen | None:
    return None if began is None or ended is None else _Seen(ended - began, due - began, filled)


def _pooled(key: Key, others: list[Key], seen: dict[Key, list[_Seen]]) -> list[_Seen]:
    found: list[_Seen] = []
    for other in sorted(others, key=lambda other: abs(other.planned - key.planned)):
        if key.is_like(other) and sum(each.spare < 0 for each in found) < ENOUGH:
            found += seen[other]
    return found


def _usual(times: NDArray[np.int64], precision: int) -> int:
    """The median, but finer than the clock: the mean of the times within one tick of it."""
    middle, (values, counts) = np.sort(times)[(len(times) - 1) // 2], np.unique(times, return_counts=True)
    if precision == 1 and counts[0] > max(1, len(times) / 5):  # So many cannot share the least by chance.
        return int(values[0])
    return round(float(times[abs(times - middle) <= precision * (precision > 1)].mean()))


def _least_stay(times: NDArray[np.int64], spare: NDArray[np.int64], precision: int, assumed: int) -> int:
    """The time that best tells when trains left, given that none leaves before it is due."""
    tried = np.unique([0, assumed, *times[times > spare]])
    errors = np.array([abs(np.maximum(spare, least) - times).sum() for least in tried])
    least = int(min(tried[errors == errors.min()], key=lambda least: abs(least - assumed)))
    if (spare < max(least, assumed)).sum() < FEWEST:
        return assumed
    pressed = times[spare <= least - precision]  # Chosen by how they came, and not by how they left.
    return _usual(pressed, precision) if len(pressed) >= ENOUGH / 3 else least
