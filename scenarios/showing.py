"""A scenario as pandas frames, and as a summary for a notebook."""

from collections import Counter
from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING

from scenarios.clock import clock
from scenarios.disruptions import AnyDisruption, BreakdownAt, RandomDisruption, describe
from scenarios.files.faults import NOWHERE, suggestion
from scenarios.scenario import Scenario
from scenarios.timetable import Train
from scenarios.validation import validate

if TYPE_CHECKING:
    import pandas

_Rows = Iterator[tuple[object, ...]]
_MOST_NAMED = 6


def frame(scenario: Scenario, name: str) -> "pandas.DataFrame":
    import pandas

    if not isinstance(name, str) or name not in _FRAMES:
        raise NOWHERE.error(f"A scenario has no frame {name!r}.", suggestion(str(name), _FRAMES))
    rows, columns = _FRAMES[name]
    table = pandas.DataFrame(list(rows(validate(scenario))), columns=columns.split())
    # Times stay whole beside a gap.
    return table.astype({column: "Int64" for column in ("arrival", "departure", "due") if column in table})


def _stations(scenario: Scenario) -> _Rows:
    blocks = scenario.network.blocks
    steps = (step for train in scenario.trains.values() for step in train.steps)
    stops = Counter(blocks[step.block].station for step in steps if step.call == "stop")
    for name, tracks in scenario.network.station_blocks.items():
        platforms = sum(track.kind == "platform" for track in tracks)
        yield name, len(tracks), platforms, any(track.crossovers for track in tracks), stops[name]


def _trains(scenario: Scenario) -> _Rows:
    blocks = scenario.network.blocks
    for train in scenario.trains.values():
        calls = [step for step in train.steps if step.call] or train.steps
        ends = (blocks[step.block].station or step.block for step in (calls[0], calls[-1]))
        times = calls[0].published_departure, calls[-1].arrival
        stock = train.continues, train.divides_from, train.joins
        yield train.name, train.train_class, train.weight, *stock, *ends, *times


def _timetable(scenario: Scenario) -> _Rows:
    blocks = scenario.network.blocks
    due: dict[str, list[int | None]] = {name: [] for name in scenario.trains}
    for duty in scenario.duties:
        for each in duty.route:
            due[each.train].append(each.due)
    for name, train in scenario.trains.items():
        for step, time in zip(train.steps, due[name], strict=True):
            if step.call:
                where = blocks[step.block].station, step.block
                yield name, *where, step.call, step.arrival, step.departure, time, step.weight


_FRAMES = {
    "stations": (_stations, "station tracks platforms crossovers stops"),
    "trains": (
        _trains,
        "train class weight continues divides_from joins origin destination departure arrival",
    ),
    "timetable": (_timetable, "train station block call arrival departure due weight"),
}


def html(scenario: Scenario) -> str:
    trains, network = scenario.trains.values(), scenario.network
    classes = Counter(train.train_class for train in trains if train.train_class)
    times = [time for train in trains for time in _times(train)]
    facts = {
        "Stations": _counted(len(network.station_blocks), list(network.station_blocks)),
        "Blocks": f"{len(network.blocks):,}",
        "Trains": _counted(len(trains), [f"{count:,} {name}" for name, count in classes.items()]),
        "Timetable": f"{clock(min(times))} to {clock(max(times))}" if times else "",
        "Disruptions": _counted(len(scenario.disruptions), list(map(_described, scenario.disruptions))),
        "Measures": f"{len(scenario.measures):,}" if scenario.measures else "",
        "Connections": f"{len(scenario.connections):,}" if scenario.connections else "",
    }
    left = 'style="text-align: left"'
    rows = "".join(f"<tr><th {left}>{k}</th><td {left}>{escape(v)}</td></tr>" for k, v in facts.items() if v)
    about = f"<br>{escape(scenario.description)}" if scenario.description else ""
    return f"<div><p><b>Scenario {escape(scenario.name)}</b>{about}</p><table>{rows}</table></div>"


def _times(train: Train) -> Iterator[int]:
    return (time for step in train.steps for time in (step.arrival, step.departure) if time is not None)


def _counted(count: int, names: list[str]) -> str:
    listed = ", ".join(names[:_MOST_NAMED]) + ", …" * (len(names) > _MOST_NAMED)
    return f"{count:,} ({listed})" if names else f"{count:,}"


def _described(disruption: AnyDisruption) -> str:
    if isinstance(disruption, RandomDisruption):
        return "random breakdowns" if disruption.where == "breakdown" else "random delays"
    if isinstance(disruption, BreakdownAt):
        return disruption.name or f"breakdown in {disruption.blocks[0]}"
    return describe(disruption)
