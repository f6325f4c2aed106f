"""A study's combinations, side by side."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from scenarios.files.faults import NOWHERE, suggestion
from sim.analysis.account import plural
from sim.figures import notes, style
from sim.figures.labels import Labels
from sim.study.criterion import PRICE, criterion
from sim.study.result import StudyResult
from sim.study.tables import FIGURES

MOST_ROWS, MOST_LINES = 120, 12
MARKERS, DASHES = "os^vP<>", ("-", "--", ":", "-.")
FLAW: dict[str, Any] = {
    "marker": "x",
    "color": style.VERMILION,
    "markersize": 11,
    "linestyle": "",
    "zorder": 4,
}
HINDSIGHT: dict[str, Any] = {"color": style.INK, "marker": "D", "markersize": 5}
MEASURES = {
    "weighted_delay": "Delay (weighted minutes)",
    "unavoidable_delay": "Unavoidable delay (weighted minutes)",
    "additional_delay": "Additional delay (weighted minutes)",
    "cost": "Cost: delay and legs not run (weighted minutes)",
    "cancelled_calls": "Legs not run (mean for a run)",
    "closure_delay": "Delay of waiting for closures (weighted minutes)",
    "primary_minutes": "Primary delay (min)",
    "knock_on_minutes": "Knock-on delay (min)",
    "saved_by_solver": "Saved by the solver (weighted minutes)",
    "saved_by_rerouting": "Saved by rerouting (weighted minutes)",
    "solver_seconds": "Time in the solver (s)",
    "wall_seconds": "Computing time of a run (s)",
}


class Point(NamedTuple):
    """A combination. Its numbers are NaN where the study has none."""

    values: dict[str, str]  # Of the varied columns that apply to it.
    mean: float
    low: float
    high: float
    seconds: float
    hindsight: str  # What to call it, if it is a yardstick.
    flaws: str

    def name(self, without: str = "") -> str:
        words = [f"{column} {value}" for column, value in self.values.items() if column != without]
        return ", ".join(filter(None, [self.hindsight, *words])).replace("solver ", "", not self.hindsight)

    @property
    def errors(self) -> list[list[float]]:
        return [[self.mean - self.low], [self.high - self.mean]]


def comparison(result: StudyResult, ax: Axes | None = None, *, figure: str | None = None) -> Axes:
    """A row for each combination, with the mean of `figure` and its 95% interval. Hindsight comes last.

    By default the figure is the one by which the study compares them: the additional delay, or the cost.
    Both are in weighted minutes. Any other has the unit that it has in a run's summary.
    """
    figure = figure or criterion(result.study)
    points, room = _points(result, figure), notes.rows_in(ax, MOST_ROWS)
    note = _method(result, figure)
    if len(points) > room:
        note += f" Only the {room} lowest of {len(points)} combinations are shown."
        kept = sorted(points, key=lambda point: (math.isnan(point.mean), point.mean))[:room]
        points = [point for point in points if any(point is other for other in kept)]
    points.sort(key=lambda point: bool(point.hindsight))

    longest = max((len(point.name()) for point in points), default=0)
    ax = style.axes(ax, min(20, max(10, longest / 5.5)), 1.6 + notes.ROW * max(4, len(points)))
    for row, point in enumerate(points):
        look = HINDSIGHT if point.hindsight else _look(0)
        ax.errorbar(point.mean, row, xerr=point.errors, capsize=2, **look)
        if point.hindsight:
            ax.axhspan(row - 0.5, row + 0.5, color="#F0F0F0", linewidth=0, zorder=0)
        words = "" if math.isnan(point.mean) else _number(point.mean)
        ax.annotate(
            "  ".join(filter(None, [words, point.flaws])),
            (1, row),
            (6, 0),
            xycoords=ax.get_yaxis_transform(),
            textcoords="offset points",
            va="center",
            fontsize=style.SMALL,
        )
    notes.heading(ax, f"{result.study.name}: the combinations compared", note)
    notes.name_rows(ax, [point.name() or "every run" for point in points])
    ax.set_xlabel(_measure(figure))
    ax.update_datalim([(0, 0)])
    ax.autoscale(axis="x")
    ax.grid(color=style.GRID, linewidth=0.6)
    style.legend(ax, _mark_flaws(ax, [(p.mean, row) for row, p in enumerate(points) if p.flaws]))
    return ax


def delay_by_horizon(result: StudyResult, ax: Axes | None = None, *, figure: str | None = None) -> Axes:
    """`figure` against the horizon in minutes: a line for each setting of the rest, and one for hindsight.

    `figure` is as for `comparison`, and by default in weighted minutes.
    """
    if "horizon" not in result.varied:
        raise NOWHERE.error("The study does not vary the horizon.", "List some under `vary: horizon:`.")
    figure = figure or criterion(result.study)
    points, title = _measured(result, figure), f"{result.study.name}: how far ahead it pays to plan"
    lines = defaultdict(list)
    for point in points:
        if not point.hindsight:
            lines[point.name(without="horizon")].append(point)
    if not lines:
        return notes.nothing(ax, title, "Every run failed.")
    horizons = sorted({_horizon(point) for line in lines.values() for point in line})
    note = _method(result, figure)
    if len(lines) > MOST_LINES:
        note += f" Only the {MOST_LINES} lowest of {len(lines)} lines are shown."
    lowest = sorted(lines, key=lambda name: min(point.mean for point in lines[name]))[:MOST_LINES]

    ax, keys, flawed = style.axes(ax), list[tuple[Any, str]](), []
    for number, name in enumerate(name for name in lines if name in lowest):
        line, look = sorted(lines[name], key=_horizon), _look(number)
        # The lines stand a little apart, or their intervals would coincide.
        aside = (number - (len(lowest) - 1) / 2) * 0.005 * len(horizons)
        places = [horizons.index(_horizon(point)) + aside for point in line]
        [curve] = ax.plot(places, [p.mean for p in line], linestyle=DASHES[number // 6], **look)
        ax.vlines(
            places, [p.low for p in line], [p.high for p in line], look["color"], linewidth=1, alpha=0.4
        )
        keys.append((curve, name or "Mean"))
        flawed += [(x, point.mean) for x, point in zip(places, line, strict=True) if point.flaws]
    yardsticks = sorted((point for point in points if point.hindsight), key=lambda point: point.mean)
    if len(yardsticks) > len(DASHES) - 1:
        note += f" Of {len(yardsticks)} in hindsight, the {len(DASHES) - 1} lowest."
    for dashes, point in zip(DASHES[1:], yardsticks, strict=False):
        level = ax.axhline(point.mean, color=style.INK, linestyle=dashes, linewidth=1)
        keys.append((level, point.name() + (f" ({point.flaws})" if point.flaws else "")))

    notes.heading(ax, title, note)
    labels = ["all" if math.isinf(minutes) else f"{minutes:g}" for minutes in horizons]
    ticks = range(len(labels) - 1, -1, -math.ceil(len(labels) / 20))
    ax.set_xticks(ticks[::-1], [labels[tick] for tick in ticks[::-1]])
    ax.set(xlabel="Horizon (min, not to scale)", ylabel=_measure(figure), xlim=(-0.4, len(labels) - 0.6))
    _finish(ax, keys + _mark_flaws(ax, flawed))
    return ax


def quality_by_time(result: StudyResult, ax: Axes | None = None, *, figure: str | None = None) -> Axes:
    """`figure` against a run's mean computing time in seconds. A line joins those that no quicker one beats.

    `figure` is as for `comparison`, and by default in weighted minutes.
    """
    figure = figure or criterion(result.study)
    points, title = _measured(result, figure), f"{result.study.name}: quality against computing time"
    if not points:
        return notes.nothing(ax, title, "Every run failed.")
    ax = style.axes(ax, height=5.5)
    column = "solver" if "solver" in result.varied else result.varied[0] if result.varied else ""
    groups = list(dict.fromkeys(point.values.get(column) for point in points if not point.hindsight))
    keys: dict[str, Any] = {}
    for point in points:
        name, look = point.hindsight, HINDSIGHT
        if not name:
            value = point.values.get(column)
            named = value is not None and len(groups) <= MOST_LINES
            name = f"{column} {value}".removeprefix("solver ") if named else "Combination"
            look = _look(groups.index(value) if named else 0)
        ax.vlines(point.seconds, point.low, point.high, look["color"], linewidth=1, alpha=0.4)
        [keys[name]] = ax.plot(point.seconds, point.mean, linestyle="", zorder=3, **look)

    front: list[Point] = []
    for point in sorted(points, key=lambda point: (point.seconds, point.mean)):
        if not point.hindsight and not point.flaws and (not front or point.mean < front[-1].mean):
            front.append(point)
    if len(front) > 1 and not _prices_differ(result, figure):
        [keys["Lowest for the time"]] = ax.step(
            [p.seconds for p in front], [p.mean for p in front], where="post", color=style.GREY, linewidth=1
        )
    # In a crowd, nobody could tell whose name is whose.
    named_points = front + [p for p in points if p not in front and (p.hindsight or len(points) <= 12)]
    labels = Labels.of(ax)
    labels.avoid([[(p.seconds, p.mean)] for p in points])
    for point in named_points:
        labels.near(point.name(), [(point.seconds, point.mean)], gap=5.5)

    times = [point.seconds for point in points]
    if max(times) > 10 * min(times) > 0:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if max(times) < 1e4 * min(times) else (1,)))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    notes.heading(ax, title, _method(result, figure))
    ax.set(xlabel=MEASURES["wall_seconds"], ylabel=_measure(figure))
    ax.margins(0.1)
    flawed = _mark_flaws(ax, [(point.seconds, point.mean) for point in points if point.flaws])
    _finish(ax, [*((handle, name) for name, handle in keys.items()), *flawed])
    return ax


def _points(result: StudyResult, figure: str) -> list[Point]:
    if figure not in FIGURES:
        raise NOWHERE.error(f"A study has no figure {figure!r}.", suggestion(figure, FIGURES))
    if f"{figure}_mean" not in result.summary:
        cause = f"The version of turnout that ran this study did not record {figure!r}."
        raise NOWHERE.error(cause, "Run the study again, in a new folder.")
    columns, points = [column for column in result.varied if column != "hindsight"], []
    for row in result.summary.to_dict("records"):
        texts = {c: f"{row[c]:g}" if isinstance(row[c], float) else str(row[c]) for c in columns}
        # What is proven is that no run has less weighted delay, and nothing of its other figures.
        bound = row["bound"] and figure in ("additional_delay", "weighted_delay", "cost")
        flaws = {
            f"trains stranded in {plural(row['stranded_runs'], 'run')}": row["stranded_runs"],
            f"{plural(row['failures'], 'run')} failed": row["failures"],
        }
        mean, low, high = (float(row[f"{figure}_{end}"]) for end in ("mean", "low", "high"))
        values = {column: text for column, text in texts.items() if text != "nan"}
        hindsight = ("hindsight (a proven bound)" if bound else "hindsight") if row.get("hindsight") else ""
        words = ", ".join(text for text, count in flaws.items() if count)
        points.append(Point(values, mean, low, high, row["wall_seconds_mean"], hindsight, words))
    return points


def _measured(result: StudyResult, figure: str) -> list[Point]:
    return [point for point in _points(result, figure) if not math.isnan(point.mean)]


def _horizon(point: Point) -> float:
    try:
        return float(point.values["horizon"])
    except (KeyError, ValueError):
        return math.inf


def _measure(figure: str) -> str:
    return MEASURES.get(figure, f"{figure.replace('_', ' ').capitalize()} (mean for a run)")


def _prices_differ(result: StudyResult, figure: str) -> bool:
    return figure == "cost" and PRICE in result.varied and result.summary[PRICE].nunique() > 1


def _method(result: StudyResult, figure: str) -> str:
    caution = f" Costs compare only at the same {PRICE}." * _prices_differ(result, figure)
    if (count := result.study.replications) == 1:
        return f"One replication, so no intervals.{caution}"
    return f"Means of {count} replications, with 95% intervals.{caution}"


def _number(value: float) -> str:
    return f"{value:.2g}" if 0 < abs(value) < 0.1 else f"{value:,.2f}"


def _look(number: int) -> dict[str, Any]:
    colour, marker = style.PALETTE[number % len(style.PALETTE)], MARKERS[number % len(MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 5}


def _mark_flaws(ax: Axes, places: Iterable[tuple[float, float]]) -> list[tuple[Any, str]]:
    if not (known := [place for place in places if not math.isnan(sum(place))]):
        return []
    mark = ax.add_line(Line2D([x for x, _ in known], [y for _, y in known], **FLAW))
    return [(mark, "Stranded trains or failed runs: not comparable")]


def _finish(ax: Axes, keys: Sequence[tuple[Any, str]]) -> None:
    ax.grid(color=style.GRID, linewidth=0.6)
    style.legend(ax, keys, columns=7)
