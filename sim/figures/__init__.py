"""Figures of runs and studies. Each takes an optional matplotlib `Axes`, and returns the one it drew on."""

from sim.figures.annealing import energies
from sim.figures.propagation import delay_over_time, propagation_tree
from sim.figures.studies import comparison, delay_by_horizon, quality_by_time
from sim.figures.time_distance import time_distance
from sim.figures.tracks import track_occupation

__all__ = [
    "comparison",
    "delay_by_horizon",
    "delay_over_time",
    "energies",
    "propagation_tree",
    "quality_by_time",
    "time_distance",
    "track_occupation",
]
