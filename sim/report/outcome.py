"""How a run ended, in words and key figures."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from scenarios.clock import duration
from scenarios.draws import definite
from sim.analysis import blockages
from sim.analysis.account import gains
from sim.analysis.service import percent_punctual
from sim.analysis.words import figure, plural, weighted
from sim.engine.news import extent
from sim.record.run import Run

PUNCTUAL = 3  # Minutes, and one of the thresholds of punctuality.


class KeyFigure(NamedTuple):
    value: str
    meaning: str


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
    if s.cancelled_trains:
        found.append(f"{plural(s.cancelled_trains, 'train')} did not run at all.")
    if blockages.closures(run) and s.weighted_delay and not s.cancelled_calls:
        found.append(f"The delay came to {weighted(s.weighted_delay)}.")
    elif s.weighted_delay and not blockages.closures(run):
        found.append(
            f"The delay came to {weighted(s.weighted_delay)}: {figure(s.unavoidable_delay)} unavoidable "
            f"and {figure(s.additional_delay)} additional."
        )
    found += [
        f"{line[0].upper()}{line[1:]}."
        for line in (*blockages.cost(run), *blockages.waiting(run), *gains(run))
    ]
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
        *[KeyFigure(figure(s.cost or 0), "cost, with the legs not run")] * bool(s.cancelled_calls),
        KeyFigure(figure(s.weighted_delay), "weighted minutes of delay"),
        *[KeyFigure(figure(s.additional_delay), "of them additional")] * (not blockages.closures(run)),
        KeyFigure(figure(s.primary_minutes), "minutes of primary delay"),
        KeyFigure(figure(s.knock_on_minutes), "minutes of knock-on delay"),
    ]
    if shares := percent_punctual(run):
        found.append(KeyFigure(f"{shares[PUNCTUAL]}%", f"of arrivals within {PUNCTUAL} min"))
    counts: dict[str, int] = {}
    if run.rows("measures"):
        counts |= {"short turn{}": s.short_turns, "leg{} not run": s.cancelled_calls}
    if run.scenario.connections:
        counts["connection{} missed"] = s.connections_missed
    counts |= {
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
