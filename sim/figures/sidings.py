"""How many sets of stock stand in a station's sidings."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from sim.analysis.words import plural
from sim.figures import style
from sim.figures.labels import Labels


def draw_sidings(ax: Axes, stays: Sequence[tuple[int, int]], row: int) -> None:
    """Their number over time, in one row. Each stay is from and until, in seconds."""
    if not stays:
        return
    times = np.unique(np.clip(stays, *ax.get_xlim()))
    starts, untils = np.sort(stays, axis=0).T
    counts = np.searchsorted(starts, times, "right") - np.searchsorted(untils, times, "right")
    if most := int(counts.max()):
        tops = row + 0.45 - 0.6 * counts / most
        ax.fill_between(times, tops, row + 0.45, step="post", facecolor="#DDDDDD", edgecolor=style.GREY)
        places = [(time, row - 0.15) for time in times[counts == most]]
        Labels.of(ax).near(
            f"up to {plural(most, 'set')}", places, [(1, 1), (-1, 1)], gap=2, color=style.SLATE
        )
