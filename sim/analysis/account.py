"""A run in a few lines that a planner could read."""

from collections import Counter
from collections.abc import Iterable

from sim.analysis import overview
from sim.analysis.details import details, stranded
from sim.analysis.words import plural, text
from sim.record.run import Run

__all__ = ["account", "fallback_heading", "fallback_reasons", "plural"]

MOST_LINES = 5  # Under each heading that lists trains.
# Each is explained if the account has its key.
TERMS = {
    "weighted minute": "a weighted minute is a minute late at a stop or timing point, times its weight",
    " unavoidable and ": "unavoidable delay is what each train would have had alone; additional is the rest",
    " not run": "a leg is a train's run between two such points; --missed-call prices one that is not run",
    " stranded": "a stranded train can never finish, and the stops that it misses add nothing to the cost",
    " as knock-on": "knock-on delay comes from waiting for another train",
}


def account(run: Run) -> list[tuple[str, list[str]]]:
    """Headings, each with its lines."""
    sections = [
        (fallback_heading(run), fallback_reasons(run)),
        ("What happened", _some(map(text, overview.happened(run))) or ["no disruption"]),
        ("What the dispatcher did", [*map(text, overview.dispatched(run)), *_usage(run)] or ["nothing"]),
        *((heading, _some(map(text, lines))) for heading, lines in details(run)),
        ("Who is stranded", list(map(text, stranded(run)))),
        ("What it cost", list(map(text, overview.cost(run)))),
    ]
    said = "\n".join(line for _, lines in sections for line in lines)
    sections.append(("Terms", [meaning for key, meaning in TERMS.items() if key in said]))
    return [(heading, lines) for heading, lines in sections if lines]


def fallback_heading(run: Run) -> str:
    """How many of the solver's answers could not be used."""
    s = run.summary
    calls = f"{s.fallbacks:,} of {plural(s.solver_calls, 'call')}"
    return f"Fallbacks: the solver ({s.solver}) had no usable answer in {calls}, so the plan stayed as it was"


def fallback_reasons(run: Run) -> list[str]:
    """Each reason for a fallback, with its count."""
    reasons = Counter(row.reason for row in run.rows("decisions") if row.outcome == "fallback")
    return _some(f"{count} × {reason}" for reason, count in reasons.items())


def _usage(run: Run) -> list[str]:
    used = {key: f"{v:g}" if isinstance(v, float) else v for key, v in run.summary.solver_usage.items()}
    return ["used: " + ", ".join(f"{key.replace('_', ' ')} {v}" for key, v in used.items())] * bool(used)


def _some(lines: Iterable[str]) -> list[str]:
    lines = list(lines)
    rest = len(lines) - MOST_LINES
    return lines if rest <= 1 else [*lines[:MOST_LINES], f"and {rest:,} more"]
