"""Which train stood on which track of a station, and which should have."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from scenarios import Closure
from scenarios.clock import clock
from scenarios.files.faults import NOWHERE, suggestion
from sim.analysis.stretches import portions, stretches
from sim.figures import notes, style
from sim.figures.corridors import MEASURE
from sim.record.run import Run

SHORTEST, LONGEST = 3600, 3 * 3600  # Of the stretch of a long day that is shown by default.
VISITS = 12  # About so many can be named along one track.
CHANGE = 300  # A change of platform ranks with this many seconds of waiting.
CLOSED: dict[str, Any] = {"facecolor": "#F8E3D4", "edgecolor": "#E5A87C", "hatch": "xx", "linewidth": 0}
MOVED: dict[str, Any] = {"hatch": "//////", "hatchcolor": "white"}
HELD: dict[str, Any] = {"color": style.INK, "linewidth": 2, "solid_capstyle": "butt"}
MARK: dict[str, Any] = {"color": style.INK, "markeredgecolor": "white", "linestyle": "", "zorder": 3}
ENDINGS: dict[str, dict[str, Any]] = {
    "Ends short": MARK | {"marker": "o"},
    "Turns into the next": MARK | {"marker": ">", "markersize": 8},
}
NOT_RUN: dict[str, Any] = {"fill": False, "linestyle": ":", "linewidth": 1, "alpha": 0.8}
FAINT = 0.3
WITHIN = [(0, 0, "center", "center_baseline")]
ABOVE = [(0, 1, "center", "bottom"), (0, 9, "center", "bottom")]


class Stay(NamedTuple):
    train: str
    block: str
    start: int
    until: int
    due: int | None  # None on a track that the timetable does not give it.
    cancelled: bool = False


def busiest_stations(run: Run, count: int) -> list[str]:
    """The stations with the most waiting and changes of platform, and then those with the most trains."""
    trouble = Counter[str]()
    for station, _, seconds in _troubles(run):
        trouble[station] += seconds
    traffic = Counter(row.station for row in run.rows("movements"))
    stations = run.scenario.network.station_blocks
    return sorted(stations, key=lambda name: (-trouble[name], -traffic[name], name))[:count]


def track_occupation(
    run: Run,
    ax: Axes | None = None,
    *,
    station: str | None = None,
    start: int | None = None,
    until: int | None = None,
) -> Axes:
    """A station's tracks against time: the run bold, and the timetable faint below it.

    `start` and `until` are seconds after midnight. By default it shows the station where most happened, and
    of a long day the most disturbed hours.
    """
    stations = run.scenario.network.station_blocks
    if station is None:
        if not stations:
            return notes.nothing(ax, "Track occupation", "The network has no station.")
        [station] = busiest_stations(run, 1)
    if station not in stations:
        raise NOWHERE.error(f"There is no station {station!r}.", suggestion(station, stations))
    if start is not None and until is not None and until <= start:
        cause = f"The figure would end at {clock(until)}, but begin at {clock(start)}."
        raise NOWHERE.error(cause, "Give an end that is later than the start.")

    title, tracks = f"Track occupation at {station}", [block.name for block in stations[station]]
    planned, actual = list(_planned(run, tracks)), list(_actual(run, tracks))
    if not planned and not actual:
        return notes.nothing(ax, title, "No train uses this station.")
    start, until = _window(run, station, planned + actual, start, until)
    total = len(actual)
    planned, actual = (
        [stay for stay in stays if stay.until >= start and stay.start <= until] for stays in (planned, actual)
    )

    ax = style.axes(ax, height=2 + 0.6 * len(tracks))
    notes.heading(ax, title, f"{len(actual)} of the day's {total} visits" if len(actual) < total else "")
    notes.name_rows(ax, tracks)
    ax.set(xlim=(start, until), ylim=(len(tracks) - 0.5, -0.5), ylabel="Track")
    style.clock_axis(ax.xaxis, start, until)
    ax.grid(axis="x", color=style.GRID)
    ax.hlines([row + 0.5 for row in range(len(tracks) - 1)], start, until, style.GRID, linewidth=0.8)
    keys = _draw_stays(ax, run, tracks, planned, actual)
    _name_stays(ax, run, tracks, planned, actual)
    for draw in _draw_waits, _draw_endings, _draw_closures:
        keys += draw(ax, run, tracks)
    style.legend(ax, keys, columns=8)
    return ax


def _troubles(run: Run) -> Iterator[tuple[str, int, int]]:
    """The station, time and seconds of each wait, change of platform and measure."""
    blocks = run.scenario.network.blocks
    for wait in run.rows("waits"):
        # A train that waits to enter the network is in no block, so it counts where it wants to go.
        place = wait.station or (blocks[wait.resource].station if wait.resource in blocks else "")
        yield place, wait.time, wait.seconds
    timetabled = {(name, step.block) for name, train in run.scenario.trains.items() for step in train.steps}
    for row in run.rows("movements"):
        if row.station and (row.train, row.block) not in timetabled:
            yield row.station, row.entered, CHANGE
    yield from ((row.station, row.time, MEASURE) for row in run.rows("measures"))


def _planned(run: Run, tracks: Collection[str]) -> Iterator[Stay]:
    lost = portions(run)
    for duty in run.scenario.duties:
        entered = duty.entry
        for index, step in enumerate(duty.route):
            assert step.due is not None
            if step.block in tracks:
                cancelled = step.train in lost and not any(
                    p.first <= duty.in_train(index) <= p.last for p in lost[step.train] if not p.cancelled
                )
                yield Stay(step.train, step.block, entered, step.due, step.due, cancelled)
            entered = step.due


def _actual(run: Run, tracks: Collection[str]) -> Iterator[Stay]:
    rows = run.rows("movements")
    end = max((row.left or row.entered for row in rows), default=0) + 600  # A stranded train stays on.
    for row in rows:
        if row.block in tracks:
            timetabled = any(step.block == row.block for step in run.scenario.trains[row.train].steps)
            left = end if row.left is None else row.left
            yield Stay(row.train, row.block, row.entered, left, row.due if timetabled else None)


def _window(
    run: Run, station: str, stays: Sequence[Stay], start: int | None, until: int | None
) -> tuple[int, int]:
    first, last = min(stay.start for stay in stays), max(stay.until for stay in stays)
    busiest = max(Counter(stay.block for stay in stays).values()) / 2  # Each is there as planned and as run.
    length = min(LONGEST, max(SHORTEST, 600 * round((last - first) * VISITS / busiest / 600)))
    margin = max(60, min(last - first, length) // 25)
    first, last = first - margin, last + 2 * margin  # The last train's name runs on to the right.
    if start is not None:
        return start, max(last, start + 600) if until is None else until
    if until is not None:
        return min(first, until - 600), until
    if last - first <= 1.5 * length:
        return first, last
    events = [(time, seconds) for place, time, seconds in _troubles(run) if place == station]
    events = events or [(s.until, max(1, s.until - (s.due or s.until))) for s in stays]

    def worth(middle: int) -> float:
        """Trouble counts most in the middle, so that what led to it and what followed are seen."""
        return sum(seconds * max(0, 1 - (2 * (time - middle) / length) ** 2) for time, seconds in events)

    middle = max(range(first + length // 2, last - length // 2 + 300, 300), key=worth)
    return middle - length // 2, middle + length // 2


def _draw_stays(
    ax: Axes, run: Run, tracks: Sequence[str], planned: Sequence[Stay], actual: Sequence[Stay]
) -> list[tuple[Any, str]]:
    trains, ids, colours = (
        run.scenario.trains,
        style.train_ids(run.scenario),
        style.class_colours(run.scenario),
    )
    for kind, stays, top, height in ("planned", planned, 0.21, 0.22), ("actual", actual, -0.08, 0.25):
        for number, stay in enumerate(stays):
            corner, colour = (
                (stay.start, tracks.index(stay.block) + top),
                colours[trains[stay.train].train_class],
            )
            # The edge keeps a train that only passes through in sight.
            bar = Rectangle(corner, stay.until - stay.start, height, fc=colour, ec=style.INK, lw=0.5)
            bar.set(
                gid=f"{ids[stay.train]}{kind}-{number}", alpha=FAINT if kind == "planned" else 1, zorder=2
            )
            look = NOT_RUN | {"edgecolor": colour} if stay.cancelled else MOVED if stay.due is None else {}
            ax.add_artist(bar).set(in_layout=False, **look)

    classes = sorted({trains[stay.train].train_class for stay in (*planned, *actual)})
    keys = [(Patch(color=style.INK), "Actual"), (Patch(color=style.INK, alpha=FAINT / 2), "Planned")]
    keys += [(Patch(color=colours[name]), name) for name in classes if name]
    if any(stay.due is None for stay in actual):
        keys.append((Patch(facecolor=style.INK, **MOVED), "Not its planned track"))
    if any(stay.cancelled for stay in planned):
        keys.append((Patch(edgecolor=style.INK, **NOT_RUN), "Not run"))
    return keys


def _name_stays(
    ax: Axes, run: Run, tracks: Sequence[str], planned: Sequence[Stay], actual: Sequence[Stay]
) -> None:
    ids, (start, until) = style.train_ids(run.scenario), ax.get_xlim()

    def names(kind: str, stays: Sequence[Stay], level: float) -> Iterator[tuple[str, float, float, str]]:
        for number, stay in enumerate(stays):
            middle = (max(start, stay.start) + min(until, stay.until)) / 2
            yield (
                stay.train,
                middle,
                tracks.index(stay.block) + level,
                f"{ids[stay.train]}{kind}-name-{number}",
            )

    # Where names compete for room, the trains that were moved or late have it.
    ranked = sorted(actual, key=lambda stay: (stay.due is not None, (stay.due or 0) - stay.until))
    notes.name_places(ax, names("actual", ranked, -0.08), ABOVE)
    # A plan that was kept lies under its train, and needs no name of its own.
    kept = {(stay.train, stay.due) for stay in actual if stay.due is not None and stay.start <= stay.due}
    broken = [stay for stay in planned if (stay.train, stay.due) not in kept]
    notes.name_places(ax, names("planned", broken, 0.32), WITHIN, fontstyle="italic")


def _draw_waits(ax: Axes, run: Run, tracks: Sequence[str]) -> list[tuple[Any, str]]:
    held, ids, (start, until) = Counter[tuple[str, str, int]](), style.train_ids(run.scenario), ax.get_xlim()
    for wait in run.rows("waits"):
        if wait.block in tracks:
            held[wait.train, wait.block, wait.time] += wait.seconds
    shown = [(*key, seconds) for key, seconds in held.items() if start < key[2] < until + seconds]
    for number, (train, block, time, seconds) in enumerate(shown):
        row = tracks.index(block) + 0.045
        ax.plot([time - seconds, time], [row, row], gid=f"{ids[train]}held-{number}", zorder=2.5, **HELD)
    return [(Line2D([], [], **HELD), "Held")] if shown else []


def _draw_endings(ax: Axes, run: Run, tracks: Sequence[str]) -> list[tuple[Any, str]]:
    """A mark where the stock gives up its train's name."""
    ids, (start, until), keys = style.train_ids(run.scenario), ax.get_xlim(), {}
    for number, stretch in enumerate(stretches(run) if run.rows("measures") else ()):
        end, kind = stretch.rows[-1], "Turns into the next" if stretch.into else "Ends short"
        if stretch.cut and end.block in tracks and end.left is not None and start <= end.left <= until:
            gid = f"{ids[stretch.train]}{'turn' if stretch.into else 'end'}-{number}"
            ax.plot(end.left, tracks.index(end.block) + 0.045, gid=gid, **ENDINGS[kind])
            keys[kind] = Line2D([], [], **ENDINGS[kind])
    return [(handle, kind) for kind, handle in keys.items()]


def _draw_closures(ax: Axes, run: Run, tracks: Sequence[str]) -> list[tuple[Any, str]]:
    (start, until), keys = ax.get_xlim(), []
    for closure in run.scenario.disruptions:
        if isinstance(closure, Closure):
            left = start if closure.start is None else max(start, closure.start)
            right = until if closure.until is None else min(until, closure.until)
            for row, track in enumerate(tracks):
                if track in closure.resources and left < right:
                    shade = ax.add_patch(Rectangle((left, row - 0.5), right - left, 1, zorder=0.8, **CLOSED))
                    keys = [(shade, "Closed")]
    return keys
