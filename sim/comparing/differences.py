"""How runs differ in what they were given, and why their figures may not compare."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from scenarios import Connection, Measure
from scenarios.clock import clock, duration
from scenarios.disruptions import Disruption
from scenarios.draws import definite
from sim.analysis.places import Places
from sim.analysis.words import called, plural, text
from sim.comparing.costs import price
from sim.comparing.totals import prices_differ
from sim.engine.news import extent
from sim.options import Options
from sim.record.run import Run
from sim.report.outcome import setting

Line = tuple[str, list[str]]  # What differs, and how each run has it.


def options(runs: Sequence[Run]) -> list[Line]:
    """An option that a run's version lacked is at its default, which does what that version did."""
    given = [vars(Options()) | run.summary.options for run in runs]
    by_key = {key: [each.get(key) for each in given] for own in given for key in own}
    return [
        (key.replace("_", "-"), ["none" if value in (None, {}) else setting(value) for value in values])
        for key, values in by_key.items()
        if any(value != values[0] for value in values)
    ]


def disruptions(runs: Sequence[Run]) -> list[Line]:
    lists = [definite(run.scenario) for run in runs]
    named = _unshared(runs, lists, _disruption)
    counts = Counter(words for words, _ in named)
    # Two may differ in nothing that a planner's words tell, such as the block within a line.
    exact = _unshared(runs, lists, lambda _, disruption: extent(disruption))
    return [
        (words + f" ({blocks})" * (counts[words] > 1), cells)
        for (words, cells), (blocks, _) in zip(named, exact, strict=True)
    ]


def measures(runs: Sequence[Run]) -> list[Line]:
    return _unshared(runs, [run.scenario.measures for run in runs], _measure)


def connections(runs: Sequence[Run]) -> list[Line]:
    return _unshared(runs, [run.scenario.connections for run in runs], _connection)


def _unshared(
    runs: Sequence[Run], lists: Sequence[Iterable[Hashable]], words: Callable[[Places, Any], str]
) -> list[Line]:
    counts, places = [Counter(each) for each in lists], [Places(run.scenario) for run in runs]
    owners = {item: own for own, count in zip(places, counts, strict=True) for item in count}
    return [
        (words(own, item), [{0: "no", 1: "yes"}.get(count[item], f"{count[item]} times") for count in counts])
        for item, own in owners.items()
        if len({count[item] for count in counts}) > 1
    ]


def _disruption(places: Places, disruption: Disruption) -> str:
    words = [text(places.happening(disruption))]
    if disruption.known_at is not None:
        words.append(f"known at {clock(disruption.known_at)}")
    if disruption.estimate is not None:
        words.append(f"estimated at {duration(disruption.estimate)}")
    return ", ".join(words)


def _measure(places: Places, measure: Measure) -> str:
    at = places.station(measure.at) + f" (stop {measure.visit})" * (measure.visit > 1)
    if measure.into:
        return f"turn {called(measure.train)} at {at} into {called(measure.into)}"
    return f"cancel {called(measure.train)}" + f" from {at}" * bool(at)


def _connection(places: Places, each: Connection) -> str:
    times = f"change {duration(each.change)}, wait {duration(each.wait)}"
    return f"{called(each.first)} to {called(each.second)} at {places.station(each.at)}, {times}"


def cautions(runs: Mapping[str, Run]) -> Iterator[str]:
    (reference, first), *others = runs.items()
    for name, run in others:
        if parts := _scenario_parts(first, run):
            yield f"The scenario of {name} differs from that of {reference}, in its {' and '.join(parts)}."
        if unshared := first.scenario.trains.keys() ^ run.scenario.trains.keys():
            yield (
                f"Only one of {reference} and {name} has {_some(sorted(unshared))}. Such trains count in the "
                "figures, but neither gain nor lose."
            )
    if prices_differ(list(runs.values())):
        prices = ", ".join(f"{price(run):g} in {name}" for name, run in runs.items())
        yield (
            f"The runs put different prices on a leg that is not run: missed-call is {prices}. Each cost "
            "is at its run's own price, so compare the cost at the first run's price."
        )
    for name, run in runs.items():
        if stranded := list(run.summary.stranded_trains):
            yield (
                f"{name} stranded {_some(stranded)}. The calls that a stranded train misses cost nothing, so "
                "this run's cost is too low to compare, and such trains neither gain nor lose."
            )
    if len(versions := dict.fromkeys(run.summary.version for run in runs.values())) > 1:
        yield f"The runs are of different versions of turnout: {', '.join(versions)}."


def _scenario_parts(first: Run, other: Run) -> list[str]:
    parts = {"network": "layout", "trains": "timetable", "release": "`release`", "wait_at": "`wait_at`"}
    return [
        words for key, words in parts.items() if getattr(first.scenario, key) != getattr(other.scenario, key)
    ]


def _some(trains: list[str]) -> str:
    return f"{plural(len(trains), 'train')} ({', '.join(trains[:5])}{', ...' * (len(trains) > 5)})"
