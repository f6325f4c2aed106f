"""The `stations`, `lines` and `trains` of a scenario file, with their shorthands spelt out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from scenarios.files import values
from scenarios.files.document import Node
from scenarios.files.faults import Faults
from scenarios.files.layout.parts import Call, Direction, Layout, Line, Service, Station
from scenarios.files.layout.sizes import Quota, block_quota, check_size
from scenarios.files.section import Section
from scenarios.limits import MOST_LINE_BLOCKS, MOST_REPEATS, MOST_TRACKS
from scenarios.network import End, Kind

_STOCK_KEYS = ("continues", "divides_from", "joins")
_TRAIN_KEYS = ("name", "class", "weight", *_STOCK_KEYS, "stop", "every", "count", "until", "calls")
_CALL_KEYS = ("at", "arrival", "departure", "pass", "stop", "track", "weight", "run", "via", "line_track")
_kind: values.Parser[Kind] = values.one_of("platform", "track", "yard")
_direction: values.Parser[Direction] = values.one_of("forward", "backward", "both")


class _Series(NamedTuple):
    """An entry of `trains`, before it is repeated."""

    first: Service
    tracks: list[list[str]]  # For each call, those that the repeats take in turn.
    offsets: Sequence[int]  # Nothing for a train that does not repeat.

    def services(self) -> list[Service]:
        return [
            replace(
                self.first,
                name=f"{self.first.name}-{index + 1}" if self.offsets else self.first.name,
                series=self.first.name if self.offsets else "",
                calls=[
                    _shifted(call, offset, tracks[index % len(tracks)])
                    for call, tracks in zip(self.first.calls, self.tracks, strict=True)
                ],
            )
            for index, offset in enumerate(self.offsets or [0])
        ]


def read_layout(top: Section) -> Layout:
    """Raises InputError if it asks for more than the limits. Other faults are added to those of `top`."""
    faults, quota = top.faults, block_quota()
    stations = [_station(name, node, faults, quota) for name, node in _named(top, "stations").items()]
    lines = [line for node in top.items("lines") for line in _lines(node, faults, quota)]
    entries = [series for node in top.items("trains") if (series := _series(node, faults)).first.name]
    layout = Layout(stations, lines, [series.first for series in entries], top.place_of("trains"))
    check_size(layout, [len(series.offsets) or 1 for series in entries])
    return replace(layout, services=_paired(entries))


def _named(section: Section, key: str) -> dict[str, Node]:
    """A mapping of names to their details, or a list of names that have none."""
    if isinstance(given := section.node(key).value, dict):
        return given
    named: dict[str, Node] = {}
    for item in section.items(key):
        if name := section.value(key, item, str):
            if name in named:
                section.faults.add(item.place, f"`{key}` lists {name!r} twice.", "Keep one of them.")
            named[name] = Node("", item.place)
    return named


def _tracks(section: Section, default: int) -> dict[str, Node]:
    """Tracks by name. A number stands for that many, counted from 1."""
    if not isinstance(section.node("tracks").value, str):
        if named := _named(section, "tracks"):
            return named
        section.faults.add(section.place_of("tracks"), "`tracks` names no track.", "List at least one.")
    else:
        words = {"single": 1, "double": 2}
        default = words.get(section.text("tracks")) or section.get(
            "tracks", values.whole(1, MOST_TRACKS), default
        )
    return {str(number + 1): Node("", section.place) for number in range(default)}


def _station(name: str, node: Node, faults: Faults, quota: Quota) -> Station:
    station = Section(node, faults, "a station", ("tracks", "kind", "crossovers"))
    kind: Kind = station.get("kind", _kind) or "platform"
    tracks = {
        track: (station.value("tracks", detail, _kind) if detail.value else None) or kind
        for track, detail in _tracks(station, 2).items()
    }
    quota.take(len(tracks), node.place)
    return Station(name, tracks, node.place, station.get("crossovers", values.yes_or_no, True))


def _lines(node: Node, faults: Faults, quota: Quota) -> Iterator[Line]:
    """A line for each pair of neighbours in `between`."""
    line = Section(node, faults, "a line", ("between", "tracks", "blocks", "ends", "run"))
    stations = line.each("between", str)
    if len(line.items("between")) < 2:
        faults.add(
            line.place_of("between"), "A line needs two stations.", "Write `between: [FIRST, SECOND]`."
        )
    ends: list[End] = line.each("ends", values.end)
    if "ends" in line and len(line.items("ends")) != 2:
        faults.add(line.place_of("ends"), "`ends` needs two ends.", "Write, for example, `ends: [B, B]`.")
    first, last = ends if len(ends) == 2 else list[End](("B", "A"))
    named = _tracks(line, 2)
    tracks = {
        track: (line.value("tracks", detail, _direction) if detail.value else None)
        or _by_side(index, len(named))
        for index, (track, detail) in enumerate(named.items())
    }
    blocks, run = (
        line.get("blocks", values.whole(1, MOST_LINE_BLOCKS), 1),
        line.get("run", values.positive_duration),
    )
    quota.take(len(stations[1:]) * len(tracks) * blocks, line.place)
    for index, pair in enumerate(pairwise(stations)):
        joins = (first if index == 0 else "B", last if index == len(stations) - 2 else "A")
        yield Line(pair, tracks, blocks, joins, run, line.place)


def _by_side(index: int, count: int) -> Direction:
    """The first half of a line's tracks run forward, the last half backward, and a middle one both ways."""
    if 2 * index + 1 == count:
        return "both"
    return "forward" if 2 * index < count else "backward"


def _series(node: Node, faults: Faults) -> _Series:
    train = Section(node, faults, "a train", _TRAIN_KEYS)
    name, weight = train.need("name", str, ""), train.get("weight", values.weight, 1.0)
    stop, items = train.get("stop", values.duration), train.items("calls")
    before = len(faults)
    if not items:
        train.missing("calls")
    calls = [
        _call(item, faults, first=index == 0, usual_stop=stop if 0 < index < len(items) - 1 else None)
        for index, item in enumerate(items)
    ]
    if len(faults) > before:
        calls = []  # Compiling what is left of them would only report faults that are not there.
    stock = {key: train.text(key) for key in _STOCK_KEYS}
    first = Service(
        name, [call for call, _ in calls], train.text("class"), weight, place=train.place, **stock
    )
    return _Series(first, [tracks for _, tracks in calls], _offsets(train, first.calls))


def _call(node: Node, faults: Faults, first: bool, usual_stop: int | None) -> tuple[Call, list[str]]:
    """A call, and the tracks that the repeats of its train take in turn."""
    if isinstance(node.value, str):
        node = Node({"at": node}, node.place)
    call = Section(node, faults, "a call", _CALL_KEYS)
    for key in ("arrival", "departure", "stop") if "pass" in call else ():
        if key in call:
            faults.add(call.place_of(key), f"A pass has no `{key}`.", f"Remove either `pass` or `{key}`.")
    for key in ("run", "via", "line_track") if first else ():
        if key in call:
            cause = f"`{key}` describes the way to a call, and the first call has none."
            faults.add(call.place_of(key), cause, "Move it to the next call.")
    arrival = call.get("arrival", values.time_of_day)
    departure = call.get("pass" if "pass" in call else "departure", values.time_of_day)
    stop = call.get("stop", values.duration)
    if stop is None and usual_stop is not None and "pass" not in call:
        published = usual_stop if arrival is None or departure is None else max(departure - arrival, 0)
        stop = min(usual_stop, published)
    parsed = Call(
        call.need("at", str, ""),
        arrival,
        departure,
        stop,
        passes="pass" in call,
        weight=call.get("weight", values.weight),
        run=call.get("run", values.duration),
        via=tuple(call.each("via", str)),
        line_track=call.text("line_track"),
        place=call.place,
    )
    return parsed, call.each("track", str) or [""]


def _offsets(train: Section, calls: Sequence[Call]) -> Sequence[int]:
    """How long after the first each repeat runs. Nothing for a train that does not repeat."""
    if not any(key in train for key in ("every", "count", "until")):
        return ()
    every = train.need("every", values.positive_duration, 0)
    count, until = (
        train.get("count", values.whole(1, MOST_REPEATS), 1),
        train.get("until", values.time_of_day),
    )
    if ("count" in train) == ("until" in train):
        cause = "A train that repeats needs either `count` or `until`."
        train.faults.add(train.place_of("every"), cause, "Give exactly one of them.")
    elif every and calls and until is not None:
        start = calls[0].arrival if calls[0].departure is None else calls[0].departure
        count = 0 if start is None else len(range(start, until, every))
        if not 0 < count <= MOST_REPEATS:
            cause = f"`until` gives {count} trains, not 1 to {MOST_REPEATS}."
            train.faults.add(
                train.place_of("until"), cause, "Give the first call a time, and `until` a later one."
            )
            count = 1
    return range(0, every * count, every) if every else [0]


def _shifted(call: Call, offset: int, track: str) -> Call:
    arrival, departure = (None if time is None else time + offset for time in (call.arrival, call.departure))
    return replace(call, arrival=arrival, departure=departure, track=track)


def _paired(entries: Sequence[_Series]) -> list[Service]:
    """Where one series shares stock with another, pair them off. Trains left over bring their own stock."""
    named = [(entry.first.name if entry.offsets else "", entry.services()) for entry in entries]
    series = {name: services for name, services in named if name}
    paired = []
    for name, services in named:
        for index, service in enumerate(services):
            for key in _STOCK_KEYS if name else ():
                if others := series.get(getattr(service, key)):
                    other: Any = others[index].name if index < len(others) else ""
                    service = replace(service, **{key: other})
            paired.append(service)
    return paired
