"""Who was held or rerouted, and how delay spread, for the account and the report."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import filterfalse

from scenarios.places import listed
from sim.analysis import blockages
from sim.analysis.coupling import for_stock
from sim.analysis.places import Places
from sim.analysis.propagation import Reach, reaches
from sim.analysis.routes import rerouted
from sim.analysis.service import for_passengers, worst_resources
from sim.analysis.words import Line, Place, TrainName, lasting, moment, plural
from sim.record.run import Run

MOST_ROOTS, MOST_HOTSPOTS = 3, 3


def details(run: Run) -> list[tuple[str, list[Line]]]:
    """Headings, each with its lines, of which there may be none."""
    places = Places(run.scenario)
    reroutes: list[Line] = [
        (TrainName(row.train), " ", rerouted(places, row)) for row in run.rows("reroutes")
    ]
    return [
        *blockages.sections(run),
        ("Who was held", list(_holds(run, places))),
        ("Who was rerouted", reroutes),
        ("How delay spread", [_spread(places, reach) for reach in reaches(run)[:MOST_ROOTS] if reach.trains]),
        ("What trains waited for most", _hotspots(run, places)),
    ]


def stranded(run: Run) -> list[Line]:
    """Each stranded train, with the reason."""
    places = Places(run.scenario)
    return [
        (TrainName(train), f": {places.reword(why)}") for train, why in run.summary.stranded_trains.items()
    ]


def _holds(run: Run, places: Places) -> Iterator[Line]:
    """The longest first. Those for a connection have a heading of their own."""
    stock = for_stock(run)
    for wait in sorted(filterfalse(for_passengers(run), run.rows("waits")), key=lambda wait: -wait.seconds):
        why = (" to join it" if wait.block else " to bring its stock") * stock(wait)
        block = wait.block or run.scenario.trains[wait.train].steps[0].block * stock(wait)
        where = Place(places.near(block), [block]) if block else "before its start"
        how = TrainName(wait.train), f" for {lasting(wait.seconds)} ", where, f" until {moment(wait.time)}"
        yield *how, ", waiting for ", places.cause(wait.waited_for), why


def _spread(places: Places, reach: Reach) -> Line:
    kinds = {
        "lost directly": reach.primary_minutes,
        "as knock-on": reach.knock_on_minutes,
        "on detours": reach.detour_minutes,
    }
    lost = listed([f"{lasting(60 * minutes)} {how}" for how, minutes in kinds.items() if minutes > 0])
    whom = plural(reach.trains, "train") + f" at {plural(reach.stations, 'station')}" * bool(reach.stations)
    return (
        places.root(reach.root),
        f" affected {whom} until {moment(reach.restored or 0)}",
        f": {lost}" * bool(lost),
    )


def _hotspots(run: Run, places: Places) -> list[Line]:
    """Blocks that a planner would not tell apart count as one."""
    minutes, names = defaultdict[str, float](float), defaultdict[str, list[str]](list)
    for hotspot in worst_resources(run):
        minutes[words := places.what([hotspot.resource])] += hotspot.minutes
        names[words].append(hotspot.resource)
    worst = sorted(minutes, key=lambda words: -minutes[words])[:MOST_HOTSPOTS]
    return [(Place(words, names[words]), f": {lasting(60 * minutes[words])}") for words in worst]
