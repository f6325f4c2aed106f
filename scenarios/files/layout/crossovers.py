"""What a timetable may not ask of a station without crossovers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from scenarios.clock import clock
from scenarios.files.draft import Draft, DraftTrain
from scenarios.files.faults import Faults, Place
from scenarios.network import End, Link
from scenarios.scenario import Scenario

_OR_ALLOW = "or remove `crossovers: no` from the station."


def check_moves(draft: Draft, faults: Faults) -> None:
    """A train that crosses over or reverses there loses its steps, so that the fault is reported once."""
    if not (stations := {block.name: block.station for block, _ in draft.blocks if not block.crossovers}):
        return
    links = {(link.source, link.target): link for link, _ in draft.links}
    trains = (entry.train for entry in draft.trains if len(entry.train.steps) > 1)
    last = {train.name: links.get((train.steps[-2].block, train.steps[-1].block)) for train in trains}
    for index, entry in enumerate(draft.trains):
        if fault := next(_bad_moves(entry, last.get(entry.train.continues), stations, links), None):
            faults.add(*fault)
            draft.trains[index] = DraftTrain(replace(entry.train, steps=()), entry.place)


def _bad_moves(
    entry: DraftTrain, came: Link | None, stations: Mapping[str, str], links: Mapping[tuple[str, str], Link]
) -> Iterator[tuple[Place, str, str]]:
    name, blocks = entry.train.name, (step.block for step in entry.train.steps)
    for index, (source, target) in enumerate(pairwise(blocks)):
        link, station = links.get((source, target)), stations.get(source) or stations.get(target)
        place = entry.step_places[index + (source not in stations)]
        if station and not link:
            cause = f"Train {name!r} needs a crossover at {station!r}, from {source!r} to {target!r}."
            yield place, cause, f"Let it run straight through, with one `track` and `line_track`, {_OR_ALLOW}"
        elif source in stations and link and came and came.enters_by == link.leaves_by:
            cause = f"Train {name!r} reverses at {station!r}, which has no crossovers."
            yield place, cause, f"Turn it elsewhere, {_OR_ALLOW}"
        came = link


class _Stay(NamedTuple):
    arrives: int
    leaves: int
    enters_by: End
    train: str
    place: Place


def check_order(scenario: Scenario, draft: Draft, faults: Faults) -> None:
    """Trains that run through on one track can neither overtake nor meet."""
    for block, stays in _stays(scenario, draft).items():
        station = scenario.network.blocks[block].station
        standing = min(stays)
        for stay in sorted(stays)[1:]:
            meets = stay.enters_by != standing.enters_by and stay.arrives < standing.leaves
            if meets or (standing.arrives < stay.arrives and stay.leaves < standing.leaves):
                cause = (
                    f"Train {stay.train!r} {'meets' if meets else 'overtakes'} {standing.train!r} "
                    f"at {station!r} at {clock(stay.arrives)}, but both must use {block!r}."
                )
                faults.add(stay.place, cause, f"Let them pass elsewhere, {_OR_ALLOW}")
            standing = max(standing, stay, key=lambda each: each.leaves)


def _stays(scenario: Scenario, draft: Draft) -> dict[str, list[_Stay]]:
    network, stays = scenario.network, defaultdict(list)
    if all(block.crossovers for block in network.blocks.values()):
        return {}
    places = {entry.train.name: entry.step_places for entry in draft.trains}
    for duty in scenario.duties:
        route = iter(duty.route)
        for train in duty.trains:
            due = [next(route).due or 0 for _ in train.steps]
            for index, step in enumerate(train.steps[1:-1], 1):
                if not network.blocks[step.block].crossovers:
                    end = network.links[train.steps[index - 1].block, step.block].enters_by
                    arrives = max(
                        due[index - 1], due[index] - step.seconds if step.arrival is None else step.arrival
                    )
                    stays[step.block].append(
                        _Stay(arrives, due[index], end, train.name, places[train.name][index])
                    )
    return stays
