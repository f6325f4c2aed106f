"""The time-distance diagram."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from scenarios.files.faults import NOWHERE
from sim.analysis.places import Places
from sim.analysis.stretches import Portion, Stretch, portions
from sim.figures import notes, style
from sim.figures.closures import Box, draw_closures
from sim.figures.corridors import Corridor, Geography
from sim.figures.events import Event, Events
from sim.figures.fates import FATES, LATE, LEAST, ON_TIME, Fate, Fates
from sim.figures.hours import as_asked, telling_hours
from sim.figures.labels import AROUND, BACKED, UPRIGHT, Labels
from sim.figures.paths import Point, Stay, actual_stays, between, path, timetabled_stays
from sim.record.run import Run
from sim.record.tables import MovementRow

CROWD = 35  # With more trains in view, those on time have no names.
DOT: dict[str, Any] = {"linestyle": "", "zorder": 4, "markeredgecolor": "white", "markeredgewidth": 0.6}
HOLLOW: dict[str, Any] = DOT | {"color": "white", "markeredgecolor": style.INK, "markeredgewidth": 0.8}
BAND: dict[str, Any] = {"linewidth": 6.5, "zorder": 1.5}
# Where marks would overlap, the later kind gives way.
MARKS: dict[str, dict[str, Any]] = {
    "Stranded": DOT | {"color": style.RUST, "marker": "s", "markersize": 8},
    "Delay or breakdown": DOT | {"color": style.RUST, "marker": "*", "markersize": 13},
    "Ends short": DOT | {"color": style.PINE, "marker": "o", "markersize": 7},
    "Conflict": DOT | {"color": style.INK, "marker": "X", "markersize": 7},
    "Divides or joins": HOLLOW | {"marker": "v", "markersize": 5},
    "Rerouted": HOLLOW | {"marker": "D", "markersize": 3.5},
    "Turns into": {"color": style.PINE, "linewidth": 1.5, "zorder": 3},
    "Held": BAND | {"color": style.AMBER, "solid_capstyle": "round"},
    "Wrong line": BAND | {"color": style.PURPLE, "alpha": 0.6, "linestyle": (0, (0.35, 0.2))},
}
PLANNED: dict[str, Any] = {"linewidth": 0.7, "alpha": 0.6, "linestyle": (0, (5, 3)), "zorder": 1.2}
NOT_RUN: dict[str, Any] = {"color": style.PINE, "linewidth": 1.3, "linestyle": (0, (1, 1.6)), "zorder": 1.8}
Lines = list[list[Point]]
Paths = defaultdict[str, Lines]  # By train.


def time_distance(
    run: Run,
    ax: Axes | None = None,
    *,
    corridor: Sequence[str] | Corridor | None = None,
    start: int | None = None,
    until: int | None = None,
    blocks: bool = False,
) -> Axes:
    """The run along the main corridor, or one through the given stations. Trains on time are faint.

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
    diagram = _Diagram(run, corridor, style.axes(ax, 11, min(9, 4.6 + 0.17 * len(corridor.places))))
    diagram.frame(start, until)
    diagram.draw(blocks)
    return diagram.ax


class _Diagram:
    def __init__(self, run: Run, corridor: Corridor, ax: Axes) -> None:
        self._run, self._corridor, self.ax = run, corridor, ax
        self._keys: dict[str, Any] = {}  # For the legend: what has been drawn.
        self._fates, self._ids, self._labels = Fates(run), style.train_ids(run.scenario), Labels.of(ax)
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
        self._events = Events(run, corridor, self._stays, self._fates)
        self._margin = max(corridor.places.values()) / 70  # A station has no length, so a box gets some.

    def frame(self, start: int | None, until: int | None) -> None:
        ax, places, words = self.ax, self._corridor.places, Places(self._run.scenario)
        every = self._planned, self._cancelled, self._actual
        lines = [line for paths in every for lines in paths.values() for line in lines]
        hours = telling_hours(self._run, self._corridor, lines, sum(map(bool, self._planned.values())))
        start, until = as_asked(start, until, hours)
        length, names = max(places.values()), [words.station(name) for name in places]
        ax.set(xlim=(start, until), ylim=(1.05 * length, -0.05 * length))
        notes.name_rows(ax, names, list(places.values()))
        style.clock_axis(ax.xaxis, start, until)
        ax.grid(color=style.GRID, linewidth=0.5)
        ax.set_ylabel("Stations, spaced by running time")
        notes.heading(ax, f"{self._run.scenario.name}: {names[0]} – {names[-1]}")

    def draw(self, blocks: bool) -> None:
        """Labels choose their places in the order of this method, so the most telling come first."""
        actual, spans = self._in_view(self._actual), self._corridor.spans | self._events.switches
        rows = {name: self._rows(name) for name in actual}
        fates = {name: self._fates.of(name, rows[name]) for name in actual}
        late = {name: self._fates.lateness(rows[name]) for name in actual}
        ranked = sorted(actual, key=lambda name: (fates[name] == ON_TIME, -late[name], name))
        if quiet := all(fate == ON_TIME for fate in fates.values()):  # There is nothing to recede behind.
            fates = dict.fromkeys(fates, ON_TIME._replace(colour=style.SLATE, width=1))
        closed = draw_closures(self.ax, self._run.scenario, spans, self._margin)
        for fate in sorted(set(fates.values()), key=lambda fate: [f.name for f in FATES].index(fate.name)):
            key = fate.name + " (+ minutes)" * (fate == LATE)
            self._keys[key] = Line2D([], [], color=fate.colour, linewidth=fate.width)
        self._timetable(fates)
        self._marks()
        for name in ranked:
            fate, matters = fates[name], fates[name].name != ON_TIME.name
            self._plot(actual[name], name, "actual", color=fate.colour, lw=fate.width, zorder=1 + matters)
            self._labels.avoid(actual[name], 1 if matters else 0.1)
            if matters or quiet or len(actual) <= CROWD:
                self._name(name, actual[name], late[name], matters=matters)
            if blocks:
                self._stairway(name, fate.colour)
        for name, lines in self._in_view(self._cancelled).items():
            look: dict[str, Any] = {"gid": self._ids[name] + "not-run", "color": style.PINE, **BACKED}
            self._labels.along(f"{name} not run", lines, needed=False, fontstyle="italic", **look)
        style.legend(self.ax, [*((handle, label) for label, handle in self._keys.items()), *closed], 9)

    def _rows(self, name: str) -> list[MovementRow]:
        """The train's movements that are in view."""
        start, until = self.ax.get_xlim()
        return [
            row
            for stretch, _ in self._stays[name]
            for row in stretch.rows
            if row.block in self._corridor.spans and row.entered <= until and start <= (row.left or until)
        ]

    def _in_view(self, paths: Mapping[str, Lines]) -> dict[str, Lines]:
        shown = {name: list(filter(self._seen, own)) for name, own in paths.items()}
        return {name: lines for name, lines in shown.items() if lines}

    def _seen(self, line: Sequence[Point]) -> bool:
        start, until = self.ax.get_xlim()
        return line[0][0] < until and start < line[-1][0]

    def _plot(self, lines: Lines, train: str, what: str, **look: Any) -> Line2D:
        gap = [] if "marker" in look else [(math.nan, math.nan)]
        points = [point for number, line in enumerate(lines) for point in (*gap * bool(number), *line)]
        return self.ax.add_line(Line2D(*zip(*points, strict=True), gid=self._ids[train] + what, **look))

    def _timetable(self, fates: Mapping[str, Fate]) -> None:
        for name, lines in self._in_view(self._planned).items():
            if lines != self._actual.get(name):
                self._plot(lines, name, "planned", color=fates.get(name, ON_TIME).colour, **PLANNED)
                self._keys["Timetable"] = Line2D([], [], color=style.SLATE, **PLANNED)
        for name, lines in self._in_view(self._cancelled).items():
            self._plot(lines, name, "cancelled", **NOT_RUN)
            self._labels.avoid(lines, 0.1)
            self._keys["Not run"] = Line2D([], [], **NOT_RUN)

    def _name(self, name: str, lines: Lines, late: int, *, matters: bool) -> None:
        look: dict[str, Any] = {"gid": self._ids[name] + "name", "needed": matters, **BACKED}
        look |= {"color": style.INK if matters else style.SLATE, "fontsize": 7.5 if matters else 6.5}
        if len(self._stays[name]) > 1:  # Each part has other stock, and its own lateness.
            for line in lines:
                self._labels.along(name, [line], **look)
        else:
            self._labels.along(name, lines, fuller=f"{name} +{round(late / 60)}" * (late >= LEAST), **look)

    def _marks(self) -> None:
        found: dict[str, dict[str, list[Event]]] = {kind: defaultdict(list) for kind in MARKS}
        for name in list(self._stays):  # A turn may be in view when neither of its trains is.
            for event in self._events.of(name):
                if self._seen(event.points):
                    found[event.kind][name].append(event)
        for kind, look in MARKS.items():
            for name, events in found[kind].items():
                lines = [event.points for event in events]
                line = self._plot(lines, name, kind.lower().replace(" ", "-"), **look)
                self._keys.setdefault(kind, Line2D([], [], **look))
                if "marker" in look:
                    self._labels.merge(line, kind, counted=kind == "Conflict")
                else:
                    self._labels.avoid(lines)
                for _, points, words in (event for event in events if event.words):
                    text: dict[str, Any] = {"color": look["color"], "gid": self._ids[name] + "note", **BACKED}
                    # Words aside of an arch could be taken for its neighbour's.
                    gap, spots = (look["markersize"] / 2 + 3, AROUND) if "marker" in look else (3, UPRIGHT)
                    self._labels.near(
                        words, [points[len(points) // 2]], spots, gap=gap, weight="bold", **text
                    )

    def _stairway(self, name: str, colour: str) -> None:
        release, spans, boxes = self._run.scenario.release, self._corridor.spans, []
        for stretch, stays in self._stays[name]:
            for row, stay in zip(stretch.rows, stays, strict=True):
                if stay.block in spans:
                    low, high = spans[stay.block]
                    until, margin = (row.left or stay.left) + release, self._margin * (low == high)
                    boxes.append(Box("", row.entered, until, low - margin, high + margin).corners)
        look: dict[str, Any] = {"facecolor": colour, "alpha": 0.25, "linewidth": 0}
        self.ax.add_collection(PolyCollection(boxes, gid=self._ids[name] + "blocks", **look), autolim=False)
        self._keys.setdefault("Block occupied", Patch(facecolor=style.GREY, alpha=0.3))
