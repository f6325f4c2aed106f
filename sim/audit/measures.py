"""Are the run's measures the scenario's, and can each be carried out?"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from scenarios.clock import clock
from scenarios.disruptions import Breakdown, Closure
from scenarios.network import Network
from sim.audit.finding import Finding
from sim.audit.folder import Listed, Run
from sim.audit.timetable import Stage, Timetable


class Ending(NamedTuple):
    """A measure, placed in the steps of its trains."""

    listed: Listed
    step: int | None  # None if the train never starts.
    onto: int = 0  # In a turn, the step from which the second train is run,
    platform: str = ""  # and where stock with the railway to itself would turn.


def place_measures(run: Run, timetable: Timetable) -> tuple[list[Ending], list[Finding]]:
    """An ending for each measure, and a finding instead for one that the timetable has no room for."""
    placed = [_place(listed, timetable, run.scenario.network) for listed in run.measures]
    return [p for p in placed if isinstance(p, Ending)], [p for p in placed if isinstance(p, Finding)]


def check_authority(run: Run, timetable: Timetable, orphans: Collection[str]) -> Iterator[Finding]:
    """`orphans` are the portions whose trains the measures keep away. They are cancelled as if stated."""
    stated = set()
    for measure in run.scenario.measures:
        first = _stops(timetable.routes[measure.train], measure.at)[measure.visit - 1 :][:1] == [0]
        at, visit = ("", 1) if first or not measure.at else (measure.at, measure.visit)
        stated.add((measure.train, at, visit, measure.into))
    listed = {(each.train, each.station, each.visit, each.into): each for each in run.measures}
    for train, at, visit, into in sorted(stated - listed.keys()):
        yield Finding(
            "measure", train, f"{_describe(at, visit, into)} in the scenario, but not in measures.csv."
        )
    given = stated | {(train, "", 1, "") for train in orphans}
    blocked = any(isinstance(disruption, Closure | Breakdown) for disruption in run.scenario.disruptions)
    for key, each in listed.items():
        what = _describe(each.station, each.visit, each.into)
        if key not in given and not run.may_cancel:
            yield Finding("measure", each.train, f"{what}, though the dispatcher may not choose measures.")
        elif key not in given and not blocked:
            yield Finding("measure", each.train, f"{what}, though no closure or breakdown calls for that.")
        elif (key in given) != (each.decided is None):
            source = "the scenario states that" if key in stated else "that follows from another measure"
            whose = source if key in given else "it does not say when that was decided"
            yield Finding("measure", each.train, f"{what}, and `decided` is wrong: {whose}.")
        if each.kind != ("turn" if each.into else "cancel"):
            yield Finding("measure", each.train, f"{what}, which is not of the kind {each.kind!r}.")


def _describe(station: str, visit: int, into: str) -> str:
    if not station:
        return "is cancelled"
    where = f"at {station}" if visit == 1 else f"at its stop {visit} at {station}"
    return f"turns into {into} {where}" if into else f"ends {where}"


def _stops(route: Sequence[Stage], station: str) -> list[int]:
    return [index for index, stage in enumerate(route) if stage.call == "stop" and stage.station == station]


def _place(listed: Listed, timetable: Timetable, network: Network) -> Ending | Finding:
    if not listed.station and not listed.into:
        return Ending(listed, None)
    what = _describe(listed.station, listed.visit, listed.into)
    stops = _stops(timetable.routes[listed.train], listed.station)
    if not 1 <= listed.visit <= len(stops):
        return Finding("turn" if listed.into else "measure", listed.train, f"{what}, but has no such stop.")
    step = stops[listed.visit - 1]
    if not listed.into:
        return Ending(listed, step)
    if not step:
        return Finding("turn", listed.train, f"{what}, where it starts.")

    inward, outward = timetable.routes[listed.train], timetable.routes[listed.into]
    fault = f"{listed.into} does not leave from a stop there"
    for onto in _stops(outward[:-1], listed.station):
        if (outward[onto].due or 0) < inward[step].arrival:
            fault = f"{listed.into} is due to leave before it arrives at {clock(inward[step].arrival)}"
        elif platform := _platform(inward[step - 1 : step + 1], outward[onto : onto + 2], network):
            return Ending(listed, step, onto, platform)
        else:
            fault = "no platform with crossovers lets it leave the other way"
    return Finding("turn", listed.train, f"{what}, but {fault}.")


def _platform(inward: Sequence[Stage], outward: Sequence[Stage], network: Network) -> str:
    """The arriving train's own if that will do, or else the leaving train's, or the station's first."""
    (before, arrives), (leaves, after) = inward, outward
    own = [network.blocks[arrives.block], network.blocks[leaves.block]]
    for block in [*own, *network.station_blocks.get(arrives.station, ())]:
        way_in = network.links.get((before.block, block.name))
        way_out = network.links.get((block.name, after.block))
        fit = block.crossovers and arrives.admits(block) and leaves.admits(block)
        if fit and way_in and way_out and way_in.enters_by == way_out.leaves_by:
            return block.name
    return ""
