"""Warnings, and how a command shows them."""

import warnings
from collections.abc import Iterable

from scenarios import BreakdownAt, Scenario
from scenarios.untouched import untouched


class UntouchedWarning(UserWarning):
    """A disruption touches no train."""


def warn_of_untouched(days: Iterable[Scenario]) -> None:
    """Each warning once, however many of the scenarios it holds for."""
    for text in dict.fromkeys(text for scenario in days for text in untouched(scenario)):
        warnings.warn(text, UntouchedWarning, stacklevel=1)


def warn_before_a_run(scenario: Scenario) -> None:
    """The run itself finds whether a breakdown by place strikes a train, and says so if it does not."""
    others = (d for d in scenario.disruptions if not isinstance(d, BreakdownAt))
    warn_of_untouched([scenario.disrupted_by(others)])


def ignore_untouched() -> None:
    """For the runs of a study, which has warned for them all."""
    warnings.filterwarnings("ignore", category=UntouchedWarning)
    warnings.filterwarnings("ignore", "A breakdown strikes no train")


def show_warnings_plainly() -> None:
    """One line each, without the place in the source that Python adds."""
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {' '.join(str(message).split())}\n"
