"""Move times that are only a guess, so that trains meet and overtake in stations."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scenarios.clock import clock, duration
from scenarios.importing.calls import Service, retimed, times_of
from scenarios.importing.published import Notes
from scenarios.importing.short_runs import spare

MOST = 3 * 60  # Seconds by which a rough time may move.
HEADWAY = 60  # Between a train and the one that overtakes it.


class _Train:
    def __init__(self, service: Service) -> None:
        self.calls, self.given = service.calls, times_of(service.calls)
        self.times = list(self.given)

    def push(self, place: int, seconds: int, whole: bool) -> bool:
        """Move a time, or its whole call. Rough calls beyond give way if the run to them is too short."""
        step, times = 1 if seconds > 0 else -1, self.times
        if whole:
            place = place // 2 * 2 + (step < 0)
        left = abs(seconds)
        while left > 0:
            if not (0 <= place < len(times) and self.calls[place // 2].rough):
                return False
            times[place] += step * left
            if abs(times[place] - self.given[place]) > MOST:
                return False
            onward = place + step
            if onward // 2 != place // 2 and 0 <= onward < len(times):
                run = abs(self.given[onward] - self.given[place])
                left = min(left, run - spare(run) - step * (times[onward] - times[place]))
            place = onward
        return True


class _Event(NamedTuple):
    train: _Train
    place: int  # Among its times.

    @property
    def time(self) -> int:
        return self.train.times[self.place]


class _Run(NamedTuple):
    origin: str
    leaves: _Event
    arrives: _Event


def settle_rough_times(services: Sequence[Service], notes: Notes) -> list[Service]:
    if not any(call.rough for service in services for call in service.calls):
        return list(services)
    trains = [_Train(service) for service in services]
    _Lines(trains).clear()
    settled = []
    for service, train in zip(services, trains, strict=True):
        calls = retimed(service.calls, train.times)
        for old, new in zip(service.calls, calls, strict=True):
            if old != new and old.timed:
                moved = max(abs(new.arrival - old.arrival), abs(new.departure - old.departure))
                case = f"{service.name} at {old.station}, {clock(old.departure)}, by {duration(moved)}"
                notes.add("Rough times moved, so that trains pass each other in a station", case)
        settled.append(service._replace(calls=calls))
    return settled


class _Lines:
    """The runs between each two stations. Tracks are not known yet, so only like runs are compared."""

    def __init__(self, trains: Sequence[_Train]) -> None:
        self._lines: dict[frozenset[str], list[_Run]] = defaultdict(list)
        self._runs: dict[_Train, list[tuple[_Run, list[_Run]]]] = defaultdict(list)
        for train in trains:
            for index, (a, b) in enumerate(zip(train.calls, train.calls[1:], strict=False)):
                if a.timed and b.timed:
                    run = _Run(a.station, _Event(train, 2 * index + 1), _Event(train, 2 * index + 2))
                    line = self._lines[frozenset((a.station, b.station))]
                    line.append(run)
                    self._runs[train].append((run, line))

    def clear(self) -> None:
        """A line that keeps one clash needs its second track anyway, so its times stay as they were."""
        for line in self._lines.values():
            before = {run.leaves.train: run.leaves.train.times for run in line}
            if not all(self._part(*pair) for pair in _clashes(line)):
                _restore(before)

    def _part(self, one: _Run, other: _Run) -> bool:
        before = {run.leaves.train: run.leaves.train.times for run in (one, other)}
        for seconds, early, late in sorted(_remedies(one, other), key=lambda remedy: remedy[0]):
            for whole in (True, False) if seconds <= 2 * MOST else ():
                for part in (seconds // 2, 0, seconds, min(seconds, MOST), max(0, seconds - MOST)):
                    _restore({train: list(times) for train, times in before.items()})
                    if (
                        early.train.push(early.place, -part, whole)
                        and late.train.push(late.place, seconds - part, whole)
                        and not _clash(one, other)
                        and not self._harms(before)
                    ):
                        return True
        _restore(before)
        return not _clash(one, other)

    def _harms(self, before: dict[_Train, list[int]]) -> bool:
        """Whether the move from those times has made a new clash."""
        clashes = [
            (run, other)
            for train, times in before.items()
            for run, line in self._runs[train]
            if any(event.time != times[event.place] for event in (run.leaves, run.arrives))
            for other in line
            if _clash(run, other)
        ]
        now = {train: train.times for train in before}
        _restore(before)
        old = all(_clash(*pair) for pair in clashes)
        _restore(now)
        return not old


def _restore(times: dict[_Train, list[int]]) -> None:
    for train, own in times.items():
        train.times = own


def _clash(one: _Run, other: _Run) -> bool:
    if one.origin == other.origin:
        return (one.leaves.time - other.leaves.time) * (one.arrives.time - other.arrives.time) < 0
    return one.leaves.time < other.arrives.time and other.leaves.time < one.arrives.time


def _clashes(line: list[_Run]) -> Iterator[tuple[_Run, _Run]]:
    under_way: list[_Run] = []
    for run in sorted(line, key=lambda run: run.leaves.time):
        under_way = [other for other in under_way if other.arrives.time > run.leaves.time]
        yield from ((other, run) for other in under_way if _clash(other, run))
        under_way.append(run)


def _remedies(first: _Run, second: _Run) -> list[tuple[int, _Event, _Event]]:
    """At either station: the seconds to find, the event that must come first, and the one to follow it."""
    if first.origin == second.origin:
        gap, orders = HEADWAY, [(second.leaves, first.leaves), (first.arrives, second.arrives)]
    else:
        gap, orders = 0, [(first.arrives, second.leaves), (second.arrives, first.leaves)]
    return [(early.time + gap - late.time, early, late) for early, late in orders]
