"""An event-driven railway rescheduling simulator. Its public names are here, each imported on first use."""

import importlib
from typing import TYPE_CHECKING

from turnout import _shadows

__all__ = [
    "Answer",
    "Breakdown",
    "BreakdownAt",
    "Choice",
    "Closure",
    "Comparison",
    "Connection",
    "Delay",
    "Event",
    "Imported",
    "InputError",
    "Measure",
    "Problem",
    "RandomDisruption",
    "RoutingProblem",
    "Run",
    "Scenario",
    "Simulation",
    "Slow",
    "Solution",
    "Solver",
    "Status",
    "Study",
    "StudyResult",
    "Summary",
    "Validation",
    "__version__",
    "analysis",
    "audit",
    "bundled",
    "compare",
    "displib",
    "figures",
    "import_gtfs",
    "import_observed",
    "import_timetable",
    "load",
    "load_problem",
    "load_run",
    "load_study",
    "load_study_result",
    "run_study",
    "save",
    "save_problem",
    "simulate",
    "solve",
    "validate",
]

# Type checkers see the imports and no `__getattr__`, so they know each type and refuse a misspelt name.
if TYPE_CHECKING:
    from optimizer import (
        Answer,
        Choice,
        Event,
        Problem,
        RoutingProblem,
        Solution,
        Solver,
        Status,
        displib,
        load_problem,
        save_problem,
        solve,
    )
    from scenarios import (
        Breakdown,
        BreakdownAt,
        Closure,
        Connection,
        Delay,
        Imported,
        InputError,
        Measure,
        RandomDisruption,
        Scenario,
        Slow,
        bundled,
        import_gtfs,
        import_observed,
        import_timetable,
        load,
        save,
    )
    from sim import (
        Comparison,
        Run,
        Simulation,
        Study,
        StudyResult,
        Summary,
        Validation,
        analysis,
        audit,
        compare,
        figures,
        load_run,
        load_study,
        load_study_result,
        run_study,
        simulate,
        validate,
    )
    from sim.environment import DispatchEnv as DispatchEnv  # Not in `__all__`, as it needs an extra.

    __version__: str
else:

    def __getattr__(name: str) -> object:
        if name not in __all__ and name != "DispatchEnv":
            raise AttributeError(f"module 'turnout' has no attribute {name!r}")
        _shadows.check()
        globals()[name] = found = _find(name)
        return found

    def __dir__() -> list[str]:
        return list(__all__)


def _find(name: str) -> object:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("turnout")
    if name in ("analysis", "figures"):
        return importlib.import_module(f"sim.{name}")
    if name == "DispatchEnv":
        return importlib.import_module("sim.environment").DispatchEnv
    for package in map(importlib.import_module, ("scenarios", "optimizer", "sim")):  # The lightest first.
        if name in package.__all__:
            break
    return getattr(package, name)
