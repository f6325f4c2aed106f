"""The list of disruptions in a scenario or a study."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any, Literal, get_args

from scenarios import limits
from scenarios.clock import clock
from scenarios.disruptions import (
    AnyDisruption,
    Breakdown,
    BreakdownAt,
    Closure,
    Delay,
    RandomDisruption,
    Slow,
)
from scenarios.errors import Fault, InputError
from scenarios.files import values
from scenarios.files.added import read_added
from scenarios.files.departures import Departure, departures
from scenarios.files.document import Node, parse_document
from scenarios.files.faults import Faults, Place, nearest
from scenarios.files.layout.sizes import Quota
from scenarios.files.layout.tracks import unspaced
from scenarios.files.locations import Locations
from scenarios.files.section import Section
from scenarios.files.spreadsheets.table import read_table
from scenarios.files.visits import first_call, is_record
from scenarios.scenario import Scenario
from scenarios.single_line import open_tracks
from scenarios.untouched import missed, overlaps

NO_OPEN_TRACK = (
    "No track is open beside this closure, so there is none for `single_line`.",
    "Close one track of a line that has several, or remove `single_line`.",
)
_NEWS = ("known_at", "estimate")
_DEFINITE = ("name", *_NEWS, "added")
_KEYS = {
    "delay": ("train", "at", "visit", "from", "until", *_DEFINITE),
    "hold": ("at", "visit", "until", "name", "known_at", "added"),
    "breakdown": ("train", "at", "from", "stock", *_DEFINITE),
    "slow": ("factor", "from", "until", *_DEFINITE),
    "closure": ("from", "until", "single_line", *_DEFINITE),
    "random_delay": ("class", *_NEWS),
    "random_breakdown": ("class", *_NEWS),
}
_DRAW_KEYS = ("share", "mean", "distribution", "shape", "observations")
_Where = Literal["entry", "stops", "breakdown"]
_Distribution = Literal["exponential", "lognormal", "weibull", "observed"]
_where: values.Parser[_Where] = values.one_of("entry", "stops")
_distribution: values.Parser[_Distribution] = values.one_of(*get_args(_Distribution))


def read_disruptions(
    items: Iterable[Node], scenario: Scenario | None, folder: Path, faults: Faults
) -> tuple[AnyDisruption, ...]:
    """Read a list's items. With no scenario to look names up in, only their form is checked.

    Files of observations are relative to `folder`.
    """
    return _read(items, scenario, folder, faults)


def _read(
    items: Iterable[Node], scenario: Scenario | None, folder: Path, faults: Faults, option: str | None = None
) -> tuple[AnyDisruption, ...]:
    reader = _Reader(scenario, folder, faults)
    disruptions = tuple(disruption for item in items for disruption in reader.read(item))
    for warning in reader.warnings if not faults else ():
        warnings.warn(str(_placed(warning, option)), stacklevel=1)
    return disruptions


def _placed(fault: Fault, option: str | None) -> Fault:
    """An option has no lines to count."""
    return replace(fault, line=None) if fault.file == option else fault


def read_disruption(text: str, scenario: Scenario, source: str = "--disruption") -> tuple[AnyDisruption, ...]:
    """What one entry stands for, written with or without its braces. Raises InputError, naming `source`."""
    faults, text = Faults(), text.strip()
    if not text:
        raise Place(source).error("This is empty.", "Write, for example, `closure: A-B, from: 7:30`.")
    if not text.startswith(("{", "[", "- ")) and "\n" not in text:
        text = f"{{{text}}}"
    try:
        node = parse_document(text, source, faults)
        items = node.value if isinstance(node.value, list) else [node]
        disruptions = _read(items, scenario, Path(), faults, source)
        faults.raise_if_any()
    except InputError as error:
        raise InputError(_placed(fault, source) for fault in error.faults) from None
    return disruptions


class _Reader:
    def __init__(self, scenario: Scenario | None, folder: Path, faults: Faults) -> None:
        self._scenario = scenario
        self._folder = folder
        self._faults = faults
        self._sound = not faults  # A railway with faults has no due times, and its links may lead nowhere.
        self._departures: dict[str, list[Departure]] = {}
        self._delays = Quota("delays by place", limits.MOST_PLACED_DELAYS, "Give fewer, or shorter times.")
        self.warnings: list[Fault] = []

    def read(self, item: Node) -> Sequence[AnyDisruption]:
        if not (kind := self._kind(item)):
            return []
        entry = Section(item, self._faults, f"a {kind}", (kind, *_KEYS[kind]))
        news: dict[str, Any] = {
            "known_at": entry.get("known_at", values.time_of_day),
            "estimate": entry.get("estimate", values.duration),
        }
        if kind.startswith("random"):
            return [self._random(entry, kind, news)]
        news.update(name=entry.text("name"), added=read_added(entry))
        if kind == "hold":
            train, until = self._train(entry, "hold"), entry.need("until", values.time_of_day, 0)
            if news["added"] and news["known_at"] is None:  # Whoever holds a train tells the dispatcher.
                news["known_at"] = news["added"].time
            return [Delay(train, 0, *self._visit(entry, train), until, **news)]
        if kind == "slow":
            factor = entry.need("factor", values.number(1, 1000), 1.0)
            return [Slow(self._resources(entry, kind), factor, *self._interval(entry), **news)]
        if kind == "closure":
            return [self._closure(entry, news)]
        seconds = entry.need(kind, values.duration, 0)
        if kind == "breakdown":
            return [self._breakdown(entry, seconds, news)]
        if _is_by_place(entry):
            return [
                Delay(due.train, seconds, entry.text("at"), due.visit, **news) for due in self._due(entry)
            ]
        self._refuse(
            entry, ("from", "until"), "A delay of one train", "Remove it, or give `at` and no `train`."
        )
        train = self._train(entry)
        return [Delay(train, seconds, *self._visit(entry, train), **news)]

    def _closure(self, entry: Section, news: dict[str, Any]) -> Closure:
        before, resources = len(self._faults), self._resources(entry, "closure")
        single_line = entry.get("single_line", values.yes_or_no, False)
        known = self._sound and len(self._faults) == before
        if single_line and known and self._scenario and not open_tracks(self._scenario.network, resources):
            self._faults.add(entry.place_of("single_line"), *NO_OPEN_TRACK)
        return Closure(resources, *self._interval(entry), single_line, **news)

    def _breakdown(self, entry: Section, seconds: int, news: dict[str, Any]) -> Breakdown | BreakdownAt:
        if (start := self._start(entry)) is None:
            start = entry.need("from", values.time_of_day, 0)
        if _is_by_place(entry):
            self._refuse(
                entry,
                ["known_at", "stock"],
                "A breakdown that names no train",
                "Remove it, or name the train.",
            )
            del news["known_at"]
            return BreakdownAt(self._resources(entry, "at"), seconds, start, **news)
        self._refuse(entry, ["at"], "A breakdown of one train", "Give either `train` or `at`.")
        if (stock := entry.text("stock")) and self._scenario and self._sound:
            sets = [duty.name for duty in self._scenario.duties]
            if stock not in sets:
                self._faults.unknown(entry.place_of("stock"), "set of stock", stock, sets)
        return Breakdown(self._train(entry), seconds, start, stock, **news)

    def _due(self, entry: Section) -> list[Departure]:
        """The departures that a delay by place strikes."""
        before = len(self._faults)
        self._refuse(entry, ["visit"], "A delay that names no train", "Remove it, or name the train.")
        station, (start, until) = entry.text("at"), self._interval(entry)
        if station and self._scenario and station not in (known := self._scenario.network.station_blocks):
            self._faults.unknown(entry.place_of("at"), "station", station, known)
        if not (self._scenario and self._sound) or len(self._faults) > before:
            return []
        if station not in self._departures:
            self._departures[station] = departures(self._scenario, station)
        every = self._departures[station]
        struck = [due for due in every if overlaps(due.time, due.time + 1, start, until)]
        self._delays.take(len(struck), entry.place)
        if not struck:
            why = missed([(due.time, due.time) for due in every], start, "leave there")
            why = why or "no train calls there and goes on"
            cause = f"The delay at {station} touches no train: {why}."
            self.warnings.append(Fault(*entry.place, cause, "Check the station and the times."))
        return struck

    def _refuse(self, entry: Section, keys: Iterable[str], what: str, remedy: str) -> None:
        for key in keys:
            if key in entry:
                self._faults.add(entry.place_of(key), f"{what} takes no `{key}`.", remedy)

    def _kind(self, item: Node) -> str | None:
        keys = list(item.value) if isinstance(item.value, dict) else []
        kinds = [key for key in keys if key in _KEYS] or [
            kind for key in keys if (kind := nearest(key, _KEYS))
        ]
        if len(kinds) == 1:
            return kinds[0]
        cause = (
            f"This disruption is both a {kinds[0]} and a {kinds[1]}." if kinds else "This is no disruption."
        )
        self._faults.add(
            item.place, cause, f"Give each entry of the list one of the keys {', '.join(_KEYS)}."
        )
        return None

    def _train(self, entry: Section, key: str = "train") -> str:
        name = entry.need(key, str, "")
        if name and self._scenario and name not in self._scenario.trains:
            self._faults.unknown(entry.place_of(key), "train", name, self._scenario.trains)
        return name

    def _visit(self, entry: Section, name: str) -> tuple[str, int]:
        station, visit = entry.text("at"), entry.get("visit", values.whole(1), 1)
        if "visit" in entry and not station:
            self._faults.add(entry.place_of("visit"), "`visit` needs a station.", "Name it with `at`.")
        if station and self._scenario and (train := self._scenario.trains.get(name)) and train.steps:
            blocks = self._scenario.network.blocks
            along = (blocks[step.block].station for step in train.steps if step.block in blocks)
            visits = [visited for visited, _ in groupby(along) if visited]
            if not (count := visits.count(station)):
                where = f" on the route of train {name!r}"
                self._faults.unknown(entry.place_of("at"), "station", station, dict.fromkeys(visits), where)
            elif visit > count:
                cause = f"Train {name!r} makes no visit {visit} to {station!r}."
                self._faults.add(entry.place_of("visit"), cause, f"Its last is visit {count}.")
            elif "visit" not in entry and count > 1 and not is_record(self._folder):
                visit = first_call(self._scenario, name, station)
        return station, visit

    def _start(self, entry: Section) -> int | None:
        """What is added to a running simulation begins then, or later."""
        start, added = entry.get("from", values.time_of_day), read_added(entry)
        if added and start is not None and start < added.time:
            cause = f"This begins before it is added, at {clock(added.time)}."
            self._faults.add(entry.place_of("from"), cause, "Give a later `from`, or none.")
        return added.time if added and start is None else start

    def _interval(self, entry: Section) -> tuple[int | None, int | None]:
        start, until = self._start(entry), entry.get("until", values.time_of_day)
        if start is not None and until is not None and until <= start:
            remedy = "Correct the time. After midnight, count on from 24:00."
            self._faults.add(entry.place_of("until"), "`until` is not later than `from`.", remedy)
        return start, until

    def _resources(self, entry: Section, key: str) -> tuple[str, ...]:
        if not entry.items(key):
            entry.missing(key)
        found: list[str] = []
        for item in entry.items(key):
            if not (name := entry.value(key, item, str)) or not self._scenario:
                continue
            if name in self._locations.groups:
                found += self._locations.groups[name]
            elif unspaced(name) not in self._scenario.network.switches:
                found += self._locations.between(name, item.place)
            elif key == "closure":
                found.append(unspaced(name))
            else:
                remedy = "Only blocks can be slow: name one." if key == "slow" else "Name a block beside it."
                self._faults.add(item.place, f"{name!r} is a switch.", remedy)
        return tuple(dict.fromkeys(found))

    @cached_property
    def _locations(self) -> Locations:
        assert self._scenario
        return Locations(self._scenario, self._sound, self._faults)

    def _random(self, entry: Section, kind: str, news: dict[str, Any]) -> RandomDisruption:
        keys = (*_DRAW_KEYS, "where") if kind == "random_delay" else _DRAW_KEYS
        draw = Section(entry.node(kind), self._faults, f"the value of `{kind}`", keys)
        where: _Where = (draw.get("where", _where) or "entry") if kind == "random_delay" else "breakdown"
        share = draw.need("share", values.number(0, 1), 0.0)
        implied: _Distribution = "observed" if "observations" in draw else "exponential"
        distribution = draw.get("distribution", _distribution, implied)
        unused = {"exponential": ["shape", "observations"], "observed": ["mean", "shape"]}
        for key in unused.get(distribution, ["observations"]):
            if key in draw:
                cause = f"The {distribution} distribution takes no `{key}`."
                self._faults.add(draw.place_of(key), cause, "Remove it, or choose another distribution.")
        observed = distribution == "observed"
        return RandomDisruption(
            where,
            share,
            distribution,
            mean=0 if observed else draw.need("mean", values.positive_duration, 0),
            shape=draw.get("shape", values.number(0.05, 50), 1.0),
            observations=self._observations(draw) if observed else (),
            train_class=self._class(entry),
            **news,
        )

    def _class(self, entry: Section) -> str:
        name = entry.text("class")
        if name and self._scenario:
            classes = sorted({train.train_class for train in self._scenario.trains.values()} - {""})
            if name not in classes:
                self._faults.unknown(entry.place_of("class"), "train of class", name, classes)
        return name

    def _observations(self, draw: Section) -> tuple[int, ...]:
        source, before = draw.node("observations").value, len(self._faults)
        seconds = []
        if source and isinstance(source, str):
            try:
                path = self._folder / source
                # Only numbers are read, and they are the same in every code page.
                rows = read_table(path, self._faults, ["minutes"], prefix="", encoding="latin-1")
                seconds = [row.need("minutes", values.duration, 0) for row in rows if not row.is_summary()]
            except InputError as error:
                self._faults.include(error)
        else:
            seconds = draw.each("observations", values.duration)
        if not seconds and len(self._faults) == before:
            remedy = "List some minutes, or name a table that has a column `minutes`."
            self._faults.add(draw.place_of("observations"), "There are no observations.", remedy)
        return tuple(seconds)


def _is_by_place(entry: Section) -> bool:
    return "at" in entry and "train" not in entry
