"""What happens: the simulation, the record of a run, and what is made of records."""

from sim.audit import audit
from sim.comparing import Comparison, compare
from sim.record.reading import load_run
from sim.record.run import Run, Summary
from sim.simulation import Simulation, simulate
from sim.study import Study, StudyResult, load_study, load_study_result, run_study
from sim.validating import Validation, validate

__all__ = [
    "Comparison",
    "Run",
    "Simulation",
    "Study",
    "StudyResult",
    "Summary",
    "Validation",
    "audit",
    "compare",
    "load_run",
    "load_study",
    "load_study_result",
    "run_study",
    "simulate",
    "validate",
]
