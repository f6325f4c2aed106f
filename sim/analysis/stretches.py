"""What each train ran. Measures may leave a train in several stretches, each with other stock."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from scenarios.network import Network
from sim.record.delays import DelayRow
from sim.record.run import Run
from sim.record.tables import MovementRow


@dataclass
class Stretch:
    """A train's movements with one set of stock. Its lateness starts from nothing, and ends with it."""

    train: str
    rows: list[MovementRow] = field(default_factory=list)
    delays: list[DelayRow] = field(default_factory=list)
    cut: bool = False  # Whether a measure ends it short, in its last block.
    into: str = ""  # The train that its stock then turns into.
    turned: bool = False  # Whether it begins with a turn.

    def calls(self) -> list[tuple[int, str]]:
        """When each call's lateness counts, in seconds after midnight, and its station."""
        made = ((row, row.left) for row in self.rows if row.call)
        return [(r.entered if r.call == "end" else left, r.station) for r, left in made if left is not None]

    def wrong_line(self, network: Network) -> Iterator[tuple[int, int]]:
        """For each run over the wrong line, the indices of the rows before it and after it."""
        blocks = [row.block for row in self.rows]
        wrong = [a != b and (a, b) not in network.links for a, b in pairwise(blocks)]
        for is_wrong, some in groupby(range(len(wrong)), wrong.__getitem__):
            if is_wrong:
                moves = list(some)
                yield moves[0], moves[-1] + 1


class Portion(NamedTuple):
    """A train's way from one of its steps to another, which the measures either left or took out."""

    first: int
    last: int
    cancelled: bool


def stretches(run: Run) -> list[Stretch]:
    """Those of every train. Their times are seconds after midnight."""
    by_train: dict[str, list[Stretch]] = defaultdict(list)
    for row in run.rows("movements"):
        own = by_train[row.train]
        if not own or own[-1].rows[-1].call == "end" or own[-1].rows[-1].left is None:
            own.append(Stretch(row.train))
        own[-1].rows.append(row)
    for delay in run.rows("delays"):
        own = by_train[delay.train]
        found = (s for s in own if len(own) > 1 and any(_booked_at(row, delay) for row in s.rows))
        next(found, own[0]).delays.append(delay)
    for measure in run.rows("measures"):
        for stretch in by_train[measure.train]:
            end = stretch.rows[-1]
            if (end.call, end.station, end.entered) == ("end", measure.station, measure.time):
                stretch.cut, stretch.into = True, measure.into
                for onward in by_train[measure.into]:
                    onward.turned |= (onward.rows[0].block, onward.rows[0].entered) == (end.block, end.left)
    return [stretch for own in by_train.values() for stretch in own]


def _booked_at(row: MovementRow, delay: DelayRow) -> bool:
    return (row.block, row.entered if row.call == "end" else row.left) == (delay.block, delay.time)


def portions(run: Run) -> dict[str, list[Portion]]:
    """Of each train that lost a leg, in running order. What a stranded train was to run is not cancelled."""
    if not run.rows("measures"):
        return {}
    kept, found = defaultdict[str, set[int]](set), dict[str, list[Portion]]()
    for part in (part for duty in run.duties for part in duty.parts):
        kept[part.train].update(range(part.first, part.last))
    for name, train in run.scenario.trains.items():
        if len(kept[name]) < len(train.steps) - 1:
            for runs, some in groupby(range(len(train.steps) - 1), kept[name].__contains__):
                moves = list(some)
                found.setdefault(name, []).append(Portion(moves[0], moves[-1] + 1, not runs))
    return found


def served_portions(run: Run) -> dict[str, list[Portion]]:
    """As `portions`, but without those that have no leg, such as a move to or from a siding."""
    found = {}
    for name, own in portions(run).items():
        steps = run.scenario.trains[name].steps
        served = [
            p for p in own if len(own) == 1 or sum(bool(s.call) for s in steps[p.first : p.last + 1]) > 1
        ]
        if any(portion.cancelled for portion in served):
            found[name] = served
    return found


def place(run: Run, train: str, step: int) -> str:
    """The station of one of a train's steps, or else its block."""
    block = run.scenario.trains[train].steps[step].block
    return run.scenario.network.blocks[block].station or block
