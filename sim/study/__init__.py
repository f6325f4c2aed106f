"""Many runs, under every combination of some options and scenarios, with paired random draws."""

from sim.study.design import Study
from sim.study.reading import bundled, load_study
from sim.study.result import StudyResult, load_study_result, run_study

__all__ = ["Study", "StudyResult", "bundled", "load_study", "load_study_result", "run_study"]
