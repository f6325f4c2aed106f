"""How a run ended, in words and key figures."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from scenarios.clock import duration
from scenarios.draws import definite
from sim.analysis.account import plural, savings
from sim.analysis.service import percent_punctual
from sim.engine.news import extent
from sim.record.run import Run

PUNCTUAL = 3  # Minutes, and one of the thresholds of punctuality.


class KeyFigure(NamedTuple):
    value: str
    meaning: str


def figure(number: float) -> str:
    """To a tenth, but with no zero after the point."""
    return f"{round(number, 1) + 0.0:,.1f}".removesuffix(".0")


def weighted(minutes: float) -> str:
    text = figure(minutes)
    return f"{text} weighted minute" + ("" if text == "1" else "s")


def sentences(run: Run) -> list[str]:
    s = run.summary
    late = {train: seconds for train, (seconds, _) in run.lateness().items() if seconds and seconds > 0}
    late = {train: seconds for train, seconds in late.items() if train not in s.stranded_trains}
    first = f"{s.finished:,} of {plural(s.trains, 'train')} finished"
    if late:
        worst = max(late, key=late.__getitem__)
        which = f"the latest was {worst}," if len(late) > 1 else f"that was {worst},"
        first += f", {len(late):,} of them late: {which} by {duration(late[worst])}"
    elif s.finished:
        first += ", on time"
    found = [f"{first}."]
    if s.stranded:
        found.append(f"{plural(s.stranded, 'train')} {'was' if s.stranded == 1 else 'were'} stranded.")
    if s.weighted_delay:
        found.append(
            f"The delay came to {weighted(s.weighted_delay)}: {figure(s.unavoidable_delay)} unavoidable "
            f"and {figure(s.additional_delay)} additional."
        )
    found += [f"{line.capitalize()}." for line in savings(s)]
    if s.options.get("hindsight"):
        found.append(
            "The run was made in hindsight, and is a proven bound for runs with the same rerouting."
            if s.proven_bound
            else "The run was made in hindsight. It is a yardstick, and not proven to be the best."
        )
    return found


def key_figures(run: Run) -> list[KeyFigure]:
    s = run.summary
    found = [
        KeyFigure(figure(s.weighted_delay), "weighted minutes of delay"),
        KeyFigure(figure(s.additional_delay), "of them additional"),
        KeyFigure(figure(s.primary_minutes), "minutes of primary delay"),
        KeyFigure(figure(s.knock_on_minutes), "minutes of knock-on delay"),
    ]
    if shares := percent_punctual(run):
        found.append(KeyFigure(f"{shares[PUNCTUAL]}%", f"of arrivals within {PUNCTUAL} min"))
    counts = {
        "change{} of order": s.reorders,
        "reroute{}": s.reroutes,
        "fallback{}": s.fallbacks,
    }
    return found + [KeyFigure(f"{n:,}", noun.format("" if n == 1 else "s")) for noun, n in counts.items()]


def disruptions(run: Run) -> list[str]:
    return [extent(disruption) for disruption in definite(run.scenario)]


def settings(options: Mapping[str, Any]) -> dict[str, str]:
    """The options that are set, named as on the command line."""
    return {
        key.replace("_", "-"): setting(value) for key, value in options.items() if value not in (None, {})
    }


def setting(value: object) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:g}"
        case dict():
            return ", ".join(f"{key} = {setting(inner)}" for key, inner in value.items())
    return str(value)
