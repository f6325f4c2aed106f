"""The figures of whole runs."""

from collections.abc import Sequence

from sim.analysis.service import THRESHOLDS, percent_punctual
from sim.comparing.costs import lost_legs, price
from sim.record.run import Run

REPRICED = "cost_at_first_price"
HEADINGS = {
    "cost": "Cost, weighted min",
    REPRICED: "Cost at the first run's price",
    "weighted_delay": "Delay, weighted min",
    "additional_delay": "Additional delay, weighted min",
    "cancelled_calls": "Legs not run",
    "cancelled_trains": "Trains cancelled",
    "short_turns": "Turns",
    "connections_missed": "Connections missed",
    "trains": "Trains",
    "stranded": "Trains stranded",
    **{f"within_{limit}": f"Arrivals within {limit} min, %" for limit in THRESHOLDS},
    "primary_minutes": "Primary delay, min",
    "knock_on_minutes": "Knock-on delay, min",
    "reorders": "Changes of order",
    "reroutes": "Reroutes",
    "fallbacks": "Fallbacks",
    "wall_seconds": "Computing time, s",
}


def prices_differ(runs: Sequence[Run]) -> bool:
    """A run from before there were measures has no price."""
    return len({price(run) for run in runs if "missed_call" in run.summary.options}) > 1


def totals(runs: Sequence[Run]) -> dict[str, list[float | None]]:
    """Each figure of HEADINGS that applies, for each run."""
    own = [vars(run.summary) | {f"within_{k}": v for k, v in percent_punctual(run).items()} for run in runs]
    if prices_differ(runs):
        for run, figures in zip(runs, own, strict=True):
            lost = sum(map(sum, lost_legs(run).values()))
            figures[REPRICED] = run.summary.weighted_delay + price(runs[0]) * lost
    return {key: [figures.get(key) for figures in own] for key in HEADINGS if any(key in f for f in own)}
