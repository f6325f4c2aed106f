"""Warnings, and how a command shows them."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

from scenarios import BreakdownAt, Scenario
from scenarios.files.changes import missed_as_timetabled
from scenarios.untouched import untouched


class UntouchedWarning(UserWarning):
    """A disruption touches no train."""


class MissedConnectionWarning(UserWarning):
    """The timetable itself cannot make a connection."""


def warn_of_slips(days: Iterable[Scenario]) -> None:
    """Each warning once, however many of the scenarios it holds for."""
    found: dict[str, type[Warning]] = {}
    for scenario in days:
        found |= dict.fromkeys(untouched(scenario), UntouchedWarning)
        found |= dict.fromkeys(missed_as_timetabled(scenario), MissedConnectionWarning)
    for text, category in found.items():
        warnings.warn(text, category, stacklevel=1)


def warn_before_a_run(scenario: Scenario) -> None:
    """The run itself finds whether a breakdown by place strikes a train, and says so if it does not."""
    others = (d for d in scenario.disruptions if not isinstance(d, BreakdownAt))
    warn_of_slips([scenario.disrupted_by(others)])


def warn_of_untouched(scenario: Scenario) -> None:
    """For disruptions that are added to a run."""
    warn_before_a_run(replace(scenario, connections=()))


def ignore_slips() -> None:
    """For the runs of a study, which has warned for them all."""
    warnings.filterwarnings("ignore", category=UntouchedWarning)
    warnings.filterwarnings("ignore", category=MissedConnectionWarning)
    warnings.filterwarnings("ignore", "A breakdown strikes no train")


def show_warnings_plainly() -> None:
    """One line each, without the place in the source that Python adds."""
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {' '.join(str(message).split())}\n"
