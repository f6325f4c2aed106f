"""Which arriving train forms which departing one, where the timetable does not say."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# A pairing is priced in seconds of idle stock.
EASY = 15 * 60  # A layover up to this is as good as any other, so such trains leave in the order they came.
LONG = 90 * 60  # Any longer costs no more: one set in a siding beats a day of turns that slip.
TIGHT = 45 * 60  # Planners leave a margin, so a turn without one is taken only to save a set.
OTHER_WAY = 10 * 60  # Stock usually goes back the way it came.
OTHER_CLASS = 2 * LONG  # Stock would sooner wait for a train of its own class.
NEW_SET = 24 * LONG  # More than any likely rearrangement, so that no stock is wasted.
IN_ORDER = 60  # Breaks ties in favour of first in, first out.

MARGIN = 1.5  # A turn is tight below so many times the least.
SHORTEST = 2 / 3  # A regular turn is believed down to this share of the least.
REGULAR = 3  # It is regular if most departures of a class and way have it, and at least so many.


class End(NamedTuple):
    """The start or end of a train. `neighbour` is where it goes next, or has just come from."""

    train: str
    station: str
    time: int
    neighbour: str = ""
    train_class: str = ""


def infer_turnarounds(
    arrivals: Iterable[End],
    departures: Iterable[End],
    least: int,
    forbidden: Collection[tuple[str, str]] = (),
) -> dict[str, str]:
    """For each departing train that needs no stock of its own, the arriving train that forms it.

    `least` is the least turnaround in seconds. `forbidden` has pairs of an arriving and a departing train.
    """
    stations: dict[str, tuple[list[End], list[End]]] = defaultdict(lambda: ([], []))
    for side, ends in enumerate((arrivals, departures)):
        for end in sorted(ends, key=lambda end: (end.time, end.train)):
            stations[end.station][side].append(end)
    return {
        after: before
        for ins, outs in stations.values()
        if ins and outs
        for before, after in _pairs(ins, outs, least, forbidden)
    }


def _pairs(
    ins: Sequence[End], outs: Sequence[End], least: int, forbidden: Collection[tuple[str, str]]
) -> Iterator[tuple[str, str]]:
    """The cheapest pairing at one station. Each matrix has a row for an arrival, a column for a departure."""
    from scipy.optimize import linear_sum_assignment  # Slow to load, and most commands do without.

    layover = np.array([end.time for end in outs]) - np.array([end.time for end in ins])[:, None]
    same_class = _same([end.train_class for end in ins], [end.train_class for end in outs])
    same_way = _same([end.neighbour for end in ins], [end.neighbour for end in outs])
    allowed = same_class | (same_way & _spare(ins, outs))
    rows, columns = ({end.train: n for n, end in enumerate(ends)} for ends in (ins, outs))
    for before, after in forbidden:
        if before in rows and after in columns:
            allowed[rows[before], columns[after]] = False
    least = max(1, least)  # With none, two trains that take no time could form each other.
    allowed &= layover >= SHORTEST * least
    # Where another train leaves soon after, the stock has no need to hurry.
    allowed &= (layover >= least) | ~(allowed & (least <= layover) & (layover <= EASY)).any(axis=1)[:, None]
    allowed &= ~_irregular(allowed & (layover < least), outs)
    tight = _irregular(allowed & (layover < MARGIN * least), outs)
    idle = np.clip(layover, EASY, LONG) + IN_ORDER * (layover / NEW_SET) ** 2
    price = idle + TIGHT * tight + OTHER_WAY * ~same_way + OTHER_CLASS * ~same_class
    for row, column in zip(*linear_sum_assignment(np.where(allowed, price, NEW_SET)), strict=True):
        if allowed[row, column]:
            yield ins[row].train, outs[column].train


def _same(rows: Sequence[str], columns: Sequence[str]) -> NDArray[np.bool_]:
    codes = np.unique([*rows, *columns], return_inverse=True)[1]
    return np.equal.outer(codes[: len(rows)], codes[len(rows) :])


def _spare(ins: Sequence[End], outs: Sequence[End]) -> NDArray[np.bool_]:
    """Whether two classes must share stock, as more of the one arrive than leave, and fewer of the other."""
    balance = Counter(end.train_class for end in ins)
    balance.subtract(end.train_class for end in outs)
    return np.logical_and.outer(
        [balance[end.train_class] > 0 for end in ins], [balance[end.train_class] < 0 for end in outs]
    )


def _irregular(turns: NDArray[np.bool_], outs: Sequence[End]) -> NDArray[np.bool_]:
    """Those of the turns that are not the rule for departures of their class and way."""
    services = [(end.train_class, end.neighbour) for end in outs]
    trains, having = Counter(services), Counter(compress(services, turns.sum(axis=0)))
    return turns & np.array([having[s] < REGULAR or 2 * having[s] <= trains[s] for s in services])
