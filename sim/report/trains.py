"""How late each train was, and why."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from scenarios.clock import duration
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


def train_rows(run: Run) -> list[TrainRow]:
    """The stranded first, and then the latest."""
    changes = defaultdict(list)
    for row in run.rows("delays"):
        changes[row.train].append(row)
    found, blocks, stranded = [], run.scenario.network.blocks, run.summary.stranded_trains
    for name, (late, weighted) in run.lateness().items():
        train = run.scenario.trains[name]
        ends = (blocks[step.block].station or step.block for step in (train.steps[0], train.steps[-1]))
        state, why = f"{duration(late)} late" if late and late > 0 else "on time", cause(changes[name])
        if name in stranded:
            state, why = "stranded", f"Stranded: {stranded[name].rstrip('.')}. {why}".strip()
        journey = " → ".join(ends)
        found.append(TrainRow(name, train.train_class, journey, late, weighted, state, why, name in stranded))
    return sorted(found, key=lambda row: (not row.stranded, -(row.late or 0), -row.weighted))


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
    how = "on a detour" if row.kind == "detour" else f"waiting for {row.waited_for}"
    return f"{how} (root: {row.root})"
