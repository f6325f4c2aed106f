"""How late each train was, and why."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from scenarios.places import listed
from sim.analysis.blockages import cancellations, endings, termini
from sim.analysis.places import Places
from sim.analysis.stretches import Portion, served_portions
from sim.analysis.words import lasting, text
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
    found, stranded, measures = [], run.summary.stranded_trains, defaultdict(list)
    lost, places = served_portions(run), Places(run.scenario)
    for name, line in endings(run):
        measures[name].append(f"It{text(line)}.")
    for name, legs in cancellations(run):
        measures[name].append(f"Cancelled {text(legs)}.")
    for name, (late, weighted) in run.lateness().items():
        train = run.scenario.trains[name]
        whole = [Portion(0, len(train.steps) - 1, False)]
        kept = [portion for portion in lost.get(name, whole) if not portion.cancelled]
        journey = ", ".join(_journey(*termini(run, places, name, portion)) for portion in kept or whole)
        state = "cancelled" if not kept else f"{lasting(late)} late" if late and late > 0 else "on time"
        why = " ".join([*measures[name], cause(places, changes[name])]).strip()
        if name in stranded:
            state, why = "stranded", f"Stranded: {places.reword(stranded[name]).rstrip('.')}. {why}".strip()
        flags = name in stranded, state == "cancelled"
        found.append(TrainRow(name, train.train_class, journey, late, weighted, state, why, *flags))
    return sorted(
        found, key=lambda row: (not row.stranded, not row.cancelled, -(row.late or 0), -row.weighted)
    )


def _journey(first: str, last: str) -> str:
    return f"from and to {first}" if first == last else f"{first} → {last}"


def cause(places: Places, changes: Sequence[DelayRow]) -> str:
    """What one train lost, the most first, and what it made up."""
    losses = Counter[tuple[str, str]]()
    for row in changes:
        if row.seconds > 0:
            losses[_loss(places, row)] += row.seconds
    ranked, by_root = losses.most_common(), defaultdict(list)
    for (how, root), seconds in ranked[:MOST_CAUSES]:
        by_root[root].append(f"{lasting(seconds)} {how}")
    parts = [listed(own) + f", which goes back to {root}" * bool(root) for root, own in by_root.items()]
    if rest := sum(seconds for _, seconds in ranked[MOST_CAUSES:]):
        parts.append(f"{lasting(rest)} in other ways")
    recovered = -sum(row.seconds for row in changes if row.seconds < 0)
    lost = f"Lost {'; '.join(parts)}." if parts else ""
    return lost + (f" Made up {lasting(recovered)}." if recovered else "")


def _loss(places: Places, row: DelayRow) -> tuple[str, str]:
    """How time was lost, and the root if that does not name it."""
    root = places.root(row.root)
    if row.kind == "primary":
        return f"to {root}", ""
    whom = "passengers from " * (row.kind == "connection") + text([places.cause(row.waited_for)])
    return "on a detour" if row.kind == "detour" else f"waiting for {whom}", root * (whom != root)
