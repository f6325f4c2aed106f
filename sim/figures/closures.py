"""Closures and slow sections, as boxes in time and place that carry their names."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from scenarios import Closure, Scenario, Slow
from scenarios.clock import clock
from sim.analysis.places import Places
from sim.figures import style
from sim.figures.labels import ON, Labels, Point

Span = tuple[float, float]
CLOSED, PARTLY, SLOW = "Closed", "Partly closed", "Slow running"
LOOKS: dict[str, dict[str, Any]] = {
    CLOSED: {"facecolor": "#F4AE82", "edgecolor": style.RUST, "hatch": "xx", "hatchcolor": "#DB7E42"},
    PARTLY: {"facecolor": "#FDF2EA", "edgecolor": style.RUST, "hatch": "//", "hatchcolor": "#F0C3A5"},
    SLOW: {"facecolor": "#FBF3C8", "edgecolor": "#8A6D00", "hatch": "..", "hatchcolor": "#C9B04A"},
}
SHARES = 0.5, 0.35, 0.65, 0.2, 0.8, 0, 1  # Of a box's width, where its name may stand.


class Box(NamedTuple):
    kind: str
    start: float
    until: float
    low: float
    high: float

    @property
    def corners(self) -> list[Point]:
        return [
            (self.start, self.low),
            (self.until, self.low),
            (self.until, self.high),
            (self.start, self.high),
        ]

    def across(self, place: float, shares: Sequence[float] = SHARES) -> list[Point]:
        return [(self.start + share * (self.until - self.start), place) for share in shares]


def draw_closures(
    ax: Axes, scenario: Scenario, spans: Mapping[str, Span], margin: float = 0
) -> list[tuple[Any, str]]:
    """Over the spans of blocks and switches on the y axis. One that has no length gets `margin` each way."""
    places, drawn = Places(scenario), dict[str, list[list[Point]]]()
    for disruption in dict.fromkeys(d for d in scenario.disruptions if isinstance(d, Closure | Slow)):
        boxes = _joined(_boxes(disruption, scenario, spans, margin, ax.get_xlim()))
        for number, box in enumerate(sorted(boxes, key=lambda box: box.low - box.high)):
            drawn.setdefault(box.kind, []).append(box.corners)
            _name(ax, box, "" if number else _words(disruption, box.kind, places))
    for kind, shapes in drawn.items():
        layer = 1.6 if kind == CLOSED else 0.7  # The trains that are held at its edges must not hide it.
        ax.add_collection(PolyCollection(shapes, linewidth=1.4, zorder=layer, **LOOKS[kind]), autolim=False)
    return [(Patch(**LOOKS[kind]), kind) for kind in drawn]


def _boxes(
    disruption: Closure | Slow, scenario: Scenario, spans: Mapping[str, Span], margin: float, hours: Span
) -> Iterator[Box]:
    start, until = _within(disruption, hours)
    if start >= until:
        return
    closures = ((d, _within(d, hours)) for d in scenario.disruptions if isinstance(d, Closure))
    closed = {name for d, (a, b) in closures if a <= start and until <= b for name in d.resources}
    free = [span for name, span in spans.items() if name in scenario.network.blocks and name not in closed]
    names = disruption.resources if isinstance(disruption, Closure) else disruption.blocks
    for low, high in {spans[name] for name in names if name in spans}:
        middle, extra = (low + high) / 2, margin * (low == high)
        bypassed = any(a < middle < b or (a, b) == (low, high) for a, b in free)
        kind = SLOW if isinstance(disruption, Slow) else PARTLY if bypassed else CLOSED
        yield Box(kind, start, until, low - extra, high + extra)


def _within(disruption: Closure | Slow, hours: Span) -> Span:
    start, until = disruption.start, disruption.until
    return hours[0] if start is None else max(hours[0], start), hours[1] if until is None else min(
        hours[1], until
    )


def _joined(boxes: Iterator[Box]) -> Sequence[Box]:
    joined: list[Box] = []
    for box in sorted(boxes):
        if joined and joined[-1].kind == box.kind and box.low <= joined[-1].high + 1e-6:
            joined[-1] = joined[-1]._replace(high=max(box.high, joined[-1].high))
        else:
            joined.append(box)
    return joined


def _words(disruption: Closure | Slow, kind: str, places: Places) -> str:
    start, until = disruption.start, disruption.until
    if start is not None and until is not None:
        hours = f" {clock(start)}–{clock(until)}"
    else:
        hours = f" from {clock(start)}" if start else f" until {clock(until)}" if until else ""
    # The box shows where it is, so its place is told only if that is short.
    names = disruption.resources if isinstance(disruption, Closure) else disruption.blocks
    what = disruption.name or (where if len(where := places.of(names)) <= 40 else "")
    return f"{kind}{hours}" + f"\n{style.shortened(what, 40)}" * bool(what)


def _name(ax: Axes, box: Box, fuller: str) -> None:
    edge = LOOKS[box.kind]["edgecolor"]
    frame = {"facecolor": "white", "edgecolor": edge, "linewidth": 0.6, "pad": 1.5, "alpha": 0.9}
    places = [
        point for share in (0.5, 0.25, 0.75) for point in box.across(box.low + share * (box.high - box.low))
    ]
    if box.kind == CLOSED:
        Labels.of(ax).avoid([box.across(place, (0, 1)) for place in np.linspace(box.low, box.high, 8)], 0.3)
    Labels.of(ax).near(
        box.kind, places, [*ON, (1, 0), (-1, 0)], gap=-4, fuller=fuller, color=edge, weight="bold", bbox=frame
    )
