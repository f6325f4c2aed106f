"""A run in a few lines that a dispatcher could read."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import filterfalse

from scenarios.clock import clock, duration
from scenarios.draws import definite
from sim.analysis import blockages
from sim.analysis.coupling import for_stock
from sim.analysis.propagation import Reach, reaches
from sim.analysis.service import for_passengers, percent_punctual, worst_resources
from sim.analysis.stretches import place
from sim.analysis.words import figure, plural, weighted
from sim.engine.news import extent
from sim.record.run import Run, Summary
from sim.record.tables import RerouteRow, WaitRow

__all__ = [
    "account",
    "fallback_heading",
    "fallback_reasons",
    "gains",
    "plural",
    "rerouted",
    "savings",
    "span",
]

MOST_LINES = 8  # Under each heading.


def account(run: Run) -> list[tuple[str, list[str]]]:
    """Headings, each with its lines."""
    summary = run.summary
    sections = [
        (fallback_heading(run), fallback_reasons(run)),
        ("What went wrong", _some(map(extent, definite(run.scenario))) or ["nothing"]),
        *((heading, _some(map("".join, lines))) for heading, lines in blockages.sections(run)),
        ("Who was held", _some(_holds(run)) or ["nobody"] * (not run.rows("waits"))),
        ("Who was rerouted", _some(f"{row.train} {rerouted(row)}" for row in run.rows("reroutes"))),
        ("Who is stranded", [f"{train}: {reason}" for train, reason in summary.stranded_trains.items()]),
        ("How delay spread", _spread(run)),
        ("What it cost", _cost(run)),
    ]
    return [(heading, lines) for heading, lines in sections if lines]


def fallback_heading(run: Run) -> str:
    s = run.summary
    return f"Fallbacks to the plan in hand: {s.fallbacks:,} of {plural(s.solver_calls, 'call')} of {s.solver}"


def fallback_reasons(run: Run) -> list[str]:
    reasons = Counter(row.reason for row in run.rows("decisions") if row.outcome == "fallback")
    return _some(f"{count} × {reason}" for reason, count in reasons.items())


def _holds(run: Run) -> Iterator[str]:
    """The longest first. Those for a connection have a heading of their own."""
    stock = for_stock(run)
    for wait in sorted(filterfalse(for_passengers(run), run.rows("waits")), key=lambda wait: -wait.seconds):
        if not stock(wait):
            yield held(wait)
        elif wait.block:
            yield f"{held(wait)} to join it"
        else:
            yield f"{held(wait._replace(station=place(run, wait.train, 0)))} to bring its stock"


def held(wait: WaitRow) -> str:
    where = (
        f"at {wait.station}" if wait.station else f"in {wait.block}" if wait.block else "outside the network"
    )
    how_long = f"for {duration(wait.seconds)} {where} until {clock(wait.time)}"
    return f"{wait.train} {how_long}, waiting for {wait.waited_for}"


def rerouted(row: RerouteRow) -> str:
    """The way that a train takes, and the one that it gives up."""
    takes, leaves = json.loads(row.takes), json.loads(row.leaves)
    way = f"over {span(takes)}" if takes else "directly"
    return way + (f" in place of {span(leaves)}" if leaves else "")


def span(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{names[0]} … {names[-1]}"


def _spread(run: Run) -> list[str]:
    if not run.rows("delays"):
        return []
    lines = [spread(reach) for reach in reaches(run)[:3] if reach.trains]
    if shares := percent_punctual(run):
        which = "arrivals, with cancelled ones as late" if run.summary.cancelled_calls else "arrivals"
        lines.append(f"{which}: " + ", ".join(f"{share}% within {m} min" for m, share in shares.items()))
    if hotspots := worst_resources(run)[:3]:
        lines.append("most waited for: " + ", ".join(f"{h.resource} ({h.minutes:.1f} min)" for h in hotspots))
    return lines


def spread(reach: Reach) -> str:
    minutes = f"{reach.primary_minutes:.1f} min primary and {reach.knock_on_minutes:.1f} min knock-on"
    extent = f"{plural(reach.trains, 'train')} at {plural(reach.stations, 'station')}"
    return f"{reach.root}: {minutes}, on {extent}, until {clock(reach.restored or 0)}"


def _cost(run: Run) -> list[str]:
    s = run.summary
    lines = [
        *blockages.cost(run),
        *_delay(run),
        *blockages.waiting(run),
        f"{s.finished} of {plural(s.trains, 'train')} finished"
        + f", and {s.cancelled_trains} did not run at all" * bool(s.cancelled_trains),
        *_connections(run),
        f"{plural(s.conflicts, 'conflict')}, {plural(s.solver_calls, 'call')} of {s.solver} "
        f"({s.solver_seconds:.1f} s), {plural(s.fallbacks, 'fallback')}",
        f"{plural(s.reorders, 'change')} of order and {plural(s.reroutes, 'reroute')}",
        *gains(run),
    ]
    if s.options["hindsight"]:
        lines.append(
            f"in hindsight, and a proven bound for runs with --reroute {s.options['reroute']}"
            if s.proven_bound
            else "in hindsight: a yardstick, but not a proven bound"
        )
    if s.solver_usage:
        used = {key: f"{v:g}" if isinstance(v, float) else v for key, v in s.solver_usage.items()}
        lines.append("used: " + ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in used.items()))
    if s.max_delay_lifted:
        lines.append(
            f"the limit on delay could not be kept, and was lifted {plural(s.max_delay_lifted, 'time')}"
        )
    return lines


def _delay(run: Run) -> list[str]:
    """A closure forces delay that the figures count as additional, so they are not told beside one."""
    s = run.summary
    if not blockages.closures(run):
        return [
            f"{s.weighted_delay:g} weighted minutes of delay: {s.unavoidable_delay:g} unavoidable, "
            f"{s.additional_delay:g} additional"
        ]
    delay = f"{weighted(s.weighted_delay)} of delay"
    if s.unavoidable_delay:
        anyway = figure(s.unavoidable_delay)
        return [f"{delay}, of which {anyway} would arise with each train alone and no closure"]
    return [] if s.cancelled_calls else [delay]  # The line on the cost has it.


def _connections(run: Run) -> list[str]:
    count = len(run.scenario.connections)
    return [f"{run.summary.connections_missed:,} of {plural(count, 'connection')} missed"] if count else []


def gains(run: Run) -> list[str]:
    """The savings, and what they leave out: it can only add to the cost to keep a train from stranding."""
    s, measures = run.summary, blockages.chose_measures(run)
    lines = savings(s, measures=measures)
    if lines and blockages.may_strand(run) and (measures or (s.saved_by_rerouting or 0) < 0):
        lines[0] += f", {blockages.UNPRICED}"
    return lines


def savings(s: Summary, *, measures: bool = False) -> list[str]:
    """Who gained what. There is no line without a decision, or for a run that did not record it.

    Nor is there for hindsight, which starts from another run's plan. With `measures`, some were chosen,
    and their gain is in that of rerouting.
    """
    if s.options.get("hindsight"):
        return []
    if s.saved_by_solver is None or s.saved_by_rerouting is None or not (s.solver_calls or measures):
        return []
    parts = [f"the solver {_saved(s.saved_by_solver)}"]
    if measures:
        means = "measures" if s.options.get("reroute") == "off" else "rerouting and measures"
        return [f"as forecast at each decision, {parts[0]}, and {means} {_saved(s.saved_by_rerouting)}"]
    # A solver that chooses its own routes has the credit for them.
    if s.saved_by_rerouting or (s.options.get("reroute") != "off" and not s.reroutes):
        parts.append(f"rerouting {_saved(s.saved_by_rerouting)}")
    return [f"as forecast at each decision, {' and '.join(parts)}"]


def _saved(minutes: float) -> str:
    if not minutes:
        return "saved nothing"
    amount = f"{abs(minutes):,.1f}".removesuffix(".0")
    amount = "less than 0.1" if amount == "0" else amount
    return f"{'saved' if minutes > 0 else 'cost'} {amount} weighted minute" + "s" * (amount != "1")


def _some(lines: Iterable[str]) -> list[str]:
    lines = list(lines)
    return (
        lines
        if len(lines) <= MOST_LINES + 2
        else [*lines[:MOST_LINES], f"and {len(lines) - MOST_LINES:,} more"]
    )
