"""Questions to a finished run, answered as frames. docs/reference/propagation.md has the columns."""

from sim.analysis.propagation import reach, tree
from sim.analysis.sensitivity import sensitivity
from sim.analysis.service import hotspots, punctuality, stability

__all__ = ["hotspots", "punctuality", "reach", "sensitivity", "stability", "tree"]
