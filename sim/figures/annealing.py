"""What an annealer's reads looked like."""

import json
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from optimizer.qubo.tally import MOST_ENERGIES
from scenarios.clock import clock
from scenarios.files.faults import NOWHERE, suggestion
from sim.analysis.account import plural
from sim.figures import notes, style
from sim.record.run import Run

LOOKS: dict[str, dict[str, Any]] = {
    "Feasible": {"facecolor": style.BLUE},
    "Infeasible": {"facecolor": style.ORANGE, "hatch": "////", "hatchcolor": "white"},
}


def energies(run: Run, ax: Axes | None = None, *, decision: int | None = None) -> Axes:
    """A histogram of the energies of one decision's reads, feasible and not, in weighted ticks of delay.

    `decision` is a row of `run.decisions`, counted from 0. By default it is the one with the largest model.
    """
    rows = run.rows("decisions")
    annealed = {n: found for n, row in enumerate(rows) if (found := json.loads(row.details)).get("energies")}
    if not annealed:
        remedy = "Run a scenario that has conflicts with an annealer, such as `--solver neal`."
        raise NOWHERE.error("No decision of this run was annealed.", remedy)
    if decision is None:
        decision = max(annealed, key=lambda number: annealed[number]["bits"])
    if decision not in annealed:
        remedy = suggestion("", [str(number) for number in annealed])
        raise NOWHERE.error(f"There is no annealed decision {decision!r}.", remedy)

    details = annealed[decision]
    energy, feasible, reads = np.array(details["energies"], dtype=float).T
    # Bars are centred on round energies, which is where the reads of a small model fall.
    low, high = energy.min(), max(energy.max(), energy.min() + 1)
    centres = np.asarray(MaxNLocator(50, steps=[1, 2, 5, 10]).tick_values(low, high))
    width = centres[1] - centres[0]
    bins = np.rint((energy - centres[0]) / width).astype(int)

    ax = style.axes(ax, height=4)
    floor, keys = np.zeros(len(centres)), []
    for (name, look), own in zip(LOOKS.items(), (reads * feasible, reads * (1 - feasible)), strict=True):
        counts = np.bincount(bins, own, len(centres))
        if (used := counts > 0).any():
            bars = ax.bar(centres[used], counts[used], 0.9 * width, floor[used], **look)
            keys.append((bars, f"{name}: {plural(int(own.sum()), 'read')}"))
        floor += counts

    bits, couplers = plural(details["bits"], "bit"), plural(details["couplers"], "coupler")
    note = f"Its largest model has {bits} and {couplers}. "
    best = energy[feasible > 0]
    note += f"The lowest feasible energy is {best.min():g}." if len(best) else "No read shown is feasible."
    if len(energy) == MOST_ENERGIES:
        note += f" Only the lowest {MOST_ENERGIES} energies were kept."
    notes.heading(ax, f"Energies of the reads of decision {decision}, at {clock(rows[decision].time)}", note)
    ax.set(xlabel="Energy (weighted ticks of delay, plus penalties)", ylabel="Reads")
    ax.set(xlim=(low - 2 * width, high + 2 * width), ylim=(0, 1.05 * floor.max()))
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.grid(axis="y", color=style.GRID)
    style.legend(ax, keys)
    return ax
