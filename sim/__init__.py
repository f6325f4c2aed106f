"""What happens: the simulation, the record of a run, and what is made of records."""

from sim.audit import audit
from sim.record.run import Run, Summary
from sim.simulation import simulate

__all__ = ["Run", "Summary", "audit", "simulate"]
