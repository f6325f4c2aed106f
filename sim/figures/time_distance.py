"""The time-distance diagram."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from scenarios import Closure, Slow
from scenarios.files.faults import NOWHERE
from sim.analysis.coupling import for_stock
from sim.analysis.service import for_passengers
from sim.analysis.stretches import Portion, Stretch, portions
from sim.figures import style
from sim.figures.corridors import Corridor, Geography, trouble
from sim.figures.labels import Labeller
from sim.figures.paths import Point, Stay, actual_stays, between, path, point_at, timetabled_stays
from sim.record.run import Run
from sim.record.tables import WaitRow

MOST_TRAINS = 70  # With more in a corridor, only the hours of most delay are shown.
LEAST_HOURS = 2
CROWD = 35  # Trains in view.
DASHED = (0, (4, 2))
MARKS: dict[str, dict[str, Any]] = {
    "Held": {"color": style.INK, "linewidth": 3.2, "solid_capstyle": "butt"},
    "Conflict": {
        "color": style.VERMILION,
        "marker": "x",
        "markersize": 5.5,
        "markeredgewidth": 1.5,
        "linestyle": "",
    },
    "Stranded": {"color": style.VERMILION, "marker": "s", "markersize": 6, "linestyle": ""},
    "Rerouted": {
        "color": style.INK,
        "marker": "D",
        "markersize": 4,
        "markerfacecolor": "white",
        "linestyle": "",
    },
    "Ends short": {"color": style.INK, "marker": "o", "markersize": 4.5, "linestyle": ""},
    "Turns into": {"color": style.INK, "linewidth": 1},
    "Wrong line": {
        "color": style.PURPLE,
        "linewidth": 6,
        "alpha": 0.45,
        "solid_capstyle": "butt",
        "zorder": 1,
    },
}
NOT_RUN: dict[str, Any] = {"linewidth": 1.5, "alpha": 0.6, "linestyle": (0, (1, 1.5))}
Paths = defaultdict[str, list[list[Point]]]  # By train.
Marks = Iterator[tuple[str, list[Point]]]  # Each with its kind.
SHADES: dict[type, dict[str, Any]] = {
    Closure: {"label": "A track closed", "facecolor": "#00000014", "edgecolor": "#00000028", "hatch": "//"},
    Slow: {"label": "Slow section", "facecolor": "#E69F0020", "edgecolor": "#E69F0060", "hatch": ".."},
}


def time_distance(
    run: Run,
    ax: Axes | None = None,
    *,
    corridor: Sequence[str] | Corridor | None = None,
    start: int | None = None,
    until: int | None = None,
    blocks: bool = False,
) -> Axes:
    """The timetable, faint, and the run, bold, along the main corridor or one through the given stations.

    `start` and `until` are seconds after midnight. `blocks` adds each block's occupation, as a stairway.
    """
    if not isinstance(corridor, Corridor):
        geography = Geography(run)
        found = (
            geography.main_corridors(1)
            if corridor is None
            else [geography.through([corridor] if isinstance(corridor, str) else corridor)]
        )
        if not found:
            raise NOWHERE.error("No train runs between two stations.", "A diagram needs one that does.")
        corridor = found[0]
    diagram = _Diagram(run, corridor, style.axes(ax, 11, min(9, 4 + 0.17 * len(corridor.places))))
    diagram.frame(start, until)
    diagram.draw(blocks)
    return diagram.ax


class _Diagram:
    def __init__(self, run: Run, corridor: Corridor, ax: Axes) -> None:
        self._run, self._corridor, self.ax = run, corridor, ax
        self._keys: dict[str, Any] = {}  # For the legend: what has been drawn.
        self._for_passengers, self._for_stock = for_passengers(run), for_stock(run)
        self._planned, self._cancelled, self._actual = Paths(list), Paths(list), Paths(list)
        lost = portions(run)
        for name, stays in timetabled_stays(run, corridor):
            for portion in lost.get(name, [Portion(0, len(stays) - 1, False)]):
                lines = self._cancelled if portion.cancelled else self._planned
                lines[name] += path(between(stays, portion), corridor)
        self._stays = defaultdict[str, list[tuple[Stretch, list[Stay]]]](list)
        for stretch, stays in actual_stays(run, corridor):
            self._stays[stretch.train].append((stretch, stays))
            self._actual[stretch.train] += path(stays, corridor)
        self._switches = {  # Each lies at the station end of a link over it.
            switch: min(ends, key=lambda span: span[1] - span[0])
            for link in run.scenario.network.links.values()
            if link.switches
            and (ends := [corridor.spans[b] for b in (link.source, link.target) if b in corridor.spans])
            for switch in link.switches
        }

    def frame(self, start: int | None, until: int | None) -> None:
        ax, places = self.ax, self._corridor.places
        first, last = self._hours()
        if start is None:
            start = int(first if until is None or first < until else until - (last - first))
        if until is None:
            until = int(last if last > start else start + (last - first))
        if until <= start:
            raise NOWHERE.error("The diagram would end before it starts.", "Give a later end.")
        length = max(places.values())
        ax.set(xlim=(start, until), ylim=(1.03 * length, -0.03 * length))
        ax.set_yticks(
            list(places.values()),
            list(places),
            fontsize=9 if len(places) < 24 else style.SMALL,
            **style.PLAIN,
        )
        ax.set_ylabel("Stations, spaced by running time")
        style.clock_axis(ax.xaxis, start, until)
        ax.grid(color=style.GRID, linewidth=0.6)
        names = list(places)
        ax.set_title(
            f"{self._run.scenario.name}: {names[0]} – {names[-1]}", loc="left", fontsize=11, **style.PLAIN
        )

    def _hours(self) -> tuple[float, float]:
        every = self._planned, self._cancelled, self._actual
        lines = [line for paths in every for lines in paths.values() for line in lines]
        first = min((line[0][0] for line in lines), default=0)
        last = max((line[-1][0] for line in lines), default=3600)
        trains = sum(map(bool, self._planned.values()))
        length = max(3600 * LEAST_HOURS, (last - first) * MOST_TRAINS / 2 / max(1, trains))
        if trains <= MOST_TRAINS or length >= last - first:
            return first - (last - first) / 50 - 1, last + (last - first) / 50 + 1
        losses = sorted(
            (time, seconds) for time, at, seconds in trouble(self._run) if at in self._corridor.places
        )
        times, sums = [time for time, _ in losses], [0, *accumulate(seconds for _, seconds in losses)]
        # Delay is booked once it is over, so the hours shown begin a little before it.
        first = max(
            range(int(first) // 900 * 900, int(last - length) + 900, 900),
            key=lambda t: (
                sums[bisect_left(times, t + 0.85 * length)] - sums[bisect_left(times, t + 0.15 * length)]
            ),
        )
        return first, first + length

    def draw(self, blocks: bool) -> None:
        scenario, lateness = self._run.scenario, self._run.lateness()
        colours, ids = style.class_colours(scenario), style.train_ids(scenario)
        planned, actual = self._in_view(self._planned), self._in_view(self._actual)
        waits, classes, labeller = defaultdict(list), {}, Labeller(self.ax, actual)
        for wait in self._run.rows("waits"):
            waits[wait.train].append(wait)
        for name, lines in planned.items():
            colour = colours[scenario.trains[name].train_class]
            self._plot(lines, ids[name] + "planned", color=colour, linewidth=0.8, alpha=0.5, linestyle=DASHED)
        for name, lines in self._in_view(self._cancelled).items():
            self._plot(
                lines, ids[name] + "cancelled", color=colours[scenario.trains[name].train_class], **NOT_RUN
            )
            self._keys["Not run"] = Line2D([], [], color=style.GREY, **NOT_RUN)
        # The latest trains are named first. In a crowd, the punctual ones step back.
        for name in sorted(actual, key=lambda name: (-lateness[name][1], name)):
            train, gid = scenario.trains[name], ids[name]
            colour = classes[train.train_class] = colours[train.train_class]
            matters = (
                len(actual) <= CROWD
                or name in self._cancelled
                or self._actual[name] != self._planned.get(name)
            )
            self._plot(actual[name], gid + "actual", color=colour, linewidth=1.7 if matters else 0.7)
            if not matters:
                self._keys["Thin: ran to time"] = Line2D([], [], color=style.GREY, linewidth=0.7)
            labeller.write(name, gid + "name", needed=matters, each=len(self._stays[name]) > 1)
            if blocks:
                self._stairway(name, gid + "blocks", colour)
        for name in list(self._stays):  # A turn may be in view when neither of its trains is.
            self._mark(name, ids[name], waits[name])
        self._shade()
        named = [
            (Line2D([], [], color=c), name or "Other")
            for name, c in sorted(classes.items())
            if c != style.GREY
        ]
        named += [(Line2D([], [], color=style.GREY), "Other classes")] * (style.GREY in classes.values())
        timetable = Line2D([], [], color=style.GREY, linewidth=0.8, linestyle=DASHED)
        as_run = named if len(named) > 1 else [(handle, "As run") for handle, _ in named]
        style.legend(
            self.ax, [*as_run, (timetable, "Timetable"), *((h, label) for label, h in self._keys.items())], 7
        )

    def _in_view(self, paths: Mapping[str, list[list[Point]]]) -> dict[str, list[list[Point]]]:
        start, until = self.ax.get_xlim()
        shown = {
            name: [line for line in own if line[0][0] < until and start < line[-1][0]]
            for name, own in paths.items()
        }
        return {name: lines for name, lines in shown.items() if lines}

    def _plot(self, lines: Sequence[Sequence[Point]], gid: str, **look: Any) -> None:
        if lines:
            points = [point for line in lines for point in (*line, (math.nan, math.nan))]
            self.ax.add_artist(Line2D(*zip(*points[:-1], strict=True), gid=gid, **look))

    def _mark(self, name: str, gid: str, waits: Sequence[WaitRow]) -> None:
        marks: dict[str, list[list[Point]]] = {kind: [] for kind in MARKS}
        for stretch, stays in self._stays[name]:
            if points := [point for line in path(stays, self._corridor) for point in line]:
                moves = {(row.block, row.left) for row in stretch.rows} | {("", stretch.rows[0].entered)}
                own = [wait for wait in waits if (wait.block, wait.time) in moves]
                for kind, mark in (*self._waits(own, stays, points), *self._way(stretch, stays, points)):
                    marks[kind].append(mark)
        start, until = self.ax.get_xlim()
        for kind, found in marks.items():
            if shown := [mark for mark in found if mark[0][0] < until and start < mark[-1][0]]:
                self._plot(shown, gid + kind.lower().replace(" ", "-"), **{"zorder": 4, **MARKS[kind]})
                self._keys.setdefault(kind, Line2D([], [], **MARKS[kind]))

    def _waits(self, waits: Sequence[WaitRow], stays: Sequence[Stay], points: Sequence[Point]) -> Marks:
        spans, totals = self._corridor.spans, Counter[tuple[int, str]]()
        for wait in waits:
            totals[wait.time, wait.block] += wait.seconds
            # A conflict is marked where and when the train would have met the other.
            span = spans.get(wait.resource) or self._switches.get(wait.resource)
            for_track = not (self._for_passengers(wait) or self._for_stock(wait))
            if span and wait.waited_for in self._run.scenario.trains and for_track:
                reached = next(
                    (s.entered for s in stays if s.entered >= wait.time and s.block == wait.resource),
                    wait.time,
                )
                yield "Conflict", [(reached - wait.seconds, sum(span) / 2)]
        for (time, block), seconds in totals.items():
            if (block or stays[0].block) in spans:
                place = min(points, key=lambda point: abs(point[0] - time))[1]
                yield "Held", [(time - seconds, place), (time, place)]

    def _way(self, stretch: Stretch, stays: Sequence[Stay], points: Sequence[Point]) -> Marks:
        """Where it left its route, and how it ended."""
        spans, scenario, rows = self._corridor.spans, self._run.scenario, stretch.rows
        timetabled, off = {step.block for step in scenario.trains[stretch.train].steps}, False
        for index, stay in enumerate(stays):
            at_turn = (stretch.turned and not index) or (stretch.into and index == len(stays) - 1)
            was_off, off = off, stay.block in spans and stay.block not in timetabled and not at_turn
            if off and not was_off:
                yield "Rerouted", [point_at(points, stay.entered)]
        for first, last in stretch.wrong_line(scenario.network):
            if on_it := [stay for stay in stays[first + 1 : last] if stay.block in spans]:
                start, until = on_it[0].entered, on_it[-1].left
                inner = (point for point in points if start < point[0] < until)
                yield "Wrong line", [point_at(points, start), *inner, point_at(points, until)]
        if rows[-1].block in spans:
            if rows[-1].left is None:
                yield "Stranded", [points[-1]]
            if stretch.cut:
                yield "Ends short", [points[-1]]
            if stretch.into and rows[-1].left is not None:
                yield "Turns into", self._turn(stretch, points)

    def _turn(self, stretch: Stretch, points: Sequence[Point]) -> list[Point]:
        """An arch from the arrival to the next train's departure, on the side that neither runs on."""
        end, (arrives, place) = stretch.rows[-1], points[-1]
        onward = (
            stays[0] for s, stays in self._stays[stretch.into] if s.rows[0][1:3] == (end.block, end.left)
        )
        leaves = next((stay.left for stay in onward), arrives)
        side = next((1 if other < place else -1 for _, other in reversed(points) if other != place), 1)
        places = sorted(self._corridor.places.values())
        height = side * min(places[-1] / 40, *(0.4 * (b - a) for a, b in pairwise(places)))
        return [
            (arrives + (leaves - arrives) * (1 - math.cos(angle)) / 2, place + height * math.sin(angle))
            for angle in (math.pi * step / 16 for step in range(17))
        ]

    def _stairway(self, name: str, gid: str, colour: str) -> None:
        release, spans = self._run.scenario.release, self._corridor.spans
        boxes = [
            self._box(row.entered, (s.left if row.left is None else row.left) + release, spans[s.block])
            for stretch, stays in self._stays[name]
            for row, s in zip(stretch.rows, stays, strict=True)
            if s.block in spans
        ]
        self.ax.add_collection(
            PolyCollection(boxes, facecolor=colour, alpha=0.2, linewidth=0, gid=gid), autolim=False
        )
        self._keys.setdefault("Block occupied", Patch(facecolor=style.GREY, alpha=0.3))

    def _shade(self) -> None:
        start, until = self.ax.get_xlim()
        for kind, look in SHADES.items():
            boxes = {
                self._box(
                    max(start, -math.inf if d.start is None else d.start),
                    min(until, math.inf if d.until is None else d.until),
                    span,
                )
                for d in self._run.scenario.disruptions
                if isinstance(d, Closure | Slow) and isinstance(d, kind)
                for name in (d.resources if isinstance(d, Closure) else d.blocks)
                if (span := self._corridor.spans.get(name) or self._switches.get(name))
            }
            if shown := sorted(box for box in boxes if box[0][0] < box[1][0]):
                self.ax.add_collection(PolyCollection(shown, linewidth=0, zorder=0.7, **look), autolim=False)
                self._keys[look["label"]] = Patch(linewidth=0, **look)

    def _box(self, start: float, until: float, span: tuple[float, float]) -> tuple[Point, ...]:
        margin = max(self._corridor.places.values()) / 70 * (span[0] == span[1])  # A station has no length.
        low, high = span[0] - margin, span[1] + margin
        return (start, low), (until, low), (until, high), (start, high)
