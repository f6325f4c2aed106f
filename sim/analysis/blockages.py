"""Measures, connections and closures in a planner's words, for the account and the report."""

import json
from collections.abc import Iterator
from typing import NamedTuple

from scenarios import Closure
from scenarios.clock import clock
from scenarios.places import listed
from sim.analysis.coupling import orphans
from sim.analysis.places import Places
from sim.analysis.service import for_passengers
from sim.analysis.stretches import Portion, place, served_portions, stretches
from sim.analysis.words import Line, TrainName, lasting, moment, plural, split, weighted
from sim.record.figures import closure_delays
from sim.record.measures import MeasureRow
from sim.record.run import Run
from sim.record.tables import DecisionRow

UNPRICED = (
    "but that gives no credit for trains saved from stranding, as a stranded train's lost stops are free"
)


class Told(NamedTuple):
    """A measure as decisions.csv has it."""

    train: str
    station: str
    into: str


class Choice(NamedTuple):
    """The measures of one decision."""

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
    """Whether the dispatcher chose or withdrew any measure."""
    return any(map(choice, run.rows("decisions")))


def intention(places: Places, measure: Told) -> Line:
    """What follows a train's name and "is" or "was"."""
    station = places.station(measure.station)
    if measure.into:
        return f"to turn at {station} into ", TrainName(measure.into)
    return (f"to end at {station}" if station else "to be cancelled",)


def sections(run: Run) -> list[tuple[str, list[Line]]]:
    """Headings, each with its lines, of which there may be none."""
    places = Places(run.scenario)
    return [
        ("Who was turned or ended short", [(TrainName(train), *line) for train, line in endings(run)]),
        ("What was cancelled", [(TrainName(train), " ", *line) for train, line in cancellations(run)]),
        ("Which measures were withdrawn", list(_withdrawals(run, places))),
        ("Who ran on the wrong line", list(_wrong_line(run, places))),
        ("Which connections were held", list(_held(run, places))),
        ("Which connections were missed", list(_missed(run, places))),
    ]


def done(run: Run) -> list[str]:
    """The measures that took effect, in counts of trains and of legs."""
    s, rows, reached = run.summary, run.rows("measures"), _reached(run)
    turned = {row.train for row in rows if row.into and (row.train, row.station, row.time) in reached}
    lost, wrong = dict(cancellations(run)), {line[0] for line in _wrong_line(run, Places(run.scenario))}
    deeds = [f"turned {plural(len(turned), 'train')} back"] * bool(turned)
    if s.cancelled_calls:
        deeds.append(f"cancelled {plural(s.cancelled_calls, 'leg')} of {plural(len(lost), 'train')}")
    stated = [row.decided is None for row in rows]
    why = f", {'partly ' * (not all(stated))}as the scenario states" * any(stated)
    return [listed(deeds) + why] * bool(deeds) + [
        f"sent {plural(len(wrong), 'train')} past a closure on the other direction's track"
    ] * bool(wrong)


def _reached(run: Run) -> set[tuple[str, str, int]]:
    ended = (stretch.rows for stretch in (stretches(run) if run.rows("measures") else ()) if stretch.cut)
    return {(own[-1].train, own[-1].station, own[-1].entered) for own in ended}


def endings(run: Run) -> Iterator[tuple[str, Line]]:
    """Each train that a measure ends on its way, and what follows its name."""
    rows: list[MeasureRow] = run.rows("measures")
    reached, places = _reached(run), Places(run.scenario)
    for row in rows:
        if not row.station or (row.station, row.visit, row.into) == (place(run, row.train, 0), 1, ""):
            continue
        line: Line
        stated, station = ", as the scenario states" * (row.decided is None), places.station(row.station)
        if (row.train, row.station, row.time) not in reached:
            meant = intention(places, Told(row.train, row.station, row.into))
            line = " was ", *meant, stated, ", but never got there"
        elif row.into:
            line = f" turned at {station} at {moment(row.time)} into ", TrainName(row.into), stated
        else:
            line = f" ended at {station} at {moment(row.time)} and went out of service", stated
        yield row.train, line


def cancellations(run: Run) -> Iterator[tuple[str, Line]]:
    """Each train that lost legs, in the order in which they were due, and which it lost."""
    lost, hosts, places = served_portions(run), orphans(run), Places(run.scenario)
    due = {(c.train, c.step): c.planned_departure or 0 for c in (run.calls if lost else ())}

    def begins(train: str) -> int:
        return due.get((train, next(p.first for p in lost[train] if p.cancelled)), 0)

    for train in sorted(lost, key=begins):
        own = lost[train]
        ways = (_way(*termini(run, places, train, portion)) for portion in own if portion.cancelled)
        unbrought = train in hosts and own[0].cancelled
        why = (", as ", TrainName(hosts[train]), " does not bring its stock") if unbrought else ()
        yield train, ("all the way " * (len(own) == 1) + " and ".join(ways), *why)


def termini(run: Run, places: Places, train: str, portion: Portion) -> tuple[str, str]:
    """The first and the last station of a portion. One that has none lies between two."""
    ends = [places.ends(s.block) for s in run.scenario.trains[train].steps[portion.first : portion.last + 1]]
    stations = [at[0] for at in ends if len(at) == 1] or [end or "the open line" for end in ends[0]]
    return places.station(stations[0]), places.station(stations[-1])


def _way(first: str, last: str) -> str:
    return f"from {first} and back" if first == last else f"from {first} to {last}"


def _withdrawals(run: Run, places: Places) -> Iterator[Line]:
    """One that gave way to another for the same train is left to the list of decisions."""
    for decision in run.rows("decisions"):
        if chosen := choice(decision):
            news, *more = decision.news.split("; ")
            why = f", on learning: {places.reword(news)}" * bool(news) + f" (and {len(more)} more)" * bool(
                more
            )
            for measure in chosen.withdrawn:
                if all(made.train != measure.train for made in chosen.made):
                    when = f": withdrawn at {moment(decision.time)}{why}"
                    yield TrainName(measure.train), " was ", *intention(places, measure), when


def _wrong_line(run: Run, places: Places) -> Iterator[Line]:
    found = []
    for stretch in stretches(run) if any(closure.single_line for closure in closures(run)) else ():
        for first, last in stretch.wrong_line(run.scenario.network):
            start, end = stretch.rows[first], stretch.rows[last]
            way = _way(places.station(start.station), places.station(end.station))
            where = way if start.station and end.station else places.near(stretch.rows[first + 1].block)
            found.append((start.left or 0, stretch.train, where))
    return ((TrainName(train), f" {where} at {moment(time)}") for time, train, where in sorted(found))


def _held(run: Run, places: Places) -> Iterator[Line]:
    missed = {(c.second, c.first, c.station) for c in run.rows("connections") if c.status == "missed"}
    for wait in sorted(filter(for_passengers(run), run.rows("waits")), key=lambda wait: wait.time):
        how = f" for {lasting(wait.seconds)} at {places.station(wait.station)} until {moment(wait.time)}"
        in_vain = ", but in vain" * ((wait.train, wait.waited_for, wait.station) in missed)
        yield TrainName(wait.train), how, ", for passengers from ", TrainName(wait.waited_for), in_vain


def _missed(run: Run, places: Places) -> Iterator[Line]:
    for row in run.rows("connections") if run.scenario.connections else ():
        if row.status == "missed":
            if row.arrival is None:
                why = "the first never arrived"
            elif row.departure is None:
                why = "the second never left"
            else:  # Here the seconds may be what decides.
                arrived, left = clock(row.arrival), clock(row.departure)
                why = f"the first arrived at {arrived}, and the second left at {left}"
            yield (
                TrainName(row.first),
                " to ",
                TrainName(row.second),
                f" at {places.station(row.station)}: {why}",
            )


def closures(run: Run) -> list[Closure]:
    """The closures among the disruptions."""
    return [disruption for disruption in run.scenario.disruptions if isinstance(disruption, Closure)]


def may_strand(run: Run) -> bool:
    """Whether a closure never ends."""
    return any(closure.until is None for closure in closures(run))


def cost(run: Run) -> list[str]:
    """Its two parts in weighted minutes, if any leg was not run."""
    s = run.summary
    if not s.cancelled_calls or s.cost is None:
        return []
    delay, price = split(s.cost, s.weighted_delay)
    legs = plural(s.cancelled_calls, "leg")
    return [f"the cost is {weighted(s.cost)}: {delay} of delay, and {price} for {legs} not run"]


def waiting(run: Run) -> list[str]:
    """The weighted minutes that waiting for the closures would cost. It is no bound: a run need not wait."""
    shut, s = closures(run), run.summary
    endless, which = [closure.until is None for closure in shut], "the closure" + "s" * (len(shut) > 1)
    if all(endless):
        return []
    total = sum(closure_delays(run.scenario).values())
    amount = f"cost {weighted(total)}" if total else "cost nothing"
    lines = [f"simply waiting for {which} to end would {amount}, even if no train hindered another"]
    if any(endless):
        lines.append("that leaves out the stops beyond a closure that never ends")
    if (s.reroutes or run.rows("measures")) and not s.stranded and total:
        lines[0] += "; this run cost less" * ((s.cost or 0) < total + s.unavoidable_delay)
    return lines


def waiting_shares(run: Run) -> list[Line]:
    """The weighted minutes that each train would lose by waiting for the closures, the most first."""
    added = closure_delays(run.scenario) if closures(run) else {}
    ranked = sorted(added, key=lambda train: -added[train])
    return [(TrainName(train), f" would lose {weighted(added[train])}") for train in ranked]
