"""A train's path through time along a corridor."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from sim.analysis.stretches import Portion, Stretch, stretches
from sim.figures.corridors import Corridor
from sim.record.run import Run
from sim.record.tables import MovementRow

Point = tuple[float, float]  # A time, and a place.
STRANDED_FOR = 600  # The least seconds for which a stranded train is drawn standing.


class Stay(NamedTuple):
    """A train in a block. It stands for the last `stands` seconds."""

    block: str
    entered: int
    left: int
    stands: int


def path(stays: Sequence[Stay], corridor: Corridor) -> Iterator[list[Point]]:
    """A line for each part of the way that runs along the corridor. It bends only where the train stands."""
    spans = corridor.spans
    for on_it, some in groupby(stays, lambda stay: stay.block in spans):
        part = list(some)
        if on_it and len({spans[stay.block] for stay in part}) > 1:
            yield list(_points(part, spans))


def _points(stays: Sequence[Stay], spans: Mapping[str, tuple[float, float]]) -> Iterator[Point]:
    places = [(span, list(some)) for span, some in groupby(stays, lambda stay: spans[stay.block])]
    for index, ((low, high), here) in enumerate(places):
        first, last = index == 0, index == len(places) - 1
        rising = (
            sum(places[index + 1][0]) > low + high if not last else sum(places[index - 1][0]) < low + high
        )
        near, far = (low, high) if rising else (high, low)
        standing = [stay for stay in here if stay.stands]
        if low == high and not standing:
            yield (here[0].entered + here[-1].left) / 2, low
        elif low != high and (first or standing):
            yield here[0].entered, near
        for stay in standing:
            yield from ((stay.left - stay.stands, far), (stay.left, far))
        if low != high and last:
            yield here[-1].left, far


def point_at(points: Sequence[Point], time: float) -> Point:
    index = min(max(1, bisect_left(points, time, key=lambda point: point[0])), len(points) - 1)
    (t0, a), (t1, b) = points[index - 1 : index + 1]
    time = min(max(time, t0), t1)
    return time, a + (b - a) * (time - t0) / (t1 - t0) if t1 > t0 else a


def timetabled_stays(run: Run, corridor: Corridor) -> Iterator[tuple[str, list[Stay]]]:
    for duty in run.scenario.duties:
        if any(step.block in corridor.spans for step in duty.route):
            stays, entered = defaultdict(list), duty.entry
            for step in duty.route:
                left = step.due or 0
                stands = left - entered - (0 if step.call == "stop" else step.seconds)
                stays[step.train].append(Stay(step.block, entered, left, stands))
                entered = left
            yield from ((name, _out_of_sidings(run, own)) for name, own in stays.items())


def between(stays: Sequence[Stay], portion: Portion) -> list[Stay]:
    """Of a train's timetabled stays. The time in a station goes with the portion that is run."""
    own = list(stays[portion.first : portion.last + 1])
    if portion.cancelled:
        own[0], own[-1] = _leaving(own[0]), _arriving(own[-1])
    return own


def _out_of_sidings(run: Run, stays: list[Stay]) -> list[Stay]:
    """The hours for which stock is put away before or after a train are no part of its path."""
    for end, cut in (0, _leaving), (-1, _arriving):
        if run.scenario.network.blocks[stays[end].block].kind == "yard":
            stays[end] = cut(stays[end])
    return stays


def _leaving(stay: Stay) -> Stay:
    return stay._replace(entered=stay.left, stands=0)


def _arriving(stay: Stay) -> Stay:
    return stay._replace(left=stay.entered, stands=0)


def actual_stays(run: Run, corridor: Corridor) -> Iterator[tuple[Stretch, list[Stay]]]:
    """A train that is cut short ends as it arrives, and one that it turns into begins as it leaves."""
    lost, held = Counter[tuple[object, ...]](), Counter[tuple[object, ...]]()
    for row in run.rows("delays"):
        lost[row.train, row.time, row.block] += row.seconds * (row.kind == "primary")
    for row in run.rows("waits"):
        held[row.train, row.time, row.block] += row.seconds
    end = max((row.left or row.entered for row in run.rows("movements")), default=0)

    def stay(row: MovementRow) -> Stay:
        left, key = row.left, (row.train, row.left, row.block)
        if left is None:  # Stranded: it runs to the end of its block, and stays there.
            steps = run.scenario.trains[row.train].steps
            arrives = row.entered + next((step.seconds for step in steps if step.block == row.block), 0)
            left = max(end, arrives + STRANDED_FOR)
            return Stay(row.block, row.entered, left, left - arrives)
        stands = left - row.entered
        stops = row.call in ("stop", "end")
        return Stay(row.block, row.entered, left, stands if stops else min(lost[key] + held[key], stands))

    for stretch in stretches(run):
        if any(row.block in corridor.spans for row in stretch.rows):
            stays = _out_of_sidings(run, list(map(stay, stretch.rows)))
            if stretch.turned:
                stays[0] = _leaving(stays[0])
            if stretch.cut:
                stays[-1] = _arriving(stays[-1])
            yield stretch, stays
