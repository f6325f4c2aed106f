"""How well a day ran: its punctuality, where trains waited, and how steady its plans were."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple

from scenarios.errors import Fault, InputError
from scenarios.stock import Stock
from sim.analysis.coupling import for_stock
from sim.analysis.stretches import portions
from sim.record.run import Run
from sim.record.tables import MovementRow, WaitRow, frame

if TYPE_CHECKING:
    import pandas

THRESHOLDS = (1, 3, 5)  # Minutes.
GROUPS = ("train", "class", "station")


class Stop(NamedTuple):
    """An arrival or a departure. It has no lateness if it was cancelled, or the train never got that far."""

    train: str
    train_class: str
    station: str
    event: str
    seconds: int | None


class Hotspot(NamedTuple):
    """A block or a switch, and the minutes that trains waited for it."""

    resource: str
    kind: str
    minutes: float
    waits: int
    trains: int


class Change(NamedTuple):
    """What a new plan changed, at a time in seconds after midnight."""

    time: int
    reorders: int
    reroutes: int


def stops(run: Run) -> Iterator[Stop]:
    """Each stop's lateness in seconds. Nobody arrives in a train's first step, or departs in its last."""
    stock, lost, first_calls = Stock(run.scenario), portions(run), dict[str, MovementRow]()
    for row in run.rows("movements"):
        if row.call:
            first_calls.setdefault(row.train, row)
    for call in run.calls:
        train = run.scenario.trains[call.train]
        if train.steps[call.step].call != "stop":
            continue
        where = call.train, train.train_class, call.station
        cancelled = [range(p.first, p.last) for p in lost.get(call.train, ()) if p.cancelled]
        if call.step:
            arrival, due = call.arrival, call.planned_arrival
            if due is None:  # The timetable has no arrival at a first call, though the train runs in to it.
                row, due = first_calls.get(call.train), stock.arrival(call.train, call.step)
                came = call.track and not any(call.step - 1 in moves for moves in cancelled)
                arrival = row.entered if row and came else None
            yield Stop(*where, "arrival", None if arrival is None else max(0, arrival - due))
        if call.step < len(train.steps) - 1:
            yield Stop(*where, "departure", None if any(call.step in m for m in cancelled) else call.delay)


def percent_punctual(run: Run) -> dict[int, int]:
    """The percentage of arrivals within each threshold in minutes, rounded down so that 100 means all."""
    arrivals = [stop.seconds for stop in stops(run) if stop.event == "arrival"]
    if not arrivals:
        return {}
    return {
        limit: 100 * sum(late is not None and late <= 60 * limit for late in arrivals) // len(arrivals)
        for limit in THRESHOLDS
    }


def punctuality(run: Run, by: Literal["train", "class", "station"] | None = None) -> "pandas.DataFrame":
    """The share of arrivals and of departures that were at most 1, 3 and 5 minutes late.

    Shares run from 0 to 1, and `mean_minutes` is the mean lateness, not weighted.
    """
    if by is not None and by not in GROUPS:
        raise InputError(
            Fault("", None, f"Punctuality cannot go by {by!r}.", f"Choose from: {', '.join(GROUPS)}.")
        )
    table = frame(Stop, list(stops(run))).rename(columns={"train_class": "class"})
    minutes = table.seconds.astype(float) / 60
    table = table.assign(minutes=minutes, **{f"within_{limit}": minutes <= limit for limit in THRESHOLDS})
    shares = {f"within_{limit}": (f"within_{limit}", "mean") for limit in THRESHOLDS}
    groups = table.groupby([by, "event"] if by else ["event"], as_index=False)
    return groups.agg(stops=("minutes", "size"), **shares, mean_minutes=("minutes", "mean"))


def hotspots(run: Run) -> "pandas.DataFrame":
    """The blocks and switches that trains waited for, the worst first, with the minutes not weighted."""
    return frame(Hotspot, worst_resources(run))


def for_passengers(run: Run) -> Callable[[WaitRow], bool]:
    """Tells a wait for a connection from one for a track: it names the block that the train is in."""
    changes = {(each.second, each.at) for each in run.scenario.connections}
    stock = for_stock(run)
    return lambda wait: (
        (wait.train, wait.station) in changes
        and wait.resource == wait.block
        and wait.waited_for in run.scenario.trains
        and not stock(wait)
    )


def track_waits(run: Run) -> list[WaitRow]:
    """The waits for a block or a switch, with their lengths in seconds."""
    passengers, stock = for_passengers(run), for_stock(run)
    return [wait for wait in run.rows("waits") if not (passengers(wait) or stock(wait))]


def worst_resources(run: Run) -> list[Hotspot]:
    """The rows of `hotspots`, with the waiting in minutes."""
    waits: dict[str, list[WaitRow]] = {}
    for wait in track_waits(run):
        waits.setdefault(wait.resource, []).append(wait)
    blocks = run.scenario.network.blocks
    found = [
        Hotspot(
            name,
            blocks[name].kind if name in blocks else "switch",
            sum(wait.seconds for wait in own) / 60,
            len(own),
            len({wait.train for wait in own}),
        )
        for name, own in waits.items()
    ]
    return sorted(found, key=lambda hotspot: (-hotspot.minutes, hotspot.resource))


def stability(run: Run) -> "pandas.DataFrame":
    """A row for each new plan that changed an order or a route of the plan before it.

    `time` is in seconds after midnight, and the other columns are counts.
    """
    reorders, reroutes = (Counter(row.time for row in run.rows(table)) for table in ("reorders", "reroutes"))
    return frame(
        Change, [Change(time, reorders[time], reroutes[time]) for time in sorted({*reorders, *reroutes})]
    )
