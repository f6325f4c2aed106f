"""The list of disruptions in a scenario or a study."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any, Literal, get_args

from scenarios.disruptions import Breakdown, Closure, Delay, Disruption, RandomDisruption, Slow
from scenarios.errors import InputError
from scenarios.files import values
from scenarios.files.document import Node
from scenarios.files.faults import Faults, nearest
from scenarios.files.layout.tracks import unspaced
from scenarios.files.section import Section
from scenarios.files.spreadsheets.table import read_table
from scenarios.scenario import Scenario

_NEWS = ("known_at", "estimate")
_KEYS = {
    "delay": ("train", "at", "visit", "name", *_NEWS),
    "breakdown": ("train", "from", "name", *_NEWS),
    "slow": ("factor", "from", "until", "name", *_NEWS),
    "closure": ("from", "until", "name", *_NEWS),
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
) -> tuple[Disruption | RandomDisruption, ...]:
    """Read a list's items. With no scenario to look names up in, only their form is checked.

    Files of observations are relative to `folder`.
    """
    reader = _Reader(scenario, folder, faults)
    return tuple(disruption for item in items if (disruption := reader.read(item)))


class _Reader:
    def __init__(self, scenario: Scenario | None, folder: Path, faults: Faults) -> None:
        self._scenario = scenario
        self._folder = folder
        self._faults = faults

    def read(self, item: Node) -> Disruption | RandomDisruption | None:
        if not (kind := self._kind(item)):
            return None
        entry = Section(item, self._faults, f"a {kind}", (kind, *_KEYS[kind]))
        news: dict[str, Any] = {
            "known_at": entry.get("known_at", values.time_of_day),
            "estimate": entry.get("estimate", values.duration),
        }
        if kind.startswith("random"):
            return self._random(entry, kind, news)
        news["name"] = entry.text("name")
        if kind == "slow":
            factor = entry.need("factor", values.number(1, 1000), 1.0)
            return Slow(self._resources(entry, kind), factor, *self._interval(entry), **news)
        if kind == "closure":
            return Closure(self._resources(entry, kind), *self._interval(entry), **news)
        train, seconds = self._train(entry), entry.need(kind, values.duration, 0)
        if kind == "breakdown":
            return Breakdown(train, seconds, entry.need("from", values.time_of_day, 0), **news)
        return Delay(train, seconds, *self._visit(entry, train), **news)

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

    def _train(self, entry: Section) -> str:
        name = entry.need("train", str, "")
        if name and self._scenario and name not in self._scenario.trains:
            self._faults.unknown(entry.place_of("train"), "train", name, self._scenario.trains)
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
        return station, visit

    def _interval(self, entry: Section) -> tuple[int | None, int | None]:
        start, until = entry.get("from", values.time_of_day), entry.get("until", values.time_of_day)
        if start is not None and until is not None and until <= start:
            remedy = "Correct the time. After midnight, count on from 24:00."
            self._faults.add(entry.place_of("until"), "`until` is not later than `from`.", remedy)
        return start, until

    def _resources(self, entry: Section, kind: str) -> tuple[str, ...]:
        if not entry.items(kind):
            entry.missing(kind)
        found: list[str] = []
        for item in entry.items(kind):
            if not (name := entry.value(kind, item, str)) or not self._scenario:
                continue
            switches = self._scenario.network.switches
            if name in self._groups:
                found += self._groups[name]
            elif unspaced(name) not in switches:
                known = [*self._groups, *sorted(switches)]
                self._faults.unknown(item.place, "block, line, station or switch", name, known)
            elif kind == "closure":
                found.append(unspaced(name))
            else:
                self._faults.add(item.place, f"{name!r} is a switch.", "Only blocks can be slow: name one.")
        return tuple(dict.fromkeys(found))

    @cached_property
    def _groups(self) -> Mapping[str, list[str]]:
        """The blocks that each name stands for. A block's or switch's own name comes before a group's."""
        assert self._scenario
        network = self._scenario.network
        groups: dict[str, list[str]] = {}
        for name, block in network.blocks.items():
            track = name.rpartition("/")[0]
            for group in [block.station] if block.station else [track, track.rpartition("/")[0]]:
                if group and group not in network.switches:
                    groups.setdefault(group, []).append(name)
        return groups | {name: [name] for name in network.blocks}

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
