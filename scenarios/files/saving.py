"""Writing a scenario in the tables form."""

import csv
import io
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

import yaml

from scenarios.clock import clock
from scenarios.connections import Connection
from scenarios.disruptions import (
    Added,
    AnyDisruption,
    Breakdown,
    BreakdownAt,
    Closure,
    Delay,
    RandomDisruption,
    Slow,
)
from scenarios.errors import Fault, InputError
from scenarios.files import positions
from scenarios.files.folders import cut_short, staged, writing
from scenarios.files.formulas import guarded
from scenarios.files.tables import CLASS_SECONDS, COLUMNS
from scenarios.files.values import FORMAT
from scenarios.files.visits import first_call
from scenarios.measures import Measure
from scenarios.network import Block, Link
from scenarios.scenario import Scenario
from scenarios.timetable import Step, Train

POSITIONS = "positions.csv"  # Only where there are any.
FILES = ("scenario.yaml", "blocks.csv", "links.csv", "trains.csv", "steps.csv", POSITIONS)


def save(scenario: Scenario, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
    """Write scenario.yaml and its tables, which load as an equal Scenario. Returns the former's path."""
    folder = Path(folder)
    with writing(folder):
        taken = next((name for name in _names(scenario) if (folder / name).exists()), None)
        if taken and not (overwrite or cut_short(folder, FILES[0])):
            raise InputError(
                Fault(str(folder / taken), None, "This exists already.", "Give a new or empty folder.")
            )
    with staged(folder, last=FILES[0]) as draft:
        write_files(scenario, draft)
    return folder / FILES[0]


def write_files(scenario: Scenario, draft: Path, *, every_weight: bool = True) -> None:
    draft.mkdir(exist_ok=True)
    for name, data in zip(_names(scenario), as_files(scenario, every_weight=every_weight), strict=True):
        (draft / name).write_bytes(data)


def _names(scenario: Scenario) -> list[str]:
    return [name for name in FILES if name != POSITIONS or scenario.positions]


def as_files(scenario: Scenario, *, every_weight: bool = True) -> Iterator[bytes]:
    """The content of each of FILES that the scenario needs."""
    network, trains = scenario.network, scenario.trains.values()
    for switch in network.switches:
        if len(switch.split()) != 1:
            raise ValueError(f"Switch {switch!r} cannot be saved: spaces separate the switches of a link.")
    links = network.links.values()
    classes = sorted({name for link in links for name in link.class_seconds})
    yield _document(scenario).encode()
    yield _blocks(network.blocks.values())
    yield _table(_header("links") + [CLASS_SECONDS + c for c in classes], (_link(k, classes) for k in links))
    yield _trains(trains)
    yield _table(
        _header("steps"), (_step(train, step, every_weight) for train in trains for step in train.steps)
    )
    if scenario.positions:
        yield _table(positions.COLUMNS, ((name, *map(float, at)) for name, at in scenario.positions.items()))


def _blocks(blocks: Collection[Block]) -> bytes:
    """With `crossovers` only where it says something, so that earlier versions can read the others."""
    header = _header("blocks")[: 3 if all(block.crossovers for block in blocks) else None]
    rows = ((block.name, block.station, block.kind, "" if block.crossovers else "no") for block in blocks)
    return _table(header, (row[: len(header)] for row in rows))


def _trains(trains: Collection[Train]) -> bytes:
    """Likewise with the columns for portions."""
    header = _header("trains")[: None if any(t.divides_from or t.joins for t in trains) else 4]
    rows = ((t.name, t.train_class, _number(t.weight), t.continues, t.divides_from, t.joins) for t in trains)
    return _table(header, (row[: len(header)] for row in rows))


def _header(table: str) -> list[str]:
    required, optional = COLUMNS[table]
    return [*required, *optional]


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(guarded, row) for row in rows)
    return text.getvalue().encode()


def _link(link: Link, classes: Sequence[str]) -> Sequence[object]:
    move = link.source, link.leaves_by, link.target, link.enters_by, " ".join(link.switches)
    seconds = link.seconds, *map(link.class_seconds.get, classes)
    return (
        *move,
        "yes" if link.usual else "no",
        *(None if each is None else _number(each) for each in seconds),
    )


def _step(train: Train, step: Step, every_weight: bool) -> Sequence[object]:
    """A call whose weight is left out follows an edit of its train's."""
    own = (every_weight or step.weight != train.weight) if step.call else step.weight
    weight = _number(step.weight) if own else None
    times = _time(step.arrival), _time(step.departure)
    return train.name, step.block, _number(step.seconds), step.call, *times, weight


def _document(scenario: Scenario) -> str:
    top = {
        "format": FORMAT,
        "name": scenario.name,
        "description": scenario.description,
        "tables": ".",
        "positions": POSITIONS if scenario.positions else None,
        "release": _duration(scenario.release),
        "wait_at": scenario.wait_at,
        "disruptions": [_disruption(disruption, scenario) for disruption in scenario.disruptions],
        "measures": [_measure(measure) for measure in scenario.measures],
        "connections": [_connection(connection) for connection in scenario.connections],
    }
    lists = scenario.disruptions or scenario.measures or scenario.connections
    flow = None if lists else False  # A line for each entry of a list, but never one for the file.
    return yaml.safe_dump(
        _given(top), sort_keys=False, allow_unicode=True, default_flow_style=flow, width=200
    )


def _measure(measure: Measure) -> dict[str, object]:
    visit = int(measure.visit) if measure.at and measure.visit > 1 else None
    more = {"visit": visit, "added": _added(measure.added)}
    if measure.into:
        return _given({"turn": measure.train, "at": measure.at, "into": measure.into, **more})
    return _given({"cancel": measure.train, "from": measure.at, **more})


def _added(added: Added | None) -> object:
    return added and (clock(added.time) if added.number == 1 else [clock(added.time), added.number])


def _connection(connection: Connection) -> dict[str, object]:
    trains = {"from": connection.first, "to": connection.second, "at": connection.at}
    return {**trains, "change": _duration(connection.change), "wait": _duration(connection.wait)}


def _disruption(disruption: AnyDisruption, scenario: Scenario) -> dict[str, object]:
    entry: dict[str, object]
    match disruption:
        case Delay(train, seconds, at, visit):
            entry = {"delay": _duration(seconds), "train": train}
            if disruption.not_before is not None:
                entry = {"hold": train, "until": _time(disruption.not_before)}
            implied = visit == 1 and (not at or first_call(scenario, train, at) == 1)
            entry |= {"at": at, "visit": None if implied else int(visit)}
        case Breakdown(train, seconds, start):
            entry = {"breakdown": _duration(seconds), "train": train, "from": _time(start)}
            entry["stock"] = disruption.stock
        case BreakdownAt(blocks, seconds, start):
            entry = {"breakdown": _duration(seconds), "at": list(blocks), "from": _time(start)}
        case Slow(blocks, factor, start, until):
            entry = {
                "slow": list(blocks),
                "factor": _number(factor),
                "from": _time(start),
                "until": _time(until),
            }
        case Closure(resources, start, until):
            entry = {"closure": list(resources), "from": _time(start), "until": _time(until)}
            entry["single_line"] = True if disruption.single_line else None
        case RandomDisruption(where):
            kind = "random_breakdown" if where == "breakdown" else "random_delay"
            entry = {kind: _draw(disruption), "class": disruption.train_class}
    if not isinstance(disruption, RandomDisruption):
        entry |= {"name": disruption.name, "added": _added(disruption.added)}
    if not isinstance(disruption, BreakdownAt):
        entry["known_at"] = _time(disruption.known_at)
    return _given(entry | {"estimate": _duration(disruption.estimate)})


def _draw(random: RandomDisruption) -> dict[str, object]:
    draw: dict[str, object] = {"share": _number(random.share), "distribution": random.distribution}
    if random.distribution == "observed":
        draw["observations"] = [_duration(seconds) for seconds in random.observations]
    else:
        draw["mean"] = _duration(random.mean)
    if random.distribution in ("lognormal", "weibull"):
        draw["shape"] = _number(random.shape)
    if random.where != "breakdown":
        draw["where"] = random.where
    return draw


def _given(entry: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in entry.items() if value not in (None, "", [])}


def _time(seconds: int | None) -> str | None:
    return None if seconds is None else clock(seconds)


def _duration(seconds: int | None) -> int | str | None:
    if seconds is None:
        return None
    return f"{_number(seconds)}s" if seconds % 60 else int(seconds) // 60


def _number(value: float) -> float:
    return int(value) if value == int(value) else float(value)
