"""Runs side by side."""

from sim.comparing.comparison import Comparison, compare

__all__ = ["Comparison", "compare"]
