"""How far each disruption spread."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from sim.analysis.stretches import Stretch, stretches
from sim.record.delays import DelayRow, root_names
from sim.record.run import Run
from sim.record.tables import frame

if TYPE_CHECKING:
    import pandas

KNOCK_ON = "knock-on", "connection"  # The kinds of delay that one train passes to another.


class Node(NamedTuple):
    """A train that carried a root's delay. `parent` first passed it on, and is empty where it struck."""

    root: str
    train: str
    parent: str
    depth: int
    time: int
    station: str
    resource: str
    minutes: float  # All that the train lost to this root.


class Reach(NamedTuple):
    """How far a root's delay went. Times are seconds after midnight, and minutes are not weighted."""

    root: str
    trains: int
    stations: int
    depth: int
    primary_minutes: float
    knock_on_minutes: float
    detour_minutes: float
    knock_on_per_primary: float | None
    began: int | None
    restored: int | None
    minutes_to_restore: float | None


def tree(run: Run) -> "pandas.DataFrame":
    """The propagation tree of each root: a row for each train that it reached, parents before children.

    `time` is in seconds after midnight, and `minutes` are not weighted.
    """
    return frame(Node, list(nodes(run)))


def reach(run: Run) -> "pandas.DataFrame":
    """A row for each root, with the one that did the most harm to other trains first.

    Minutes are not weighted. `began` and `restored` are in seconds after midnight.
    """
    return frame(Reach, reaches(run))


def nodes(run: Run) -> Iterator[Node]:
    """The rows of `tree`, with times in seconds after midnight and losses in minutes."""
    for root, rows in _by_root(run).items():
        yield from _tree(root, rows)


def reaches(run: Run) -> list[Reach]:
    """The rows of `reach`, with times in seconds after midnight and losses in minutes."""
    carriers = defaultdict(list)
    for stretch in stretches(run):
        for root in {row.root for row in stretch.delays}:
            carriers[root].append(stretch)
    began, later = dict[str, int](), Counter[tuple[str, int]]()
    for row in reversed(run.rows("delays")):
        if row.seconds > 0:  # A move's rows are written once all of its losses are over.
            later[row.train, row.time] += row.seconds
            began[row.root] = min(began.get(row.root, row.time), row.time - later[row.train, row.time])
    found = [_reach(root, rows, carriers[root], began.get(root)) for root, rows in _by_root(run).items()]
    return sorted(found, key=lambda reach: (-reach.knock_on_minutes, -reach.primary_minutes))


def _by_root(run: Run) -> dict[str, list[DelayRow]]:
    rows: dict[str, list[DelayRow]] = {name: [] for name in root_names(run.scenario).values()}
    for row in sorted(run.rows("delays"), key=lambda row: row.time):
        rows.setdefault(row.root, []).append(row)
    return rows


def _tree(root: str, rows: Sequence[DelayRow]) -> list[Node]:
    losses, seconds, passed = [row for row in rows if row.seconds > 0], Counter[str](), defaultdict(list)
    first: dict[str, DelayRow] = {}
    for row in losses:
        seconds[row.train] += row.seconds
        first.setdefault(row.train, row)
    for row in first.values():
        passed[row.passed_by if row.passed_by != row.train else ""].append(row)
    placed: dict[str, Node] = {}

    def grow(row: DelayRow) -> None:
        queue = deque([row])
        while queue:
            row = queue.popleft()
            if row.train not in placed:
                parent = placed.get(row.passed_by)
                place = (parent.train, parent.depth + 1) if parent else ("", 0)
                minutes = seconds[row.train] / 60
                placed[row.train] = Node(
                    root, row.train, *place, row.time, row.station, row.resource, minutes
                )
                queue += passed[row.train]

    for row in passed[""]:
        grow(row)
    for row in first.values():
        # A train can pass delay on and have no row for it: on a detour, or after its last call.
        if row.train not in placed and row.passed_by not in first:
            grow(row._replace(train=row.passed_by, passed_by=""))
    for row in first.values():  # Those that first got it from each other.
        grow(row)
    return list(placed.values())


def _reach(root: str, rows: Sequence[DelayRow], carriers: Sequence[Stretch], began: int | None) -> Reach:
    seconds = Counter[str]()
    for row in rows:
        seconds["knock-on" if row.kind in KNOCK_ON else row.kind] += row.seconds
    stations, ends = set(), []
    for stretch in carriers:
        changes, calls = [row for row in stretch.delays if row.root == root], stretch.calls()
        stations |= {at for time, at in calls if sum(row.seconds for row in changes if row.time <= time)}
        still_late = calls and sum(row.seconds for row in changes)
        ends.append(calls[-1][0] if still_late else max(row.time for row in changes))
    return Reach(
        root,
        len({row.train for row in rows}),
        len(stations - {""}),
        max((node.depth for node in _tree(root, rows)), default=0),
        seconds["primary"] / 60,
        seconds["knock-on"] / 60,
        seconds["detour"] / 60,
        seconds["knock-on"] / seconds["primary"] if seconds["primary"] else None,
        began,
        max(ends, default=None),
        None if began is None else (max(ends) - began) / 60,
    )
