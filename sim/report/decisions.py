"""Each moment at which the plan was reconsidered, in plain words."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from optimizer.forecast.swaps import Swap
from optimizer.loop.decision import Held
from optimizer.loop.policy import MOST_JOURNEYS
from sim.analysis.blockages import UNPRICED, choice, intention, may_strand
from sim.analysis.places import Places
from sim.analysis.routes import rerouted
from sim.analysis.words import Line, Place, TrainName, figure, lasting, plural, weighted
from sim.record.run import Run
from sim.record.tables import DecisionRow, RerouteRow

MOST_ENTRIES = 300
MOST_LINES = 12  # Of each kind, in one entry.


class Entry(NamedTuple):
    time: int
    news: list[str]
    actions: list[Line]
    fallbacks: list[str]
    saving: float  # Weighted minutes, as forecast then.
    verdict: str
    effort: str


@dataclass
class _Moment:
    calls: list[DecisionRow] = field(default_factory=list)
    reroutes: list[RerouteRow] = field(default_factory=list)
    reorders: list[Swap] = field(default_factory=list)


def entries(run: Run) -> list[Entry]:
    """A wait is told when it is first planned, and again only if its length changes."""
    found, places = [], Places(run.scenario)
    told: dict[tuple[str, str, str], int] = {}
    for time, moment in sorted(_moments(run).items()):
        calls = moment.calls
        holds = [h for h in _holds(calls) if told.get((h.train, h.block, h.waits_for)) != h.seconds]
        told |= {(h.train, h.block, h.waits_for): h.seconds for h in holds}
        actions = [
            *_some(list(_measures(places, calls)), "measure"),
            *_some([_held(places, hold) for hold in holds], "wait"),
            *_some([_rerouted(places, row) for row in moment.reroutes], "reroute"),
            *_some(list(_reordered(places, moment.reorders)), "reordered train"),
        ]
        news = dict.fromkeys(item for call in calls for item in call.news.split("; ") if item)
        reasons = Counter(call.reason for call in calls if call.outcome == "fallback")
        fallbacks = [reason + (f" ({n} times)" if n > 1 else "") for reason, n in reasons.items()]
        # The calls are about different trains, so their costs do not compare. Their gains add up.
        saving = round(sum(call.cost_before - call.cost_after for call in calls), 6)
        verdict = _verdict(calls, saving)
        if saving < 0 and may_strand(run) and (moment.reroutes or any(map(choice, calls))):
            verdict = f"{verdict.removesuffix('.')}, {UNPRICED}."
        found.append(
            Entry(time, [*map(places.reword, news)], actions, fallbacks, saving, verdict, _effort(calls))
        )
    return found


def weightiest(found: Sequence[Entry]) -> list[Entry]:
    """As many as a page has room for, in order of time."""
    ranked = sorted(found, key=lambda entry: (not entry.fallbacks, -abs(entry.saving), -len(entry.actions)))
    return sorted(ranked[:MOST_ENTRIES], key=lambda entry: entry.time)


def _moments(run: Run) -> dict[int, _Moment]:
    moments: dict[int, _Moment] = defaultdict(_Moment)
    for call in run.rows("decisions"):
        moments[call.time].calls.append(call)
    # An answer that takes time changes the plan when it arrives, but belongs with its question.
    latency = round(60 * (run.summary.options.get("latency") or 0))
    asked = {time + latency: time for time in moments}
    for row in run.rows("reroutes"):
        moments[asked.get(row.time, row.time)].reroutes.append(row)
    for row in run.rows("reorders"):
        moments[asked.get(row.time, row.time)].reorders.append(row)
    return moments


def _measures(places: Places, calls: Sequence[DecisionRow]) -> Iterator[Line]:
    for chosen in filter(None, map(choice, calls)):
        for verb, measures in (" is ", chosen.made), (" is no longer ", chosen.withdrawn):
            yield from ((TrainName(each.train), verb, *intention(places, each), ".") for each in measures)


def _holds(calls: Sequence[DecisionRow]) -> list[Held]:
    """The waits that stand after the last call, the longest first."""
    holds: list[Held] = []
    for call in calls:
        planned, trains = [Held(*hold) for hold in json.loads(call.held)], json.loads(call.trains)
        # A full problem also names trains that keep their times, and does not repeat their waits.
        replanned = {hold.train for hold in planned}.union(trains if len(trains) <= MOST_JOURNEYS else ())
        holds = [hold for hold in holds if hold.train not in replanned] + planned
    return sorted(holds, key=lambda hold: -hold.seconds)


def _held(places: Places, hold: Held) -> Line:
    where = Place(places.near(hold.block), [hold.block]) if hold.block else "before its start"
    how_long = f" is held {lasting(hold.seconds)} "
    return TrainName(hold.train), how_long, where, ", for ", places.cause(hold.waits_for), "."


def _rerouted(places: Places, row: RerouteRow) -> Line:
    return TrainName(row.train), " is rerouted ", rerouted(places, row), "."


def _reordered(places: Places, swaps: Sequence[Swap]) -> Iterator[Line]:
    """A line for each train that is put behind others."""
    passed: dict[str, list[Swap]] = defaultdict(list)
    for swap in swaps:
        passed[swap.second].append(swap)
    for train, own in passed.items():
        parts: list[str] = []
        for swap in own[:MOST_LINES]:
            parts += [", ", TrainName(swap.first), " ", Place(places.near(swap.resource), [swap.resource])]
        rest = f" and {len(own) - MOST_LINES:,} more" if len(own) > MOST_LINES else ""
        yield TrainName(train), " now goes after ", *parts[1:], f"{rest}."


def _some(lines: list[Line], noun: str) -> list[Line]:
    rest = len(lines) - MOST_LINES
    return lines if rest <= 1 else [*lines[:MOST_LINES], (f"And {plural(rest, f'more {noun}')}.",)]


def _verdict(calls: Sequence[DecisionRow], saving: float) -> str:
    outcomes = {call.outcome for call in calls}
    if not calls:
        return "This followed from the latest news without the solver, as nobody has to wait."
    if saving:
        amount = "less than 0.1 weighted minutes" if figure(abs(saving)) == "0" else weighted(abs(saving))
        return f"This saved {amount}." if saving > 0 else f"This cost {amount} more than the plan before it."
    if "adopted" in outcomes:
        return "The new plan costs the same."
    if "fallback" in outcomes:
        return "The plan stayed as it was."
    if outcomes == {"infeasible"}:
        return "No plan kept within the limit on delay."
    return "No better plan was found."


def _effort(calls: Sequence[DecisionRow]) -> str:
    calls = [call for call in calls if not choice(call)]
    trains = {train for call in calls for train in json.loads(call.trains)}
    return f"{plural(len(calls), 'solver call')} on {plural(len(trains), 'train')}" if calls else ""
