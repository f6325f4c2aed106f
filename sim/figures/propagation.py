"""How delay spread: from train to train, and over the day."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from scenarios.clock import clock
from scenarios.files.faults import NOWHERE, suggestion
from sim.analysis.account import plural
from sim.analysis.places import Places
from sim.analysis.propagation import KNOCK_ON, Node, nodes
from sim.analysis.stretches import stretches
from sim.figures import notes, style
from sim.figures.fates import root_words
from sim.figures.labels import Labels
from sim.record.delays import TIMETABLE, root_names
from sim.record.run import Run

MOST_TREES, MOST_ROWS, MOST_NAMED = 4, 40, 5
MOST_TIMES = 800  # At which a curve is drawn. More would show no more, and swell the file.
HATCHES = "", "///", "...", "\\\\\\", "xxx", ""
COLOURS = style.NAVY, *style.PALETTE[1:MOST_NAMED], "#D5D5D5"
BEGAN: dict[str, Any] = {"marker": "s", "color": style.VERMILION}
PASSED: dict[str, Any] = {"marker": "o", "color": style.NAVY}
Change = tuple[int, int, float]  # From when to when, and by how many seconds.


def propagation_tree(run: Run, ax: Axes | None = None, *, root: str | None = None) -> Axes:
    """Who passed delay to whom, and when: a row for each train, under the one that it got the delay from.

    Losses are in minutes. By default it shows the most harmful roots, each cut to its worst branches.
    """
    trees, title = defaultdict(list), "How delay spread from train to train"
    for node in nodes(run):
        trees[node.root].append(node)
    lost, passed = _losses(run), _losses(run, *KNOCK_ON)
    ranked = sorted(lost, key=lambda name: (-passed[name], -lost[name]))
    known = dict.fromkeys([*ranked, *root_names(run.scenario).values(), TIMETABLE])
    if root is not None and root not in known:
        raise NOWHERE.error(f"There is no root {root!r} in this run.", suggestion(root, known))
    room = notes.rows_in(ax, MOST_ROWS)
    chosen = [name for name in ranked if root in (None, name)][: min(MOST_TREES, room // 4)]
    if not chosen:
        return notes.nothing(ax, title, "No train was delayed" + (f" by {root}." if root else "."))

    shown = {}
    for done, name in enumerate(sorted(chosen, key=lambda name: len(trees[name]))):
        # Small trees go first, and leave the rows that they do not need to the large.
        shown[name] = _worst_branches(trees[name], room // (len(chosen) - done) - 1)
        room -= len(shown[name]) + 1
    rows = [node for name in chosen for node in (None, *shown[name])]
    ax = style.axes(ax, height=2 + notes.ROW * len(rows))
    top, worst = 0, max(node.minutes for name in chosen for node in shown[name])
    for name in chosen:
        _draw_tree(ax, run, trees[name], shown[name], top, worst)
        top += len(shown[name]) + 1

    cut = root is None and len(chosen) < len(ranked)
    notes.heading(
        ax, title, f"The {len(chosen)} of {len(ranked)} roots with the most knock-on delay" if cut else ""
    )
    notes.name_rows(ax, [node.train if node else "" for node in rows])
    ids = style.train_ids(run.scenario)
    for row, (label, named) in enumerate(zip(ax.get_yticklabels(), rows, strict=True)):
        if named:
            label.set_gid(f"{ids[named.train]}name-{row}")
    deepest = max(node.depth for node in rows if node)
    width = max(2, 1.7 * deepest)  # Room for the deepest train's words.
    ax.set(xlim=(-0.03 * width, width), xlabel="Steps from the root cause")
    ax.set_xticks(range(0, deepest + 1, 1 + deepest // 15))
    ax.grid(axis="x", color=style.GRID)
    keys = (BEGAN, "Where it began"), (PASSED, "Passed on from the train above (larger is more)")
    style.legend(ax, [(Line2D([], [], linestyle="", **look), text) for look, text in keys])
    return ax


def delay_over_time(run: Run, ax: Axes | None = None) -> Axes:
    """The total lateness of the trains then running, in minutes, stacked by root.

    A loss builds up over the time before the train moves on, and its lateness ends at its last call.
    """
    title, ranked = "Delay over time, by root cause", [root for root, _ in _losses(run).most_common()]
    if not ranked:
        return notes.nothing(ax, title, "No train was delayed.")
    ax = style.axes(ax, height=4.5)
    ranks, layers = {name: min(rank, MOST_NAMED) for rank, name in enumerate(ranked)}, defaultdict(list)
    for root, change in _changes(run):
        layers[ranks.get(root, MOST_NAMED)].append(change)
    times = np.unique([time for changes in layers.values() for change in changes for time in change[:2]])
    if len(times) > MOST_TIMES:
        times = np.linspace(times[0], times[-1], MOST_TIMES)

    floor, keys, words = np.zeros(2 * len(times)), [], root_words(run)
    for rank, changes in sorted(layers.items()):
        ceiling = floor + _lateness(changes, times) / 60
        look: dict[str, Any] = {"hatch": HATCHES[rank], "hatchcolor": "white", "linewidth": 0.5}
        look["edgecolor"] = "white"  # It parts layers that are alike in grey.
        area = ax.fill_between(times.repeat(2), floor, ceiling, facecolor=COLOURS[rank], **look)
        others = rank == MOST_NAMED and len(ranked) != MOST_NAMED + 1
        name = words.get(ranked[rank], ranked[rank])
        keys.append((area, f"{len(ranked) - MOST_NAMED} others" if others else name))
        floor = ceiling
    ax.plot(times.repeat(2), floor, color=style.INK, linewidth=0.6)
    notes.heading(ax, title)
    ax.set(ylabel="Total lateness of running trains (min)", ylim=(0, None))
    ax.margins(x=0.02)
    style.clock_axis(ax.xaxis, *ax.get_xlim())
    ax.grid(axis="y", color=style.GRID)
    style.legend(ax, keys, columns=3)
    return ax


def _losses(run: Run, *kinds: str) -> Counter[str]:
    """The seconds lost to each root, of these kinds or of all."""
    lost = Counter[str]()
    for row in run.rows("delays"):
        if row.seconds > 0 and (not kinds or row.kind in kinds):
            lost[row.root] += row.seconds
    return lost


def _worst_branches(tree: Sequence[Node], most: int) -> list[Node]:
    """At most so many trains, each followed by those that it passed delay to."""
    branch = Counter[str]()
    for node in reversed(tree):
        branch[node.train] += round(60 * node.minutes)
        branch[node.parent] += branch[node.train]
    # No branch outweighs the one that it grows from, so a train is never kept without its parent.
    kept = sorted(sorted(tree, key=lambda node: -branch[node.train])[:most], key=lambda node: node.time)

    def under(parent: str) -> Iterator[Node]:
        for node in kept:
            if node.parent == parent:
                yield node
                yield from under(node.train)

    return list(under(""))


def _draw_tree(
    ax: Axes, run: Run, tree: Sequence[Node], shown: Sequence[Node], top: int, worst: float
) -> None:
    total = _minutes(sum(node.minutes for node in tree))
    labels, stations, root = Labels.of(ax), Places(run.scenario), tree[0].root
    cause = style.shortened(root_words(run).get(root, root), 70)
    words = f"{cause}: {total} lost, by {plural(sum(bool(node.minutes) for node in tree), 'train')}"
    if len(shown) < len(tree):
        words += f" (the worst branches, with {len(shown)} trains)"
    text: dict[str, Any] = {"fontsize": style.SMALL, "va": "center", "textcoords": "offset points"}
    text |= {"in_layout": False, **style.PLAIN}
    ax.axhspan(top - 0.45, top + 0.45, color="#F0F0F0", linewidth=0)
    across = ax.get_yaxis_transform()
    labels.fit(ax.annotate(words, (0, top), (4, 0), xycoords=across, weight="bold", **text))
    ids = style.train_ids(run.scenario)
    places = {node.train: (node.depth, row) for row, node in enumerate(shown, top + 1)}
    for node in shown:
        (x, y), gid = places[node.train], ids[node.train]
        if node.parent:
            from_x, from_y = places[node.parent]
            ax.plot([from_x, from_x, x], [from_y, y, y], color=style.GREY, lw=1, gid=f"{gid}link-{y}")
        size = 3 + 8 * (max(0, node.minutes) / worst) ** 0.5 if worst > 0 else 3
        ax.plot(x, y, **(PASSED if node.parent else BEGAN), markersize=size, zorder=4, gid=f"{gid}node-{y}")
        where = f"{clock(node.time // 60 * 60)} at {stations.station(node.station)}".removesuffix(" at ")
        loss = f"+{_minutes(node.minutes)}, first by {where}" if node.minutes else "no loss of its own"
        labels.fit(ax.annotate(loss, (x, y), (9, 0), gid=f"{gid}loss-{y}", **text))


def _minutes(minutes: float) -> str:
    return f"{minutes * 60:.0f} s" if minutes < 1 else f"{minutes:,.1f}".removesuffix(".0") + " min"


def _changes(run: Run) -> Iterator[tuple[str, Change]]:
    for stretch in (stretch for stretch in stretches(run) if stretch.delays):
        lost, carried = Counter[int](), Counter[str]()
        for row in stretch.delays:
            lost[row.time] += max(0, row.seconds)
            carried[row.root] += row.seconds
        for row in stretch.delays:
            yield row.root, (row.time - lost[row.time], row.time, row.seconds)
        end = max([*lost, *(time for time, _ in stretch.calls())])
        yield from ((root, (end, end, -seconds)) for root, seconds in carried.items() if seconds)


def _lateness(changes: Sequence[Change], times: NDArray[Any]) -> NDArray[np.float64]:
    """The seconds just before and just after each time, in turn."""
    start, until, seconds = np.array(changes, dtype=float).T
    length, values = np.maximum(until - start, 1e-6), []
    for time in times:
        share = np.clip((time - start) / length, 0, 1)
        values += [seconds @ share, seconds @ np.where(until <= time, 1, share)]
    return np.maximum(values, 0)
