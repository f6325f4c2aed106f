"""Which trains have changed places in the order of a resource."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from typing import NamedTuple


class Swap(NamedTuple):
    """`first` now goes before `second`, and the first resource where it does."""

    time: int
    first: str
    second: str
    resource: str


class Turn(NamedTuple):
    """A duty's place in an order."""

    time: int
    name: str
    leg: int
    train: str
    due: int


def reversed_pairs(order: list[Turn], was: Mapping[Turn, int | None]) -> Iterator[tuple[Turn, Turn]]:
    """The pairs that were the other way round, each with the one that is now first.

    `was` has the time that each turn had before, if that was another. A new turn had none.
    """
    span = [time for turn, before in was.items() if before is not None for time in (turn.time, before)]
    if not span:
        return
    times, ahead = list[int](), list[Turn]()
    for turn in order[bisect_left(order, (min(span),)) : bisect_left(order, (max(span) + 1,))]:
        if (time := was.get(turn, turn.time)) is not None:
            place = bisect_right(times, time)
            yield from ((other, turn) for other in ahead[place:])
            times.insert(place, time)
            ahead.insert(place, turn)


def undue_pairs(order: list[Turn], turn: Turn) -> Iterator[tuple[Turn, Turn]]:
    """The same for a new turn and those next to it, by their due times."""
    before = after = bisect_left(order, turn)
    while before and order[before - 1].due > turn.due:
        yield order[before := before - 1], turn
    while after + 1 < len(order) and order[after + 1].due < turn.due:
        yield turn, order[after := after + 1]
