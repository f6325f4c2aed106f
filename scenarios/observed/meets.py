"""Which lines are single and which double, from where trains have really met."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from scenarios.observed.records import Record, Records

Pair = tuple[str, str]
FEWEST_MEETS, FEWEST_CHANCES = 3, 10  # Fewer may be errors of the clock, or luck.
SHARE = 0.02  # Of the chances. On double track late trains meet far more often than this.


class _Passage(NamedTuple):
    enters: int
    leaves: int
    late: int


class Meets(NamedTuple):
    """How often opposing trains have met well inside a line, and how often one off its path came near it."""

    meets: int
    chances: int

    @property
    def tracks(self) -> int | None:
        if self.meets >= max(FEWEST_MEETS, SHARE * self.chances):
            return 2
        return 1 if self.chances >= FEWEST_CHANCES and self.meets <= SHARE * self.chances else None


def meets(records: Records) -> dict[Pair, Meets]:
    """By the stations of two calls in turn. Points where times are taken may lie some way along a line."""
    met, near, precision = Counter[Pair](), Counter[Pair](), records.precision
    for day in records.days.values():
        for pair, one, other in _opposing(day):
            overlap = min(one.leaves - other.enters, other.leaves - one.enters)
            run = min(one.leaves - one.enters, other.leaves - other.enters)
            met[pair] += overlap > max(precision, run / 2) and run > 0
            near[pair] += overlap > -run and abs(one.late - other.late) > run > precision
    return {pair: Meets(met[pair], near[pair]) for pair in sorted(near)}


def _opposing(day: Sequence[Record]) -> Iterator[tuple[Pair, _Passage, _Passage]]:
    passages: dict[Pair, list[_Passage]] = defaultdict(list)
    for a, b in (leg for train in day for leg in pairwise(train.calls)):
        if a.actual_departure is not None and b.actual_arrival is not None:
            late = a.actual_departure - a.leaves
            passages[a.station, b.station].append(_Passage(a.actual_departure, b.actual_arrival, late))
    for pair, own in passages.items():
        if pair < pair[::-1]:
            for one, other in product(own, passages.get(pair[::-1], ())):
                if abs(one.enters - other.enters) < 2 * (one.leaves - one.enters):
                    yield pair, one, other
