"""How well a day ran: its punctuality, where trains waited, and how steady its plans were."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple

from scenarios.errors import Fault, InputError
from sim.record.run import Run
from sim.record.tables import frame

if TYPE_CHECKING:
    import pandas

THRESHOLDS = (1, 3, 5)  # Minutes.
GROUPS = ("train", "class", "station")


class Stop(NamedTuple):
    """An arrival or a departure. It has no lateness if the train never got that far."""

    train: str
    train_class: str
    station: str
    event: str
    seconds: int | None


class Hotspot(NamedTuple):
    resource: str
    kind: str
    minutes: float
    waits: int
    trains: int


class Change(NamedTuple):
    time: int
    reorders: int
    reroutes: int


def stops(run: Run) -> Iterator[Stop]:
    """Nobody arrives in a train's first step, or departs in its last."""
    scenario, made = run.scenario, dict[str, list]()
    for row in run.rows("movements"):
        if row.call == "stop":
            made.setdefault(row.train, []).append(row)
    for duty in scenario.duties:
        dues = iter(zip([duty.entry, *(step.due or 0 for step in duty.route)], duty.route, strict=False))
        for train in duty.trains:
            rows = iter(made.get(train.name, ()))
            for index, (step, (enters, timed)) in enumerate(zip(train.steps, dues, strict=False)):
                if step.call == "stop":
                    row, where = (
                        next(rows, None),
                        (train.name, train.train_class, scenario.network.blocks[step.block].station),
                    )
                    if index:
                        due = enters if step.arrival is None else max(enters, step.arrival)
                        yield Stop(*where, "arrival", row and max(0, row.entered - due))
                    if index < len(train.steps) - 1:
                        yield Stop(
                            *where,
                            "departure",
                            None if not row or row.left is None else row.left - (timed.due or 0),
                        )


def percent_punctual(run: Run) -> dict[int, int]:
    """The share of arrivals within each threshold, rounded down so that 100 means all."""
    arrivals = [stop.seconds for stop in stops(run) if stop.event == "arrival"]
    if not arrivals:
        return {}
    return {
        limit: 100 * sum(late is not None and late <= 60 * limit for late in arrivals) // len(arrivals)
        for limit in THRESHOLDS
    }


def punctuality(run: Run, by: Literal["train", "class", "station"] | None = None) -> "pandas.DataFrame":
    """The share of arrivals and of departures that were at most 1, 3 and 5 minutes late."""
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
    """The blocks and switches that trains waited for, the worst first."""
    return frame(Hotspot, worst_resources(run))


def worst_resources(run: Run) -> list[Hotspot]:
    waits: dict[str, list] = {}
    for wait in run.rows("waits"):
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
    """A row for each new plan that changed an order or a route of the plan before it."""
    reorders, reroutes = (Counter(row.time for row in run.rows(table)) for table in ("reorders", "reroutes"))
    return frame(
        Change, [Change(time, reorders[time], reroutes[time]) for time in sorted({*reorders, *reroutes})]
    )
