"""A scenario as a DISPLIB problem, with what the format cannot say of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from optimizer.displib.checks import check_problem
from optimizer.displib.files import load_problem
from optimizer.displib.operations import DUTY, are_whole, components, operations, scale_for, stays_of
from optimizer.displib.problem import Component, Operation, Problem
from optimizer.plan.graphs import Waiting
from optimizer.traffic.ways import Place
from scenarios import limits
from scenarios.disruptions import Breakdown, BreakdownAt, Closure, Slow
from scenarios.draws import definite, draw
from scenarios.errors import Fault, InputError
from scenarios.legs import Leg
from scenarios.scenario import Scenario
from scenarios.single_line import with_wrong_lines
from scenarios.timetable import Duty
from scenarios.validation import validate

if TYPE_CHECKING:
    from optimizer.traffic.graph import DutyGraph
    from optimizer.traffic.traffic import Traffic

MOST_TURNAROUND = 1440  # Minutes, as in a run.
MOST_WAYS = 1000  # Over one leg, whose seconds are checked.


@dataclass(frozen=True)
class Export:
    """A scenario's DISPLIB problem, and how to read an answer to it."""

    problem: Problem
    """Its times are seconds, and its costs weighted seconds times `scale`."""
    duties: tuple[str, ...]
    """For each of the problem's trains, the first train of the duty that it stands for."""
    scale: int
    """What the weights were multiplied by."""
    midnight: int
    """The problem's time at midnight, in seconds. It is 0 unless a train enters before then."""
    notes: tuple[str, ...]
    """What the format cannot express of this scenario."""

    def weighted_minutes(self, objective: int) -> float:
        """A solution's objective as a run's `weighted_delay`, in weighted minutes."""
        return objective / (60 * self.scale)


def from_scenario(
    scenario: Scenario, *, seed: int = 0, replication: int = 0, turnaround: float = 5
) -> Export:
    """Each duty as a train with its other routes, under the disruptions that a run with this seed meets.

    The duties are those that the scenario's measures leave, with `turnaround` minutes as in a run.
    """
    from optimizer.traffic.traffic import Traffic  # It brings in numpy, which `--help` should not wait for.

    if type(seed) is not int or type(replication) is not int or replication < 0:
        cause = f"There are no draws for the seed {seed!r} and the replication {replication!r}."
        raise InputError(Fault("", None, cause, "Give whole numbers, the replication from 0 up."))
    if not (isinstance(turnaround, Real) and 0 <= turnaround <= MOST_TURNAROUND):
        cause = f"`turnaround` cannot be {turnaround!r}."
        raise InputError(Fault("", None, cause, f"Give minutes from 0 to {MOST_TURNAROUND}."))
    scenario = with_wrong_lines(draw(validate(scenario), seed, replication))
    traffic = Traffic(scenario, round(turnaround * 60))
    if not (duties := [duty for duty in traffic.duties.values() if duty.route]):
        cause = "The measures cancel every train, so there is nothing to solve."
        raise InputError(Fault(scenario.name, None, cause, "Remove some of them."))
    gaps = _Gaps(scenario, duties)
    for disruption in definite(scenario):
        traffic.conditions.add(disruption)
    scale, midnight = scale_for(_weights(scenario)), max(0, -scenario.duties[0].entry)
    trains: dict[str, tuple[Operation, ...]] = {}
    objective: list[Component] = []
    count = 0
    for duty in duties:
        graphs = _graphs(traffic, duty.name)
        stays = stays_of([graph.steps() for graph in graphs], traffic.conditions.entry(duty))
        gaps.look_at(duty.name, graphs if stays else (), traffic.router(duty.name).legs)
        traffic.finish(duty.name)
        if (count := count + len(stays)) > limits.MOST_OPERATIONS:
            cause = f"The problem would have more than {limits.MOST_OPERATIONS:,} operations."
            raise InputError(Fault(scenario.name, None, cause, "Export fewer trains."))
        if stays:
            objective += components(len(trains), stays, scale, midnight)
            trains[duty.name] = operations(duty.name, stays, traffic.resources.names, midnight)
    if not trains:
        cause = "Lasting closures leave no train a way to its end, so there is nothing to solve."
        raise InputError(Fault(scenario.name, None, cause, "Give them an `until`."))
    problem = Problem(tuple(trains.values()), tuple(objective), scenario.name)
    check_problem(problem, scenario.name)
    return Export(problem, tuple(trains), scale, midnight, tuple(gaps.notes(scale)))


def is_export(path: Path) -> bool:
    """Whether the file is a problem that `from_scenario` made, and not one from elsewhere."""
    try:
        entries = [train[0].resources for train in load_problem(path).trains]
    except InputError:
        return False
    return bool(entries) and all(uses and uses[0][0].startswith(DUTY.format("")) for uses in entries)


def _graphs(traffic: "Traffic", name: str) -> list["DutyGraph"]:
    """The ways near the timetabled route, and near any long way round closures that those lack."""
    timetabled, graphs = traffic.duty(name).route, list["DutyGraph"]()
    closed = frozenset(r for d in traffic.scenario.disruptions if isinstance(d, Closure) for r in d.resources)
    detours = [
        traffic.router(name).around(timetabled, 0, avoid)
        for avoid in (traffic.conditions.closed_for_good(), closed)
        if traffic.uses(timetabled, 0, avoid)
    ]
    for route in timetabled, *detours:
        if route and not any(graph.path(0, route, leaves=True) for graph in graphs):
            graphs.append(graph := traffic.graph(name, route, 0, begun=False, parked=False, wide=True))
            graph.settle(route, 0, graph.path(0, route, leaves=True) or ())
    return graphs


def _weights(scenario: Scenario) -> set[float]:
    return {float(step.weight) for duty in scenario.duties for step in duty.route}


class _Gaps:
    """Where the problem and the scenario differ."""

    def __init__(self, scenario: Scenario, duties: Sequence[Duty]) -> None:
        self._scenario, self._duties = scenario, duties
        self._stranded: list[str] = []
        self._roughly_timed: list[str] = []
        self._runs_through = False
        self._well_timed: dict[tuple[object, ...], bool] = {}  # Trains that run alike share a leg's check.

    def look_at(self, duty: str, graphs: Sequence["DutyGraph"], legs: dict[int, Leg]) -> None:
        if not graphs:
            self._stranded.append(duty)
        steps = (step for graph in graphs for step in graph.steps())
        self._runs_through = self._runs_through or any(s.waiting is Waiting.IF_CAUGHT for s in steps)
        if not all(self._is_well_timed([*filter(None, graph.places)], legs) for graph in graphs):
            self._roughly_timed.append(duty)

    def _is_well_timed(self, places: list[Place], legs: dict[int, Leg]) -> bool:
        """Whether each way has the seconds that a run would give it. They can depend on the whole leg."""
        for index, group in groupby(range(len(places)), lambda number: places[number].step.leg):
            leg, numbers = legs[index], list(group)
            shape = tuple((places[number].step.block, places[number].ways) for number in numbers)
            key = leg.train_class, leg.blocks, tuple((s.seconds, s.call) for s in leg.steps), shape
            if leg.end and key not in self._well_timed:
                self._well_timed[key] = _has_its_seconds(leg, places, numbers)
            if leg.end and not self._well_timed[key]:
                return False
        return True

    def notes(self, scale: int) -> Iterator[str]:
        disruptions = definite(self._scenario)
        if disruptions:
            yield (
                "News: a solver knows every disruption from the start, with no estimates and no horizon. "
                "Compare it with `turnout run --hindsight`."
            )
        yield from self._of_blockages()
        if self._runs_through:
            yield (
                "Waiting only at stations: a solver may hold a train in any block, as with "
                "`wait_at: signals`, and so may find less delay than a run can."
            )
        if any(isinstance(d, Slow) and d.until is not None for d in disruptions):
            yield (
                "Waiting only for others: a solver may hold a train until a slow section ends, which a run "
                "never plans, and so may find less delay."
            )
        if self._stranded:
            yield (
                f"Stranding: lasting closures leave no way for the stock of {_some(self._stranded)}, "
                "which is left out. In a run it may still make calls, and block others."
            )
        if any(isinstance(d, Closure) and d.until is None and d.start is not None for d in disruptions):
            yield (
                "Stranding: every train must finish, so there is no solution if they cannot all avoid a "
                "lasting closure or pass before it begins."
            )
        if self._roughly_timed:
            yield (
                f"Seconds that depend on a whole leg: other routes of {_some(self._roughly_timed)} may be "
                "timed otherwise than in a run. Give their links seconds."
            )
        if not are_whole(_weights(self._scenario), scale):
            yield f"Weights: they are rounded to multiples of 1/{scale}."

    def _of_blockages(self) -> Iterator[str]:
        scenario = self._scenario
        if scenario.measures:
            yield (
                "Legs not run: the scenario's measures are applied, and the objective is the delay that "
                "remains. Compare it with a run's `weighted_delay`, as `cost` adds the price of those legs."
            )
        ended = {step.train for duty in self._duties for step in duty.route if step.call == "end"}
        if broken := sorted(ended & {d.train for d in scenario.disruptions if isinstance(d, Breakdown)}):
            yield (
                f"A breakdown where a measure ends a train: if {_some(broken)} stands there for longer than "
                "the turnaround, that counts as delay. A run counts only its arrival."
            )
        if scenario.ties.all:
            yield "Portions: none waits for the train that it divides from, nor a train for one that joins."
        if scenario.connections:
            yield "Connections: they are left out, so no train waits for another's passengers."
        if placed := [d.name or d.blocks[0] for d in scenario.disruptions if isinstance(d, BreakdownAt)]:
            yield (
                f"Breakdowns by place: they are left out ({_some(placed)}), as the train that one strikes "
                "depends on the plan. Export the `scenario/` of a run, which names that train."
            )


def _has_its_seconds(leg: Leg, places: list[Place], numbers: list[int]) -> bool:
    ways = list(islice(_ways(places, numbers), MOST_WAYS + 1))
    if len(ways) > MOST_WAYS:
        moves = (
            (places[n].step.block, places[n + way.ahead].step.block)
            for n in numbers
            for way in places[n].ways
        )
        if any(leg.given_seconds(leg.network.links[move]) is None for move in moves):
            return False
    return all(tuple(s.seconds for s in leg.run_over(way[:-1], way[-1])) == seconds for way, seconds in ways)


def _ways(places: list[Place], numbers: list[int]) -> Iterator[tuple[tuple[str, ...], tuple[int, ...]]]:
    """The blocks and seconds of each way over the leg that has these places."""
    stack = [
        (n, tuple[str, ...]([places[n].step.block]), tuple[int, ...]())
        for n in numbers
        if places[n].step.waypoint
    ]
    while stack:
        number, blocks, seconds = stack.pop()
        if number > numbers[-1]:
            yield blocks, seconds
            continue
        for way in places[number].ways:
            onward = number + way.ahead
            stack.append((onward, (*blocks, places[onward].step.block), (*seconds, way.seconds)))


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")
