"""How late each train was, and why."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from scenarios.clock import duration
from sim.analysis.blockages import cancellations, endings
from sim.analysis.stretches import Portion, place, portions
from sim.record.delays import DelayRow
from sim.record.run import Run

MOST_CAUSES = 3


class TrainRow(NamedTuple):
    name: str
    train_class: str
    journey: str
    late: int | None  # Seconds, at the last call that it made.
    weighted: float
    state: str
    cause: str
    stranded: bool
    cancelled: bool  # It ran no leg.


def train_rows(run: Run) -> list[TrainRow]:
    """The stranded first, then the cancelled, and then the latest."""
    changes = defaultdict(list)
    for row in run.rows("delays"):
        changes[row.train].append(row)
    found, stranded, lost, measures = [], run.summary.stranded_trains, portions(run), defaultdict(list)
    for name, line in endings(run):
        measures[name].append(f"It{''.join(line)}.")
    for name, legs in cancellations(run):
        measures[name].append(f"Cancelled {legs}.")
    for name, (late, weighted) in run.lateness().items():
        train = run.scenario.trains[name]
        whole = [Portion(0, len(train.steps) - 1, False)]
        kept = [portion for portion in lost.get(name, whole) if not portion.cancelled]
        journey = ", ".join(f"{place(run, name, a)} → {place(run, name, b)}" for a, b, _ in kept or whole)
        state = "cancelled" if not kept else f"{duration(late)} late" if late and late > 0 else "on time"
        why = " ".join([*measures[name], cause(changes[name])]).strip()
        if name in stranded:
            state, why = "stranded", f"Stranded: {stranded[name].rstrip('.')}. {why}".strip()
        flags = name in stranded, state == "cancelled"
        found.append(TrainRow(name, train.train_class, journey, late, weighted, state, why, *flags))
    return sorted(
        found, key=lambda row: (not row.stranded, not row.cancelled, -(row.late or 0), -row.weighted)
    )


def cause(changes: Sequence[DelayRow]) -> str:
    """What one train lost, the most first, and what it made up."""
    losses = Counter[str]()
    for row in changes:
        if row.seconds > 0:
            losses[_loss(row)] += row.seconds
    ranked = losses.most_common()
    parts = [f"{duration(seconds)} {how}" for how, seconds in ranked[:MOST_CAUSES]]
    if rest := sum(seconds for _, seconds in ranked[MOST_CAUSES:]):
        parts.append(f"{duration(rest)} in other ways")
    recovered = -sum(row.seconds for row in changes if row.seconds < 0)
    lost = f"Lost {'; '.join(parts)}." if parts else ""
    return lost + (f" Made up {duration(recovered)}." if recovered else "")


def _loss(row: DelayRow) -> str:
    if row.kind == "primary":
        return f"to {row.root}"
    whom = "passengers from " * (row.kind == "connection") + row.waited_for
    how = "on a detour" if row.kind == "detour" else f"waiting for {whom}"
    return f"{how} (root: {row.root})"
