"""The time-distance diagram."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from scenarios import Closure, Slow
from scenarios.files.faults import NOWHERE
from sim.figures import style
from sim.figures.corridors import Corridor, Geography, trouble
from sim.figures.labels import Labeller
from sim.figures.paths import Point, actual_stays, path, point_at, timetabled_stays
from sim.record.run import Run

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
}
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
        self._planned = {name: list(path(stays, corridor)) for name, stays in timetabled_stays(run, corridor)}
        self._stays = dict(actual_stays(run, corridor))
        self._actual = {name: list(path(stays, corridor)) for name, stays in self._stays.items()}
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
        lines = [line for lines in (*self._planned.values(), *self._actual.values()) for line in lines]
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
        # The latest trains are named first. In a crowd, the punctual ones step back.
        for name in sorted(actual, key=lambda name: (-lateness[name][1], name)):
            train, gid = scenario.trains[name], ids[name]
            colour = classes[train.train_class] = colours[train.train_class]
            matters = len(actual) <= CROWD or self._actual[name] != self._planned.get(name)
            self._plot(actual[name], gid + "actual", color=colour, linewidth=1.7 if matters else 0.7)
            if not matters:
                self._keys["Thin: ran to time"] = Line2D([], [], color=style.GREY, linewidth=0.7)
            self._mark(name, gid, waits[name])
            labeller.write(name, gid + "name", needed=matters)
            if blocks:
                self._stairway(name, gid + "blocks", colour)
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

    def _mark(self, name: str, gid: str, waits: Sequence[Any]) -> None:
        spans, stays, trains = self._corridor.spans, self._stays[name], self._run.scenario.trains
        marks: dict[str, list[list[Point]]] = {kind: [] for kind in MARKS}
        points = [point for line in self._actual[name] for point in line]
        totals = Counter[tuple[int, str]]()
        for wait in waits:
            totals[wait.time, wait.block] += wait.seconds
            # A conflict is marked where and when the train would have met the other.
            if wait.waited_for in trains and (
                span := spans.get(wait.resource) or self._switches.get(wait.resource)
            ):
                reached = next(
                    (s.entered for s in stays if s.entered >= wait.time and s.block == wait.resource),
                    wait.time,
                )
                marks["Conflict"].append([(reached - wait.seconds, sum(span) / 2)])
        for (time, block), seconds in totals.items():
            if (block or stays[0].block) in spans:
                place = min(points, key=lambda point: abs(point[0] - time))[1]
                marks["Held"].append([(time - seconds, place), (time, place)])
        if name in self._run.summary.stranded_trains and stays[-1].block in spans:
            marks["Stranded"].append([points[-1]])
        timetabled, off = {step.block for step in trains[name].steps}, False
        for stay in stays:
            was_off, off = off, stay.block in spans and stay.block not in timetabled
            if off and not was_off:
                marks["Rerouted"].append([point_at(points, stay.entered)])
        start, until = self.ax.get_xlim()
        for kind, found in marks.items():
            if shown := [mark for mark in found if mark[0][0] < until and start < mark[-1][0]]:
                self._plot(shown, gid + kind.lower(), zorder=4, **MARKS[kind])
                self._keys.setdefault(kind, Line2D([], [], **MARKS[kind]))

    def _stairway(self, name: str, gid: str, colour: str) -> None:
        release, spans = self._run.scenario.release, self._corridor.spans
        boxes = [
            self._box(s.entered, s.left + release, spans[s.block])
            for s in self._stays[name]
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
