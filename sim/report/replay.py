"""What the page's script needs to replay a run. Blocks and trains go by their numbers in the scenario."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from scenarios import Breakdown, Closure, Scenario, Slow
from scenarios.clock import clock
from scenarios.draws import definite
from scenarios.network import Network
from scenarios.single_line import with_wrong_lines
from sim.analysis.places import Places
from sim.analysis.stretches import Stretch, stretches
from sim.record.run import Run
from sim.record.tables import MovementRow, WaitRow
from sim.report.opening import opening
from sim.report.schematic import schematic
from sim.report.topology import ENDS, Port

MOST_MOVEMENTS = 250_000  # About 2 MB.
LEAD = 900  # Seconds that a cut replay shows before the delay that it is about.
LEAST_HOLD = 30  # Seconds. A shorter wait is not marked.


def replay(run: Run) -> dict[str, Any]:
    scenario, movements = run.scenario, run.rows("movements")
    numbers = {name: number for number, name in enumerate(scenario.network.blocks)}
    start, until = _hours(run)
    as_run, whole = with_wrong_lines(scenario).network, stretches(run)
    places = Places(scenario)
    stops = _Stops(run, places)
    journeys: dict[str, list[dict[str, Any]]] = {name: [] for name in scenario.trains}
    for stretch in whole:
        rows = [r for r in stretch.rows if r.entered <= until and (r.left is None or r.left >= start)]
        if rows:
            late = _steps([(row.time, row.seconds) for row in stretch.delays])
            journey = {**_journey(as_run, rows, numbers), "late": late}
            journeys[stretch.train].append(journey | _notes(as_run, stretch, rows) | stops.of(rows))
    shown = sum(len(journey["ports"]) for own in journeys.values() for journey in own)
    return {
        "start": start,
        "until": until,
        "opening": opening(run, whole, start, until),
        "cut": shown < len(movements),
        "network": _network(scenario, places, numbers),
        "restrictions": list(_restrictions(scenario, places, numbers)),
        "trains": [{"name": name, "journeys": own} for name, own in journeys.items()],
    }


def _hours(run: Run) -> tuple[int, int]:
    """The whole run or, if that is too much, the stretch in which the most delay arose."""
    movements = run.rows("movements")
    entries = sorted(row.entered for row in movements) or [0]
    if len(entries) <= MOST_MOVEMENTS:
        last = max([entries[-1], *(row.left for row in movements if row.left is not None)])
        return entries[0], last + (LEAD if run.summary.stranded else 0)  # To show what strands the trains.
    losses = [(row.time, row.seconds) for row in run.rows("delays") if row.seconds > 0]
    firsts = range(0, len(entries) - MOST_MOVEMENTS, max(1, len(entries) // 200))
    spans = [(entries[i], entries[i + MOST_MOVEMENTS]) for i in [*firsts, len(entries) - MOST_MOVEMENTS - 1]]
    return max(spans, key=lambda span: sum(s for time, s in losses if span[0] + LEAD <= time <= span[1]))


class _Stops:
    """When trains stand against their will."""

    def __init__(self, run: Run, places: Places) -> None:
        self._places = places
        self._waits = defaultdict[tuple[str, str, int | None], list[WaitRow]](list)
        for wait in run.rows("waits"):
            self._waits[wait.train, wait.block, wait.time].append(wait)
        self._breakdowns = defaultdict[str, list[Breakdown]](list)
        for disruption in definite(run.scenario):
            if isinstance(disruption, Breakdown):
                self._breakdowns[disruption.train].append(disruption)

    def of(self, rows: Sequence[MovementRow]) -> dict[str, list[Any]]:
        """Each from a time until another. A hold has the train or closure that it waits longest for."""
        broken, held = [[each.start, each.until] for each in self._breakdowns[rows[0].train]], []
        for row in rows:
            waits = self._waits.get((row.train, row.block, row.left), [])
            if (seconds := sum(wait.seconds for wait in waits)) >= LEAST_HOLD:
                longest = max(waits, key=lambda wait: wait.seconds)
                held.append([longest.time - seconds, longest.time, self._places.cause(longest.waited_for)])
        return {key: stops for key, stops in (("broken", broken), ("held", held)) if stops}


def _network(scenario: Scenario, places: Places, numbers: dict[str, int]) -> dict[str, Any]:
    """A port is twice its block's number, plus one for the end B. `ports` has x and y for each."""
    network, phrases = scenario.network, dict[str, int]()
    drawn = schematic(network, scenario.positions)
    where = [places.where([b.name]) if b.station else places.near(b.name) for b in network.blocks.values()]

    def port(end: Port) -> int:
        return 2 * numbers[end[0]] + ENDS.index(end[1])

    return {
        "blocks": list(network.blocks),
        "kinds": "".join(
            "y" if b.kind == "yard" else "s" if b.station else "l" for b in network.blocks.values()
        ),
        "where": [phrases.setdefault(phrase, len(phrases)) for phrase in where],
        "phrases": list(phrases),
        "level": drawn.level,
        "mapped": drawn.mapped,
        "ports": [n for name in network.blocks for end in ENDS for n in _xy(drawn.ends[name, end])],
        "usual": [port(end) for a, b, usual in drawn.joins if usual for end in (a, b)],
        "unusual": [port(end) for a, b, usual in drawn.joins if not usual for end in (a, b)],
        "labels": [
            [places.station(label.name), *_xy(label.centre), *_xy(label.across)]
            for label in sorted(drawn.labels, key=lambda label: -label.tracks)
        ],
    }


def _xy(point: complex) -> tuple[int, int]:
    return round(100 * point.real), round(100 * point.imag)


def _restrictions(scenario: Scenario, places: Places, numbers: dict[str, int]) -> Iterator[dict[str, Any]]:
    """Closures and slow sections. A closed switch shows as the links over it."""
    for disruption in definite(scenario):
        if isinstance(disruption, Closure | Slow):
            names = disruption.resources if isinstance(disruption, Closure) else disruption.blocks
            ports = [2 * numbers[name] + end for name in names if name in numbers for end in (0, 1)]
            if switches := set(names) - numbers.keys():
                for link in scenario.network.links.values():
                    if switches.intersection(link.switches):
                        ends = (link.source, link.leaves_by), (link.target, link.enters_by)
                        ports += [2 * numbers[block] + ENDS.index(end) for block, end in ends]
            yield {
                "name": disruption.name,
                "where": places.where(names),
                "state": _state(disruption),
                "closed": isinstance(disruption, Closure),
                "start": disruption.start,
                "until": disruption.until,
                "ports": ports,
            }


def _state(restriction: Closure | Slow) -> str:
    single = isinstance(restriction, Closure) and restriction.single_line
    state = (
        "single-line working" if single else "closed" if isinstance(restriction, Closure) else "slow running"
    )
    return state if restriction.until is None else f"{state} until {clock(restriction.until)}"


def _journey(network: Network, rows: Sequence[MovementRow], numbers: dict[str, int]) -> dict[str, list[int]]:
    """The port by which it enters each block, and the times of its moves, each counted from the one before.

    A train that never leaves its last block has no time for that.
    """
    ports = []
    for index, row in enumerate(rows):
        if index and (link := network.links.get((rows[index - 1].block, row.block))):
            backwards = link.enters_by == "B"
        else:
            link = network.links.get((row.block, rows[index + 1].block)) if index + 1 < len(rows) else None
            backwards = link is not None and link.leaves_by == "A"
        ports.append(2 * numbers[row.block] + backwards)
    times = [row.entered for row in rows] + [row.left for row in rows[-1:] if row.left is not None]
    return {"ports": ports, "times": [b - a for a, b in zip([0, *times], times, strict=False)]}


def _notes(network: Network, stretch: Stretch, rows: Sequence[MovementRow]) -> dict[str, Any]:
    """The moves into blocks of the wrong line, and what a measure does in the last block."""
    notes: dict[str, Any] = {}
    wrong = [(a.block, b.block) in network.wrong_line for a, b in pairwise(rows)]
    if moves := [move for move, both in enumerate(pairwise(wrong), 1) if all(both)]:
        notes["wrong"] = moves
    if stretch.cut and rows[-1] is stretch.rows[-1]:
        notes["into"] = stretch.into
    return notes


def _steps(changes: list[tuple[int, int]]) -> list[int]:
    """Times, each followed by the change in lateness."""
    return [number for change in sorted(changes) for number in change]
