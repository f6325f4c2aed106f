"""A scenario made from a published timetable, with an account of how."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from scenarios import limits
from scenarios.clock import clock, duration
from scenarios.conflicts import timetable_conflicts
from scenarios.files.faults import NOWHERE, Place
from scenarios.files.folders import contents, cut_short, staged, writing
from scenarios.files.layout.parts import Line, Station
from scenarios.files.saving import FILES, write_files
from scenarios.importing.circulation import Circulation
from scenarios.importing.coupling import Coupling
from scenarios.importing.findings import as_text, findings
from scenarios.importing.handover import hand_over
from scenarios.importing.inference import Railway
from scenarios.importing.itineraries import Margins, itineraries
from scenarios.importing.junctions import pieces_and_rings
from scenarios.importing.likely import likely_railway
from scenarios.importing.mending import mend
from scenarios.importing.overrides import Overrides, as_overrides
from scenarios.importing.passing import choose_passing_times
from scenarios.importing.published import Published
from scenarios.importing.topology import Topology
from scenarios.importing.transfers import connections_of
from scenarios.scenario import Scenario

Tracks = Literal["likely", "fewest"]
MARGINS = Margins(supplement=0.05, release=5, turnaround=180)
DECIMALS = 6  # Of a position's degrees: about 10 cm.


@dataclass(frozen=True, repr=False)
class Imported:
    """A timetable made into a scenario, with what had to be inferred and mended."""

    scenario: Scenario
    """The railway and its trains, ready to run."""
    inferred: list[str]
    """What was inferred, in a few lines of text."""
    notes: dict[str, list[str]]
    """Each finding, with its cases."""
    tracks: str
    """The inferred tracks, as the text of a file of overrides."""

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the scenario, notes.txt and tracks.yaml into a new or empty folder."""
        check_empty(folder := Path(folder))
        example = "disruptions:\n  - {random_delay: {share: 0.1, mean: 5}}".replace("\n", "\n# ")
        text = as_text([("Inferred", self.inferred), *findings(self.notes)])
        with staged(folder, last=FILES[0]) as draft:
            write_files(self.scenario, draft, every_weight=False)
            with (draft / FILES[0]).open("a", encoding="utf-8") as file:
                if not self.scenario.disruptions:
                    file.write(f"# To disrupt it, take the # off these lines:\n# {example}\n")
            (draft / "notes.txt").write_text(text, encoding="utf-8")
            for name, text in {"tracks.yaml": self.tracks, **self._more_files()}.items():
                (draft / name).write_text(text, encoding="utf-8")
        return folder / FILES[0]

    def _more_files(self) -> dict[str, str]:
        return {}


def check_empty(folder: Path) -> None:
    """An earlier import may have been edited, so it is replaced only if its save was cut short."""
    with writing(folder):
        ours = (*FILES, "notes.txt", "tracks.yaml", "fit.csv") if cut_short(folder, FILES[0]) else ()
        if os.path.lexists(folder) and not (folder.is_dir() and all(n in ours for n in contents(folder))):
            raise Place(str(folder)).error(
                "This exists, and is not an empty folder.", "Give a new or empty folder."
            )


def infer(
    published: Published,
    overrides: Path | None,
    margins: Margins,
    *,
    tracks: Tracks = "likely",
    turnarounds: bool = True,
) -> Imported:
    notes, services = published.notes, mend(published)
    if not services:
        raise NOWHERE.error(f"No train in {published.source} has times at two stations.", "Check its times.")
    known = Overrides(overrides, published)
    listed = {trip.name: number for number, trip in enumerate(published.trips)}
    coupling = Coupling(sorted(services, key=lambda service: listed.get(service.name, len(listed))), notes)
    topology = Topology(coupling.trains, published.positions, known.rows)
    known.read_lines(topology)
    stock = Circulation(services, coupling, published, known.turnarounds)
    if turnarounds and not published.all_linked:
        stock.infer(topology, margins.turnaround)
    runs = itineraries(coupling.trains, topology, margins)
    hand_over(runs, stock, margins, notes, sidings=turnarounds)
    choose_passing_times(runs, margins.release)
    railway = Railway(runs, known, margins.release)
    if tracks == "likely":
        railway = likely_railway(railway, runs, known, margins.release, notes)
    steps = sum(len(run.halts) for run in runs) + sum(railway.blocks_run(run) for run in runs)
    if steps > limits.MOST_STEPS:
        cause = f"The trains would have {steps:,} steps, and the most is {limits.MOST_STEPS:,}."
        raise NOWHERE.error(cause, "Import fewer routes or hours.")
    network = railway.network()
    scenario = Scenario(
        published.name,
        network,
        railway.trains(),
        release=margins.release,
        description=f"Imported from {published.source}, with inferred tracks",
        positions={
            name: (round(north, DECIMALS), round(east, DECIMALS))
            for name, (north, east) in published.positions.items()
            if name in network.station_blocks
        },
    )
    pieces, closing = pieces_and_rings(railway.lines.values())
    if pieces > 1:
        notes.add(
            "The railway is in pieces, so check that each station has one spelling", f"{pieces} networks"
        )
    for line in closing:
        notes.add(
            "Lines that close a ring. If one is really the same track, state its `neighbours`", line.name
        )
    for case in railway.off_their_side():
        notes.add("Put on an extra or the opposite track, as they overtake or run seconds apart", case)
    for case in railway.crossovers_kept:
        notes.add("Crossovers kept, as trains need them. If not, state the tracks of the lines there", case)
    for c in timetable_conflicts(scenario):
        case = f"{c.first} and {c.second} at {clock(c.time)} in {c.resource}, by {duration(c.seconds)}"
        if scenario.network.blocks[c.resource].crossovers:
            notes.add("Conflicts that remain, as the stated tracks or blocks are too few", case)
        else:
            notes.add("Conflicts that remain, as trains cannot pass at a station without crossovers", case)
    transfers = [coupling.transfer(transfer) for transfer in published.transfers]
    scenario = replace(scenario, connections=connections_of(transfers, scenario, notes))
    stations = (station for station in railway.stations.values() if not railway.is_shared(station))
    laid = as_overrides(stations, railway.lines.values())
    return Imported(scenario, list(_inferred(scenario, railway, topology, margins)), notes.cases, laid)


def _inferred(scenario: Scenario, railway: Railway, topology: Topology, margins: Margins) -> Iterator[str]:
    def widths(places: Iterable[Station | Line]) -> str:
        counts = Counter(min(3, len(place.tracks)) for place in places)
        one, two, more = (f"{counts[width]:,}" for width in (1, 2, 3))
        return f"{counts.total():,} ({one} with one track, {two} with two, {more} with more)"

    yield f"trains: {len(scenario.trains):,}, with {len(scenario.duties):,} sets of rolling stock"
    yield f"stations: {widths(railway.stations.values())}"
    yield f"lines between them: {widths(railway.lines.values())}"
    yield f"blocks: {len(scenario.network.blocks):,}, released after {margins.release} s, and no switches"
    yield f"legs that pass other stations without a call: {topology.skipping:,}"
    yield (
        f"least times: the published ones less {100 * margins.supplement:g}%, "
        f"and at least {duration(2 * margins.release)} less for a run"
    )
    if len(scenario.duties) < len(scenario.trains):
        yield f"least turnaround: {duration(margins.turnaround)}, or less where the timetable has less"
