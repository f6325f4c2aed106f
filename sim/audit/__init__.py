"""Checks a finished run against the railway model, from the run's files alone.

The audit is a second opinion. It takes the scenario as plain data and works out duties, due times,
least seconds and delays for itself, so that a mistake in the simulator is not repeated here.
"""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from sim.audit.calls import calls_of
from sim.audit.duties import check_duties, share_out
from sim.audit.figures import check_counts, check_figures
from sim.audit.finding import Finding
from sim.audit.folder import read_run
from sim.audit.handovers import check_handovers, check_turns
from sim.audit.hindrances import Hindrances
from sim.audit.holds import check_closures, check_holds
from sim.audit.journeys import split_journeys
from sim.audit.measures import check_authority, place_measures
from sim.audit.portions import check_portions
from sim.audit.records import check_names, check_rows
from sim.audit.routes import check_due_column, check_reversals, trace_routes
from sim.audit.stranding import check_stranding
from sim.audit.tables import check_connections, check_measure_times, check_timetable
from sim.audit.ties import ties_of
from sim.audit.timetable import work_out
from sim.audit.timing import check_departures, check_entries
from sim.audit.wrong_lines import WrongLines

__all__ = ["Finding", "audit"]


def audit(folder: str | PathLike[str]) -> list[Finding]:
    """Every way in which the run in `folder` breaks the model. An empty list is a pass.

    Raises `InputError` if the folder cannot be read.
    """
    run = read_run(Path(folder))
    if unknown := list(check_names(run)):
        return unknown  # Every other check looks these names up.
    timetable = work_out(run.scenario)
    endings, unfit = place_measures(run, timetable)
    duties = share_out(timetable, endings, run.turnaround)
    ties = list(ties_of(run.scenario, timetable, duties))
    unauthorised = list(
        check_authority(run, timetable, {t.train for t in ties if t.divides and not t.bringer})
    )
    if unfit := unfit or list(check_duties(duties)):
        return unauthorised + unfit  # Nothing says what the trains should have done.

    wrong_lines = WrongLines(run.scenario)
    run = replace(run, scenario=replace(run.scenario, network=wrong_lines.network))
    hindrances = Hindrances(run.scenario, timetable)
    journeys, unprovided = split_journeys(run, duties)
    routes, misrouted = trace_routes(run, journeys)
    findings = [
        *unauthorised,
        *unprovided,
        *check_rows(run, journeys),
        *check_handovers(duties, journeys),
        *check_turns(run, duties, journeys),
        *check_portions(ties, journeys),
        *wrong_lines.check(duties, journeys),
        *check_holds(run, journeys),
        *check_closures(run, journeys),
        *misrouted,
        *check_reversals(run, duties, journeys, routes),
        *check_due_column(journeys, routes),
        *check_entries(journeys, timetable, hindrances),
        *check_departures(journeys, routes, hindrances),
        *check_stranding(run, duties, journeys, routes, wrong_lines, ties),
        *check_counts(run, timetable, duties, journeys),
    ]
    if unprovided or misrouted:
        return findings  # Some train's calls are wrong, and they have no due times.
    calls = calls_of(timetable, duties, journeys)
    return [
        *findings,
        *check_figures(run, timetable, duties, journeys, hindrances, ties),
        *check_measure_times(timetable, duties, journeys),
        *check_timetable(run, calls),
        *check_connections(run, calls),
    ]
