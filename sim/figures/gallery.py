"""The figures that tell the story of a run or a study."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, cast

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim import figures
from sim.analysis.places import Places
from sim.figures.corridors import Geography
from sim.figures.tracks import busiest_stations
from sim.record.run import Run
from sim.study import StudyResult

CORRIDORS, STATIONS = 3, 2  # At most.


class Picture(NamedTuple):
    name: str  # Of its file.
    caption: str
    figure: Figure

    def save(self, folder: Path, ending: str) -> None:
        # Text stays text, which can be searched and edited, and the file has no date, so that it repeats.
        with rc_context({"svg.fonttype": "none", "svg.hashsalt": self.name, "pdf.fonttype": 42}):
            metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(ending)
            self.figure.savefig(folder / f"{self.name}.{ending}", dpi=150, metadata=metadata)


class View(NamedTuple):
    """What the user wants to see of a run, in place of what would be picked."""

    corridor: Sequence[str] = ()
    stations: Sequence[str] = ()
    start: int | None = None
    until: int | None = None
    blocks: bool = False


def gallery(subject: Run | StudyResult, view: View | None = None) -> list[Picture]:
    drawn = _of_run(subject, view or View()) if isinstance(subject, Run) else _of_study(subject)
    return [Picture(name, caption, cast(Figure, ax.figure)) for name, caption, ax in drawn]


def _of_run(run: Run, view: View) -> Iterator[tuple[str, str, Axes]]:
    geography, places = Geography(run), Places(run.scenario)
    corridors = [geography.through(view.corridor)] if view.corridor else geography.main_corridors(CORRIDORS)
    for number, corridor in enumerate(corridors, 1):
        first, *_, last = map(places.station, corridor.places)
        ax = figures.time_distance(
            run, corridor=corridor, start=view.start, until=view.until, blocks=view.blocks
        )
        yield f"time-distance-{number}", f"The timetable and the run between {first} and {last}.", ax
    for number, station in enumerate(view.stations or busiest_stations(run, STATIONS), 1):
        ax = figures.track_occupation(run, station=station, start=view.start, until=view.until)
        yield f"tracks-{number}", f"The tracks at {places.station(station)}, as planned and as used.", ax
    if run.rows("delays"):
        yield (
            "delay-over-time",
            "The delay of the trains under way, by its root.",
            figures.delay_over_time(run),
        )
        yield "propagation", "Who passed delay on to whom.", figures.propagation_tree(run)
    if any('"energies"' in row.details for row in run.rows("decisions")):
        yield "energies", "The energies of the reads of the largest model.", figures.energies(run)


def _of_study(result: StudyResult) -> Iterator[tuple[str, str, Axes]]:
    yield "comparison", "Each combination's mean, with its 95% interval.", figures.comparison(result)
    if "horizon" in result.varied:
        yield "horizon", "Delay against the length of the horizon.", figures.delay_by_horizon(result)
    yield "quality", "Delay against computing time.", figures.quality_by_time(result)
