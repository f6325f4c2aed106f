"""Least running, stopping and turnaround times, by place and kind of train."""

import csv
import io
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import median_low
from typing import Literal, NamedTuple, cast, get_args

from scenarios.files import values
from scenarios.files.faults import Faults
from scenarios.files.formulas import guarded
from scenarios.files.spreadsheets.table import read_table
from scenarios.importing.imported import Imported
from scenarios.scenario import Scenario
from scenarios.timetable import Duty

FILE = "fit.csv"
ALIKE = 0.25  # The share by which the planned times of kinds that are alike may differ, and a minute more.
ENTERING = "entering at "  # An import adds this and a station to the class of trains from outside.
What = Literal["run", "stop", "turnaround"]


class Key(NamedTuple):
    """What a train does at or from a station, on its way to its next call. Trains of one class that are
    planned to take about as long over it are of one kind."""

    what: What
    station: str
    towards: str
    train_class: str
    planned: int  # Seconds. For a turnaround it is 0.

    def is_like(self, other: "Key") -> bool:
        return abs(other.planned - self.planned) <= ALIKE * self.planned + 60


class Least(NamedTuple):
    key: Key
    seconds: int
    observations: int = 0


class Fit:
    """Of two entries with one key, the first holds."""

    def __init__(self, entries: Iterable[Least]) -> None:
        self._entries: dict[tuple[What, str], list[Least]] = defaultdict(list)
        for entry in entries:
            self._entries[entry.key[:2]].append(entry)

    def turnaround(self, station: str, otherwise: int) -> int:
        return median_low([e.seconds for e in self._entries.get(("turnaround", station), ())] or [otherwise])

    def seconds(self, key: Key) -> int | None:
        """That of the nearest kind of train. A run must be to the same call."""
        known = (
            e for e in self._entries.get(key[:2], ()) if key.what != "run" or e.key.towards == key.towards
        )

        def distance(entry: Least) -> tuple[bool, bool, int]:
            other = entry.key
            return (
                other.towards != key.towards,
                other.train_class != key.train_class,
                abs(other.planned - key.planned),
            )

        if not (nearest := min(known, key=distance, default=None)):
            return None
        if key.what == "run" and not key.is_like(nearest.key):  # A far quicker or slower kind has its slack.
            return round(nearest.seconds * key.planned / max(1, nearest.key.planned))
        return nearest.seconds


class Span(NamedTuple):
    """The steps of a duty's route that one least time is for."""

    key: Key
    steps: range


def spans(scenario: Scenario, duty: Duty) -> Iterator[Span]:
    """A turnaround lasts from one train's last call to the next one's first. Other ends have no span."""
    own = [step for train in duty.trains for step in train.steps]
    calls = [n for n, step in enumerate(own) if step.call]
    station = {n: scenario.network.blocks[own[n].block].station for n in calls}
    leaves = {n: own[n].published_departure for n in calls}
    for before, (at, to) in zip([None, *calls], pairwise(calls), strict=False):
        train = scenario.trains[duty.route[at].train]
        if duty.route[to].train != train.name:
            continue
        where = station[at], station[to], train.train_class.partition(ENTERING)[0].rstrip()
        if before is not None and duty.route[before].train != train.name:
            yield Span(Key("turnaround", *where, 0), range(before, at + 1))
        elif before is not None:
            yield Span(
                Key("stop", *where, _between(own[at].arrival, leaves[at], own[at].seconds)), range(at, at + 1)
            )
        if steps := range(at + 1, to):
            arrives = leaves[to] if own[to].arrival is None else own[to].arrival
            yield Span(
                Key("run", *where, _between(leaves[at], arrives, sum(own[n].seconds for n in steps))), steps
            )


def _between(start: int | None, end: int | None, otherwise: int) -> int:
    return otherwise if start is None or end is None else end - start


def own_times(scenario: Scenario) -> list[Least]:
    """Those of the scenario's trains."""
    found: dict[Key, list[int]] = defaultdict(list)
    for duty in scenario.duties:
        for key, steps in spans(scenario, duty):
            found[key].append(sum(duty.route[n].seconds for n in steps))
    return [Least(key, Counter(seconds).most_common(1)[0][0]) for key, seconds in found.items()]


COLUMNS = ("what", "station", "towards", "class", "planned", "seconds", "observations")


@dataclass(frozen=True, repr=False)
class Fitted(Imported):
    """An import of records. Its folder has the fit too, for trains that the usual day lacks."""

    fit: Sequence[Least] = ()

    def _more_files(self) -> dict[str, str]:
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(COLUMNS)
        writer.writerows(map(guarded, (*key, *rest)) for key, *rest in self.fit)
        return {FILE: text.getvalue()}


def fit_of(source: object) -> Sequence[Least]:
    """That of an import, or in the folder of a scenario's file. Nothing if there is none."""
    if isinstance(source, Fitted):
        return source.fit
    if not isinstance(source, str | os.PathLike) or not os.path.exists(source):
        return []
    path = Path(source, FILE) if os.path.isdir(source) else Path(source).with_name(FILE)
    return _read(path) if path.is_file() else []


def _read(path: Path) -> list[Least]:
    faults = Faults()
    entries = [
        Least(
            Key(
                cast(What, row.need("what", values.one_of(*get_args(What)), "run")),
                row.need("station", str, ""),
                row.name("towards"),
                row.name("class"),
                row.get("planned", values.seconds, 0),
            ),
            row.need("seconds", values.seconds, 0),
        )
        for row in read_table(
            path, faults, ("what", "station", "towards", "seconds"), ("class", "planned", "observations")
        )
    ]
    faults.raise_if_any()
    return entries
