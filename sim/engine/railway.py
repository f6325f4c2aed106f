"""One day on the railway, which can be run, paused, changed and copied."""

import copy
import warnings
from dataclasses import replace
from functools import partial

from optimizer.displib.problem import AnySolver
from optimizer.forecast.journey import Wait
from optimizer.loop.planner import Planner
from optimizer.loop.policy import Policy
from optimizer.loop.repair import Precedent
from scenarios.additions import additions, without
from scenarios.clock import clock
from scenarios.disruptions import (
    Added,
    AnyDisruption,
    Breakdown,
    BreakdownAt,
    Closure,
    Delay,
    Disruption,
    RandomDisruption,
    describe,
)
from scenarios.places import Gazetteer
from scenarios.scenario import Scenario
from scenarios.single_line import opened, with_wrong_lines
from sim.engine.agenda import Agenda, Phase
from sim.engine.timing import Timing
from sim.engine.trains import Trains


class Railway:
    """For a scenario whose random draws are made. What is `added` in it comes in at its time."""

    def __init__(
        self,
        scenario: Scenario,
        solver: AnySolver,
        policy: Policy,
        timing: Timing,
        precedent: Precedent | None = None,
    ) -> None:
        self.agenda = Agenda(scenario.duties[0].entry)
        self._given, self._scenario = scenario, with_wrong_lines(without(scenario, additions(scenario)))
        self._closures = [d for d in self._scenario.disruptions if isinstance(d, Closure)]
        self.planner = Planner(self._scenario, solver, policy, self.agenda.now, precedent)
        self.trains = Trains(self.agenda, self._scenario, self.planner, timing)
        self.logs = self.trains.logs
        self.refused: dict[Added, str] = {}  # What the scenario adds too late, and why.
        self._shown = -1  # The last decision that it has looked at for a conflict to stop for.
        for number, each in sorted(
            _numbered(scenario, None), key=lambda pair: type(pair[1]) is not BreakdownAt
        ):
            self.trains.incidents.add(number, each)
        for added in additions(scenario):
            self.agenda.at(added.time, Phase.INTERVENTION, partial(self._repeat, scenario, added))

    def run(self) -> dict[str, str]:
        """Run until nothing moves any more. Returns the stranded trains, each with the reason."""
        self.agenda.env.run()
        stranded = {}
        for name in sorted(self.planner.published.schedules):
            log = self.logs[name]
            if not (trains := [train.name for train in log.duty.trains]):
                continue
            first = trains.index(log.route[len(log.times) - 1].train) if log.times else 0
            stranded[trains[first]] = self._why_stranded(name, trains[first])
            stranded.update(
                dict.fromkeys(trains[first + 1 :], f"it needs the rolling stock of {trains[first]}")
            )
        return stranded

    def _why_stranded(self, name: str, train: str) -> str:
        if self.planner.published.schedules[name].parked and name not in self.trains.stalled:
            if host := self.planner.missing_host(name):
                return f"it needs the rolling stock of {host}"
            obstacle = self.planner.obstacle(name)
            if obstacle is None:
                return "no way was found past the other trains"
            if isinstance(obstacle, str):
                return f"{obstacle} is stranded in its way"
            return f"{describe(obstacle)} leaves its rolling stock no way on"
        chain = [name]
        while (cause := self.trains.stalled.get(chain[-1])) and cause.duty and chain.count(chain[-1]) == 1:
            chain.append(cause.duty)
        return "the trains have stopped for good: " + " waits for ".join(chain)

    def as_run(self, scenario: Scenario) -> Scenario:
        """With each breakdown as that of the train and stock which it struck, less what came too late."""
        disruptions: list[AnyDisruption] = []
        for number, disruption in enumerate(scenario.disruptions):
            if struck := self.trains.incidents.struck.get(number):
                known_at = disruption.known_at if isinstance(disruption, Breakdown) else None
                disruptions.append(replace(struck, estimate=disruption.estimate, known_at=known_at))
            elif not isinstance(disruption, BreakdownAt) or disruption.added in self.refused:
                disruptions.append(disruption)
            else:
                where = Gazetteer(scenario.network).where(disruption.blocks)
                why = f"none is {where} from {clock(disruption.start)} on"
                warnings.warn(f"A breakdown strikes no train, as {why}.", stacklevel=1)
        for added, why in self.refused.items():
            warnings.warn(f"What is added at {clock(added.time)} is left out: {why}.", stacklevel=1)
        return without(scenario.disrupted_by(disruptions), self.refused)

    def run_until_conflict(self) -> list[Wait]:
        """Stop where the optimizer is about to be called, and return for what. Nothing if the day is over."""
        dispatcher = self.trains.dispatcher
        while True:
            if dispatcher.deciding and self._shown != dispatcher.decided:
                self.agenda.run_until(self.agenda.now)
                self._shown = dispatcher.decided
                if conflicts := dispatcher.conflicts():
                    return conflicts
            if not self.agenda.step():
                return []

    def intervene(self, scenario: Scenario, added: Added) -> str:
        """Bring in what the scenario adds at that moment. All or nothing: if nothing, this says why."""
        dispatcher, incidents, disruptions = (
            self.trains.dispatcher,
            self.trains.incidents,
            _numbered(scenario, added),
        )
        for _, delay in disruptions:
            if isinstance(delay, Delay) and incidents.is_past(delay):
                return f"by {clock(self.agenda.now)}, {delay.train} has left {delay.at or 'its start'}"
        measures = [measure for measure in scenario.measures if measure.added == added]
        if measures and (why := dispatcher.state(measures)):
            return why
        if closures := [each for _, each in disruptions if isinstance(each, Closure) and each.single_line]:
            self._closures += closures
            self.trains.interlocking.network = network = opened(self._given.network, self._closures)
            self._scenario = replace(self._scenario, network=network)
            incidents.truth.extend(self._scenario)
            dispatcher.extend(network)
        for number, each in disruptions:
            incidents.add(number, each)
        return ""

    def _repeat(self, scenario: Scenario, added: Added) -> None:
        if why := self.intervene(scenario, added):
            self.refused[added] = why

    def fork(self, solver: AnySolver) -> "Railway":
        """A copy that goes on from here with that solver."""
        constants = self._given, self._scenario, self._scenario.network, *self.planner.constants()
        twin = copy.deepcopy(self, {id(c): c for c in constants} | {id(self.planner.calls.solver): solver})
        twin.planner.calls.folder = None
        twin.trains.resume()
        twin.agenda.resume()
        return twin


def _numbered(scenario: Scenario, added: Added | None) -> list[tuple[int, Disruption | BreakdownAt]]:
    disruptions = enumerate(scenario.disruptions)
    return [(n, d) for n, d in disruptions if not isinstance(d, RandomDisruption) and d.added == added]
