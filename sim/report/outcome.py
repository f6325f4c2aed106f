"""How a run ended, in words and key figures."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sim.analysis import blockages, overview
from sim.analysis.overview import PUNCTUAL
from sim.analysis.savings import gains
from sim.analysis.service import percent_punctual
from sim.analysis.words import rough, sentence, split, text
from sim.record.run import Run


class KeyFigure(NamedTuple):
    value: str
    meaning: str


def sentences(run: Run) -> list[str]:
    """What it cost, and what the decisions saved."""
    return [text(sentence(line)) for line in (*overview.cost(run), *((gain,) for gain in gains(run)))]


def key_figures(run: Run) -> list[KeyFigure]:
    s = run.summary
    found = [KeyFigure(rough(s.weighted_delay), "weighted minutes of delay")]
    if s.cancelled_calls:
        delay, _ = split(s.cost or 0, s.weighted_delay)
        found = [KeyFigure(rough(s.cost or 0), "cost, with the legs not run"), found[0]._replace(value=delay)]
    if not blockages.closures(run):
        found.append(KeyFigure(split(s.weighted_delay, s.unavoidable_delay)[1], "of them additional"))
    found += [
        KeyFigure(rough(s.primary_minutes), "minutes lost directly to disruptions"),
        KeyFigure(rough(s.knock_on_minutes), "minutes of knock-on delay"),
    ]
    if shares := percent_punctual(run):
        found.append(KeyFigure(f"{shares[PUNCTUAL]}%", f"of arrivals within {PUNCTUAL} min"))
    return found


def tallies(run: Run) -> list[KeyFigure]:
    """What was done, for a summary that has no room to tell it."""
    s, counts = run.summary, dict[str, int]()
    if run.rows("measures"):
        counts |= {"short turn{}": s.short_turns, "leg{} not run": s.cancelled_calls}
    if run.scenario.connections:
        counts["connection{} missed"] = s.connections_missed
    counts |= {"change{} of order": s.reorders, "reroute{}": s.reroutes}
    if s.fallbacks:
        counts["fallback{}"] = s.fallbacks
    return [KeyFigure(f"{n:,}", noun.format("" if n == 1 else "s")) for noun, n in counts.items()]


def disruptions(run: Run) -> list[str]:
    return [text(line) for line in overview.happened(run)]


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
