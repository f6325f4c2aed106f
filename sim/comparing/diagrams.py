"""Each run's time-distance diagram, over the same stations and hours as far as the runs allow."""

from collections.abc import Mapping, Sequence
from typing import cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scenarios.errors import InputError
from sim.figures import style, time_distance
from sim.figures.corridors import Corridor, Geography
from sim.figures.gallery import Picture, View
from sim.record.run import Run


def diagrams(runs: Mapping[str, Run], view: View) -> list[Picture]:
    # A large network's main corridor, and a long day's hours, are those of most delay: the worst run leads.
    worst_first = sorted(runs, key=lambda name: -runs[name].summary.weighted_delay)
    corridors = _corridors({name: Geography(runs[name]) for name in worst_first}, view.corridor)

    def draw(name: str, start: int | None, until: int | None) -> Axes:
        return time_distance(runs[name], corridor=corridors[name], start=start, until=until)

    hours = {name: draw(name, view.start, view.until).get_xlim() for name in corridors}
    pictures = []
    for number, name in enumerate((name for name in runs if name in corridors), 1):
        alike = [
            hours[other]
            for other in corridors
            if list(corridors[other].places) == list(corridors[name].places)
        ]
        start, until = alike[0]
        starts, untils = zip(*(own for own in alike if own[0] < until and start < own[1]), strict=True)
        ax = draw(name, int(min(starts)), int(max(untils)))
        ax.set_title(f"{name} · {ax.get_title('left')}", loc="left", fontsize=11, **style.PLAIN)
        first, *_, last = corridors[name].places
        caption = f"{name}: the timetable and the run between {first} and {last}."
        pictures.append(Picture(f"time-distance-{number}", caption, cast(Figure, ax.figure)))
    return pictures


def _corridors(maps: Mapping[str, Geography], asked: Sequence[str]) -> dict[str, Corridor]:
    """A run that lacks the stations gets its own main corridor, or none if no train runs between two."""
    found, stations, refusals = dict[str, Corridor](), list(asked), list[InputError]()
    for name, geography in maps.items():
        try:
            found[name] = geography.through(stations)
        except InputError as error:
            refusals.append(error)
            for corridor in geography.main_corridors(1):
                found[name], stations = corridor, stations or list(corridor.places)
    if asked and len(refusals) == len(maps):
        raise refusals[0]
    return found
