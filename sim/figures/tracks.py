"""Which train stood on which track of a station, and which should have."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from scenarios.clock import clock
from scenarios.files.faults import NOWHERE, suggestion
from sim.analysis.places import Places
from sim.analysis.stretches import portions, stretches
from sim.figures import notes, style
from sim.figures.closures import draw_closures
from sim.figures.corridors import MEASURE
from sim.figures.fates import DISRUPTED, FATES, ON_TIME, Fate, Fates
from sim.figures.labels import Labels
from sim.figures.sidings import draw_sidings
from sim.record.run import Run

SHORTEST, LONGEST = 3600, 3 * 3600  # Of the stretch of a long day that is shown by default.
VISITS = 12  # About so many can be named along one track.
CHANGE = 300  # A change of platform ranks with this many seconds of waiting.
MOVED: dict[str, Any] = {"hatch": "/////", "hatchcolor": "white"}
HELD: dict[str, Any] = {"color": style.AMBER, "linewidth": 4, "solid_capstyle": "butt"}
MARK: dict[str, Any] = {"color": "white", "markeredgecolor": style.INK, "linestyle": "", "zorder": 3}
ENDINGS: dict[str, dict[str, Any]] = {
    "Ends short": MARK | {"marker": "o"},
    "Turns into the next": MARK | {"marker": ">", "markersize": 7},
}
PLANNED: dict[str, Any] = {"facecolor": "#DDDDDD", "edgecolor": style.GREY, "linewidth": 0.5, "alpha": 0.6}
NOT_RUN: dict[str, Any] = {"fill": False, "linestyle": ":", "linewidth": 1.2, "edgecolor": style.PINE}
ABOVE = [(0, 1), (0.6, 1), (-0.6, 1), (0, 3.4)]
ASIDE = [(0, 0), (1, 0), (-1, 0)]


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
    """A station's tracks against time: the run, and the timetable faint below it.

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

    places = Places(run.scenario)
    title = f"Track occupation at {places.station(station)}"
    # A yard holds any number of trains, so bars would lie on top of each other.
    yards = [block.name for block in stations[station] if block.kind == "yard"]
    tracks = [block.name for block in stations[station] if block.kind != "yard"]
    stabled = list(_actual(run, yards))
    planned, actual = list(_planned(run, tracks)), list(_actual(run, tracks))
    if not (planned or actual or stabled):
        return notes.nothing(ax, title, "No train uses this station.")
    start, until = _window(run, station, planned + actual or stabled, start, until)
    total = len(actual)
    planned, actual, stabled = (
        [stay for stay in stays if stay.until >= start and stay.start <= until]
        for stays in (planned, actual, stabled)
    )

    names = _track_names(places, station, tracks) + ["Sidings"] * bool(stabled or not tracks)
    ax = style.axes(ax, height=2 + 0.6 * len(names))
    notes.heading(ax, title, f"{len(actual)} of the day's {total} visits" if len(actual) < total else "")
    notes.name_rows(ax, names)
    ax.set(xlim=(start, until), ylim=(len(names) - 0.5, -0.5))
    style.clock_axis(ax.xaxis, start, until)
    ax.grid(axis="x", color=style.GRID)
    ax.hlines([row + 0.5 for row in range(len(names) - 1)], start, until, style.GRID, linewidth=0.8)
    closed = draw_closures(ax, run.scenario, {name: (n - 0.5, n + 0.5) for n, name in enumerate(tracks)})
    fates = _fates(run, tracks, start, until)
    keys = _draw_stays(ax, run, tracks, planned, actual, fates)
    keys += _draw_waits(ax, run, tracks) + _draw_endings(ax, run, tracks) + closed
    _name_stays(ax, run, tracks, planned, actual, fates)
    draw_sidings(ax, [(stay.start, stay.until) for stay in stabled], len(tracks))
    style.legend(ax, keys, columns=9)
    return ax


def _track_names(places: Places, station: str, tracks: Sequence[str]) -> list[str]:
    """Such as "Platform 2". A track that has no number keeps its block's name."""
    words = [places.of([track]).removesuffix(f" at {places.station(station)}") for track in tracks]
    return [
        said[0].upper() + said[1:] if said.startswith(("platform ", "track ")) else track
        for said, track in zip(words, tracks, strict=True)
    ]


def _fates(run: Run, tracks: Collection[str], start: int, until: int) -> dict[str, Fate]:
    fates, rows = Fates(run), defaultdict(list)
    for row in run.rows("movements"):
        if row.block in tracks and row.entered <= until and (row.left is None or start <= row.left):
            rows[row.train].append(row)
    return defaultdict(lambda: ON_TIME, {train: fates.of(train, own) for train, own in rows.items()})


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
    ax: Axes,
    run: Run,
    tracks: Sequence[str],
    planned: Sequence[Stay],
    actual: Sequence[Stay],
    fates: Mapping[str, Fate],
) -> list[tuple[Any, str]]:
    ids = style.train_ids(run.scenario)
    for kind, stays, top, height in ("planned", planned, 0.21, 0.22), ("actual", actual, -0.08, 0.25):
        for number, stay in enumerate(stays):
            row = tracks.index(stay.block)
            if kind == "planned":
                look = NOT_RUN if stay.cancelled else PLANNED
                Labels.of(ax).avoid(
                    [[(t, row + top), (t, row + top + height)] for t in (stay.start, stay.until)], 0.3
                )
            else:
                look = _filled(fates[stay.train]) | (MOVED if stay.due is None else {})
                Labels.of(ax).avoid([[(stay.start, row), (stay.until, row)]])
            bar = Rectangle((stay.start, row + top), stay.until - stay.start, height, zorder=2, **look)
            ax.add_artist(bar).set(gid=f"{ids[stay.train]}{kind}-{number}", in_layout=False)

    seen = {fates[stay.train] for stay in actual}
    keys = [(Patch(**_filled(fate)), fate.name) for fate in FATES if fate in seen]
    keys.append((Patch(**PLANNED), "Timetable"))
    if any(stay.due is None for stay in actual):
        keys.append((Patch(facecolor=style.SLATE, **MOVED), "Not its planned track"))
    if any(stay.cancelled for stay in planned):
        keys.append((Patch(**NOT_RUN), "Not run"))
    return keys


def _filled(fate: Fate) -> dict[str, Any]:
    # The edge keeps a train that only passes through in sight, and sets a disrupted one apart in grey.
    edge = style.GREY if fate == ON_TIME else style.INK
    return {"facecolor": fate.colour, "edgecolor": edge, "linewidth": 1.8 if fate == DISRUPTED else 0.6}


def _name_stays(
    ax: Axes,
    run: Run,
    tracks: Sequence[str],
    planned: Sequence[Stay],
    actual: Sequence[Stay],
    fates: Mapping[str, Fate],
) -> None:
    ids, labels, (start, until) = style.train_ids(run.scenario), Labels.of(ax), ax.get_xlim()

    def middle(stay: Stay, level: float) -> list[tuple[float, float]]:
        return [((max(start, stay.start) + min(until, stay.until)) / 2, tracks.index(stay.block) + level)]

    def rank(stay: Stay) -> tuple[bool, bool, int]:
        """Where names compete for room, the trains that were moved or late have it."""
        return fates[stay.train] == ON_TIME, stay.due is not None, (stay.due or 0) - stay.until

    for number, stay in enumerate(sorted(actual, key=rank)):
        colour, spots = (style.SLATE, ABOVE[:1]) if fates[stay.train] == ON_TIME else (style.INK, ABOVE)
        gid = f"{ids[stay.train]}actual-name-{number}"
        labels.near(stay.train, middle(stay, -0.08), spots, gap=1, gid=gid, color=colour)
    # A plan that was kept lies under its train, and needs no name of its own.
    kept = {(stay.train, stay.due) for stay in actual if stay.due is not None and stay.start <= stay.due}
    for number, stay in enumerate(stay for stay in planned if (stay.train, stay.due) not in kept):
        gid, colour = f"{ids[stay.train]}planned-name-{number}", style.PINE if stay.cancelled else style.SLATE
        labels.near(stay.train, middle(stay, 0.32), ASIDE, gap=4, gid=gid, color=colour, fontstyle="italic")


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
            [mark] = ax.plot(end.left, tracks.index(end.block) + 0.045, gid=gid, **ENDINGS[kind])
            Labels.of(ax).merge(mark, kind)
            keys[kind] = Line2D([], [], **ENDINGS[kind])
    return [(handle, kind) for kind, handle in keys.items()]
