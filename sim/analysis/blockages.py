"""Measures, connections and closures in a planner's words, for the account and the report."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scenarios import Closure
from scenarios.clock import clock, duration
from sim.analysis.coupling import orphans
from sim.analysis.service import for_passengers
from sim.analysis.stretches import Portion, place, portions, stretches
from sim.analysis.words import figure, plural, weighted
from sim.record.figures import closure_delays
from sim.record.measures import MeasureRow
from sim.record.run import Run
from sim.record.tables import DecisionRow

MOST_NAMED = 3  # Trains that a closure costs most.
UNPRICED = "but that gives no credit for trains saved from stranding, as stranded legs have no price"


class TrainName(str):
    """A part of a line that a page lets one point at."""


Line = tuple[str, ...]


class Told(NamedTuple):
    """A measure as decisions.csv has it."""

    train: str
    station: str
    into: str


class Choice(NamedTuple):
    made: list[Told]
    withdrawn: list[Told]


def choice(decision: DecisionRow) -> Choice | None:
    """None for a call of the solver."""
    if decision.events or decision.size:  # A solver's own details may have any keys.
        return None
    details = json.loads(decision.details)
    if not {"measures", "withdrawn", "tried"} <= details.keys():
        return None
    return Choice(*([Told(*each) for each in details[key]] for key in ("measures", "withdrawn")))


def chose_measures(run: Run) -> bool:
    return any(map(choice, run.rows("decisions")))


def intention(measure: Told) -> Line:
    """What follows a train's name and "is" or "was"."""
    if measure.into:
        return f"to turn at {measure.station} into ", TrainName(measure.into)
    return (f"to end at {measure.station}" if measure.station else "to be cancelled",)


def sections(run: Run) -> list[tuple[str, list[Line]]]:
    """Headings, each with its lines, of which there may be none."""
    return [
        ("Who was turned or ended short", [(TrainName(train), *line) for train, line in endings(run)]),
        ("What was cancelled", [(TrainName(train), f" {what}") for train, what in cancellations(run)]),
        ("Which measures were withdrawn", list(_withdrawals(run))),
        ("Who ran on the wrong line", list(_wrong_line(run))),
        ("Which connections were held", list(_held(run))),
        ("Which connections were missed", list(_missed(run))),
    ]


def endings(run: Run) -> Iterator[tuple[str, Line]]:
    """Each train that a measure ends on its way, and what follows its name."""
    rows: list[MeasureRow] = run.rows("measures")
    ended = (stretch.rows for stretch in (stretches(run) if rows else ()) if stretch.cut)
    reached = {(own[-1].train, own[-1].station, own[-1].entered) for own in ended}
    for row in rows:
        if not row.station or (row.station, row.visit, row.into) == (place(run, row.train, 0), 1, ""):
            continue
        line: Line
        stated = ", as the scenario states" * (row.decided is None)
        if (row.train, row.station, row.time) not in reached:
            meant = intention(Told(row.train, row.station, row.into))
            line = " was ", *meant, stated, ", but never got there"
        elif row.into:
            line = f" turned at {row.station} at {clock(row.time)} into ", TrainName(row.into), stated
        else:
            line = (f" ended at {row.station} at {clock(row.time)}, where its stock was taken out", stated)
        yield row.train, line


def cancellations(run: Run) -> Iterator[tuple[str, str]]:
    """Each train that lost legs, in the order in which they were due, and which it lost."""
    lost, hosts = portions(run), orphans(run)
    due = {(c.train, c.step): c.planned_departure or 0 for c in (run.calls if lost else ())}

    def begins(train: str) -> int:
        return due.get((train, next(p.first for p in lost[train] if p.cancelled)), 0)

    for train in sorted(lost, key=begins):
        unbrought = train in hosts and lost[train][0].cancelled
        why = f", as {hosts[train]} does not bring its stock" if unbrought else ""
        yield train, _legs(run, train, lost[train]) + why


def _legs(run: Run, train: str, own: Sequence[Portion]) -> str:
    ways = (f"from {place(run, train, p.first)} to {place(run, train, p.last)}" for p in own if p.cancelled)
    return "all the way " * (len(own) == 1) + " and ".join(ways)


def _withdrawals(run: Run) -> Iterator[Line]:
    """One that gave way to another for the same train is left to the list of decisions."""
    for decision in run.rows("decisions"):
        if chosen := choice(decision):
            news = decision.news.split("; ")
            why = f", on learning: {news[0]}" * bool(news[0]) + f" (and {len(news) - 1} more)" * (
                len(news) > 1
            )
            for measure in chosen.withdrawn:
                if all(made.train != measure.train for made in chosen.made):
                    when = f": withdrawn at {clock(decision.time)}{why}"
                    yield TrainName(measure.train), " was ", *intention(measure), when


def _wrong_line(run: Run) -> Iterator[Line]:
    found = []
    for stretch in stretches(run) if any(closure.single_line for closure in closures(run)) else ():
        for first, last in stretch.wrong_line(run.scenario.network):
            start, end = stretch.rows[first], stretch.rows[last]
            way = f" from {start.station or start.block} to {end.station or end.block}"
            found.append((start.left or 0, stretch.train, way))
    return ((TrainName(train), f"{way} at {clock(time)}") for time, train, way in sorted(found))


def _held(run: Run) -> Iterator[Line]:
    missed = {(c.second, c.first, c.station) for c in run.rows("connections") if c.status == "missed"}
    for wait in sorted(filter(for_passengers(run), run.rows("waits")), key=lambda wait: wait.time):
        how = (
            f" for {duration(wait.seconds)} at {wait.station} until {clock(wait.time)}, for passengers from "
        )
        in_vain = (wait.train, wait.waited_for, wait.station) in missed
        yield TrainName(wait.train), how, TrainName(wait.waited_for), ", but in vain" * in_vain


def _missed(run: Run) -> Iterator[Line]:
    for row in run.rows("connections") if run.scenario.connections else ():
        if row.status == "missed":
            if row.arrival is None:
                why = "the first never arrived"
            elif row.departure is None:
                why = "the second never left"
            else:
                arrived, left = clock(row.arrival), clock(row.departure)
                why = f"the first arrived at {arrived}, and the second left at {left}"
            yield TrainName(row.first), " to ", TrainName(row.second), f" at {row.station}: {why}"


def closures(run: Run) -> list[Closure]:
    return [disruption for disruption in run.scenario.disruptions if isinstance(disruption, Closure)]


def may_strand(run: Run) -> bool:
    return any(closure.until is None for closure in closures(run))


def cost(run: Run) -> list[str]:
    """Its two parts, if any leg was not run."""
    s = run.summary
    if not s.cancelled_calls or s.cost is None:
        return []
    return [
        f"the cost is {weighted(s.cost)}: {figure(s.weighted_delay)} of delay, and "
        f"{figure(s.cost - s.weighted_delay)} for {plural(s.cancelled_calls, 'leg')} not run"
    ]


def waiting(run: Run) -> list[str]:
    """What waiting for the closures would cost. It is no bound, as a run need not wait."""
    shut, s = closures(run), run.summary
    if not shut:
        return []
    added, which = Counter(closure_delays(run.scenario)), "the closure" + "s" * (len(shut) > 1)
    total, endless = sum(added.values()), [closure.until is None for closure in shut]
    if all(endless):
        return [f"{which} cannot be waited out, so delay is not split into unavoidable and additional"]
    if not added:
        lines = [f"waiting for {which} would cost nothing, with each train alone on its timetabled route"]
    else:
        lines = [
            f"waiting for {which} would add {weighted(total)}, even with each train alone on its timetabled "
            f"route: {_shares(added)}"
        ]
    if any(endless):
        lines.append("that leaves out the calls beyond a closure without end")
    ways = [way for way, used in (("rerouting", s.reroutes), ("measures", run.rows("measures"))) if used]
    if ways and not s.stranded and (s.cost or 0) < total + s.unavoidable_delay and added:
        lines.append(f"with {' and '.join(ways)}, the run cost less than such waiting")
    return lines


def _shares(added: Counter[str]) -> str:
    """Names may be numbers, so each is called a train."""
    if len(added) == 1:
        return f"all of it to train {next(iter(added))}"
    shares = [f"{figure(minutes)} to train {train}" for train, minutes in added.most_common(MOST_NAMED)]
    if rest := added.most_common()[MOST_NAMED:]:
        shares.append(f"{figure(sum(minutes for _, minutes in rest))} to {plural(len(rest), 'other')}")
    return f"{', '.join(shares[:-1])} and {shares[-1]}"
