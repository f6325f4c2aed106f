"""Checks a finished run against the railway model, from the run's files alone.

The audit is a second opinion. It takes the scenario as plain data and works out duties, due times,
least seconds and delays for itself, so that a mistake in the simulator is not repeated here.
"""

from os import PathLike
from pathlib import Path

from sim.audit.figures import check_counts, check_delay_figures
from sim.audit.finding import Finding
from sim.audit.folder import read_run
from sim.audit.hindrances import Hindrances
from sim.audit.holds import check_closures, check_holds
from sim.audit.records import check_continuations, check_names, check_rows
from sim.audit.routes import check_due_column, check_reversals, trace_routes
from sim.audit.stranding import check_stranding
from sim.audit.timetable import work_out
from sim.audit.timing import check_departures, check_entries

__all__ = ["Finding", "audit"]


def audit(folder: str | PathLike[str]) -> list[Finding]:
    """Every way in which the run in `folder` breaks the model. An empty list is a pass.

    Raises `InputError` if the folder cannot be read.
    """
    run = read_run(Path(folder))
    if unknown := list(check_names(run)):
        return unknown  # Every other check looks these names up.
    timetable = work_out(run.scenario)
    hindrances = Hindrances(run.scenario, timetable)
    routes, misrouted = trace_routes(run, timetable)
    return [
        *check_rows(run),
        *check_continuations(run),
        *check_holds(run, timetable),
        *check_closures(run),
        *misrouted,
        *check_reversals(run, timetable, routes),
        *check_due_column(run, routes),
        *check_entries(run, timetable, hindrances),
        *check_departures(run, routes, hindrances),
        *check_stranding(run, timetable, routes),
        *check_counts(run),
        *check_delay_figures(run, timetable, routes, hindrances),
    ]
