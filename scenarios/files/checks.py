"""Checking that the parts of a railway fit together, whichever form they were written in."""

from collections.abc import Mapping
from itertools import pairwise

from scenarios.clock import clock
from scenarios.files.draft import Draft, DraftTrain
from scenarios.files.faults import Faults, nearest
from scenarios.files.portions import check_portions
from scenarios.network import Block, Link, Network
from scenarios.timetable import Train

_MOST_GUESSES = 20  # Each searches the name of every train.


def assemble(draft: Draft, faults: Faults) -> tuple[Network, dict[str, Train]]:
    """The network and trains, which are fit to run only if no fault was found."""
    blocks = _blocks(draft, faults)
    network = Network(blocks, _links(draft, blocks, faults))
    trains: dict[str, DraftTrain] = {}
    for entry in draft.trains:
        if trains.setdefault(entry.train.name, entry) is not entry:
            faults.add(entry.place, f"Train {entry.train.name!r} is defined twice.", "Rename one of them.")
        else:
            _check_route(entry, network, faults)
            _check_times(entry, faults)
    if not trains:
        faults.add(draft.place, "There are no trains.", "Add at least one.")
    _check_duties(trains, faults)
    if not faults:
        check_portions(trains, network, faults)
    return network, {name: entry.train for name, entry in trains.items()}


def _blocks(draft: Draft, faults: Faults) -> dict[str, Block]:
    blocks: dict[str, Block] = {}
    for block, place in draft.blocks:
        if blocks.setdefault(block.name, block) is not block:
            faults.add(place, f"Block {block.name!r} is defined twice.", "Rename or remove one of them.")
        if block.kind == "line" and block.station:
            remedy = "Leave its station empty, or make it a platform, track or yard."
            faults.add(place, f"Line block {block.name!r} has a station.", remedy)
        if block.kind != "line" and not block.station:
            remedy = "Name its station, or make it a line block."
            faults.add(place, f"The {block.kind} {block.name!r} has no station.", remedy)
    return blocks


def _links(draft: Draft, blocks: Mapping[str, Block], faults: Faults) -> dict[tuple[str, str], Link]:
    links: dict[tuple[str, str], Link] = {}
    for link, place in draft.links:
        for name in (link.source, link.target):
            if name not in blocks:
                faults.unknown(place, "block", name, blocks)
        if link.source == link.target:
            faults.add(place, f"The link leads from {link.source!r} to itself.", "Link two different blocks.")
        if links.setdefault((link.source, link.target), link) is not link:
            cause = f"A second link leads from {link.source!r} to {link.target!r}."
            faults.add(place, cause, "Remove it, or put a block on one path to tell the two apart.")
        for switch in link.switches:
            if switch in blocks:
                faults.add(place, f"Switch {switch!r} has the name of a block.", "Rename one of them.")
        if len(set(link.switches)) < len(link.switches):
            faults.add(place, "The link lists a switch twice.", "List each switch once.")
    return links


def _check_route(entry: DraftTrain, network: Network, faults: Faults) -> None:
    previous = ""
    for step, place in zip(entry.train.steps, entry.step_places, strict=True):
        known = step.block in network.blocks
        if step.block and not known:
            faults.unknown(place, "block", step.block, network.blocks)
        elif known and previous and (previous, step.block) not in network.links:
            onward = ", ".join(target for source, target in network.links if source == previous)
            remedy = f"Add the link, or go on to one of: {onward}." if onward else "Add the link."
            faults.add(place, f"No link leads from {previous!r} to {step.block!r}.", remedy)
        previous = step.block if known else ""


def _check_times(entry: DraftTrain, faults: Faults) -> None:
    times = [
        (time, place)
        for step, place in zip(entry.train.steps, entry.step_places, strict=True)
        for time in (step.arrival, step.departure)
        if time is not None
    ]
    for (earlier, _), (later, place) in pairwise(times):
        if later < earlier:
            cause = (
                f"Train {entry.train.name!r} runs backwards in time: {clock(later)} follows {clock(earlier)}."
            )
            faults.add(place, cause, "Correct the time. After midnight, count on from 24:00.")


def _check_duties(trains: Mapping[str, DraftTrain], faults: Faults) -> None:
    successor: dict[str, str] = {}
    for name, entry in trains.items():
        if not (other := entry.train.continues):
            continue
        if other not in trains:
            match = nearest(other, trains) if len(faults) < _MOST_GUESSES else None
            hint = f"Did you mean {match!r}? If not, add" if match else "Add"
            remedy = f"{hint} that train, or remove `continues` from {name!r}."
            faults.add(entry.place, f"There is no train {other!r} to continue.", remedy)
        elif successor.setdefault(other, name) != name:
            cause = f"Trains {successor[other]!r} and {name!r} both continue {other!r}."
            faults.add(entry.place, cause, "Only one train can take over its rolling stock.")
        else:
            _check_handover(trains[other].train, entry, faults)

    # Chains are followed from their heads first, so that whatever is left over lies on a cycle.
    followers, seen = set(successor.values()), set[str]()
    for name in sorted(trains, key=followers.__contains__):
        if name in seen:
            continue
        chain = [name]
        while (following := successor.get(chain[-1], name)) != name:
            chain.append(following)
        seen.update(chain)
        if name in followers:
            cause = f"Trains continue each other in a cycle: {', '.join([*chain, name])}."
            faults.add(trains[name].place, cause, "Remove `continues` from the one that runs first.")
        elif not trains[name].train.continues and _lacks_time([trains[member] for member in chain]):
            remedy = "Give it a departure, or an arrival where it starts."
            faults.add(trains[name].place, f"Nothing says when train {name!r} runs.", remedy)


def _check_handover(before: Train, entry: DraftTrain, faults: Faults) -> None:
    after = entry.train
    if not (before.steps and after.steps):
        return
    last, first, place = before.steps[-1], after.steps[0], entry.step_places[0]
    if last.block != first.block:
        cause = f"Train {after.name!r} starts in {first.block!r}, but {before.name!r} ends in {last.block!r}."
        faults.add(place, cause, "Start it where the train that it continues ends.")
    times = [time for step in before.steps for time in (step.arrival, step.departure)]
    arrives = max((time for time in times[:-1] if time is not None), default=None)
    if arrives is not None and first.departure is not None and first.departure < arrives:
        cause = (
            f"Train {after.name!r} departs at {clock(first.departure)}, but continues {before.name!r}, "
            f"which runs until {clock(arrives)}."
        )
        faults.add(place, cause, "Correct the time, or continue an earlier train.")


def _lacks_time(chain: list[DraftTrain]) -> bool:
    if any(entry.misread or not entry.train.steps for entry in chain):
        return False
    steps = [step for entry in chain for step in entry.train.steps]
    return steps[0].arrival is None and all(step.published_departure is None for step in steps)
