"""Runs the trains."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import simpy

from optimizer.forecast.journey import NEVER, Journey, Move
from optimizer.forecast.waits import wait_before
from optimizer.loop.planner import Planner
from optimizer.loop.policy import Policy
from optimizer.problem import Solver
from scenarios.conditions import Conditions
from scenarios.disruptions import Closure, Delay, describe
from scenarios.draws import definite
from scenarios.scenario import Scenario
from scenarios.timetable import Duty
from sim.engine.dispatcher import Dispatcher, Timing
from sim.engine.interlocking import Interlocking, Refusal
from sim.engine.log import Cause, Log
from sim.engine.news import Bulletin

Progress = Callable[[int, int], None]  # The time of day, and the number of trains that have finished.


class _Halt(NamedTuple):
    until: int | None  # None: until something else moves, or the plan changes.
    cause: Cause | None


class Railway:
    """One run of a scenario whose random draws are made."""

    def __init__(
        self,
        scenario: Scenario,
        solver: Solver,
        policy: Policy,
        timing: Timing,
        progress: Progress | None = None,
    ) -> None:
        start = scenario.duties[0].entry
        self._scenario, self._progress, self._finished = scenario, progress, 0
        self._env = env = simpy.Environment(start)
        self._truth = Conditions(scenario, definite(scenario))
        self._interlocking = Interlocking(scenario, self._truth)
        self.planner = Planner(scenario, solver, policy, start)
        self._dispatcher = Dispatcher(env, self.planner, timing, self._announce)
        self.logs = {duty.name: Log(duty) for duty in scenario.duties}
        self._processes: dict[str, simpy.Process] = {}
        self._stalled: dict[str, Cause] = {}  # Duties that wait for another to move.
        self._pending: dict[Delay, list[Bulletin]] = {}  # Delays that begin when their train gets there.
        for disruption in definite(scenario):
            bulletin = Bulletin(env, disruption, self._dispatcher.tell)
            if not isinstance(disruption, Delay):
                bulletin.begins(start if disruption.start is None else disruption.start)
            elif disruption in self._truth.entry_delays(duty := scenario.duty_of[disruption.train]):
                bulletin.begins(duty.entry)
            else:
                self._pending.setdefault(disruption, []).append(bulletin)

    def run(self) -> dict[str, str]:
        """Run until nothing moves any more. Returns the stranded trains, each with the reason."""
        self._env.run()
        stranded = {}
        for name in sorted(self.planner.plan.journeys):
            log = self.logs[name]
            trains = [train.name for train in log.duty.trains]
            first = trains.index(log.route[len(log.times) - 1].train) if log.times else 0
            stranded[trains[first]] = self._why_stranded(name, trains[first])
            stranded.update(
                dict.fromkeys(trains[first + 1 :], f"it needs the rolling stock of {trains[first]}")
            )
        return stranded

    def _why_stranded(self, name: str, train: str) -> str:
        if self.planner.plan.journeys[name].stranded and name not in self._stalled:
            obstacle = self.planner.repair.obstacle(name)
            if obstacle is None:
                return "no way was found past the other trains"
            if isinstance(obstacle, str):
                return f"{obstacle} is stranded in its way"
            return f"{describe(obstacle)} leaves its rolling stock no way on"
        chain = [name]
        while (cause := self._stalled.get(chain[-1])) and cause.duty and chain.count(chain[-1]) == 1:
            chain.append(cause.duty)
        return "the trains have stopped for good: " + " waits for ".join(chain)

    def _announce(self, changed: set[str]) -> None:
        for name in sorted(changed | self._dispatcher.overdue):
            self.logs[name].route = self.planner.plan.journeys[name].route
            if name in self._processes:
                self._processes[name].interrupt()
            else:
                self._processes[name] = self._env.process(self._drive(self.logs[name]))
        if self._progress:
            self._progress(int(self._env.now), self._finished)

    def _drive(self, log: Log) -> Generator[simpy.Event, None, None]:
        """The process of one duty's trains."""
        env, journeys, name = self._env, self.planner.plan.journeys, log.duty.name
        while journey := journeys.get(name):
            now = int(env.now)
            halt = self._try_move(log, journey, now)
            if halt is None:
                continue
            log.note(now, halt.cause)
            if halt.cause and halt.cause.duty and halt.until is None:
                self._stalled[name] = halt.cause
            try:
                yield env.event() if halt.until is None else env.timeout(halt.until - now)
            except simpy.Interrupt:
                self._stalled.pop(name, None)
        del self._processes[name]
        self._finished += len(log.duty.trains)
        if self._progress:
            self._progress(int(env.now), self._finished)

    def _try_move(self, log: Log, journey: Journey, now: int) -> _Halt | None:
        """Move on if the least time has passed, the plan allows it, it is its turn, and the way is free."""
        move, duty, route = journey.next, log.duty, journey.route
        assert move is not None
        if move.time >= NEVER:
            return _Halt(None, self._parked_for(journey))
        ready = self._ready(duty, journey)
        if move.time > now and move.time >= ready:
            return _Halt(move.time, self._planned_cause(move, now) if move.time > ready else None)
        index = move.index
        if self._truth.slows(duty):
            ready = self._truth.progress(route[max(0, index - 1)].train, max(ready, now), 0)
        halt = _Halt(ready, None) if ready > now else self._await_turn(move)
        if halt is None:
            source, target = (
                route[index - 1].block if index else "",
                route[index].block if index < len(route) else "",
            )
            if refusal := self._interlocking.request(duty.name, source, target, now):
                halt = _Halt(refusal.until, _refused(refusal, now))
        if halt:
            self._dispatcher.overdue.add(duty.name)
            return halt
        log.times.append(now)
        self._dispatcher.moved(journey, now)
        if self._stalled:
            for name in [name for name, cause in self._stalled.items() if cause.duty == duty.name]:
                del self._stalled[name]
                self._processes[name].interrupt()
        if self._pending and index < len(route):
            for delay in self._truth.delays(duty, route, index):
                for bulletin in self._pending.pop(delay, ()):
                    bulletin.begins(self._truth.ready(duty, route, index, now, delayed=False))
        return None

    def _parked_for(self, journey: Journey) -> Cause | None:
        """The lasting closure that keeps it here. It may yet be let go, and the wait then needs a cause."""
        believed = self.planner.traffic.conditions
        obstacle = self.planner.repair.obstacle(journey.name) if journey.stranded else None
        lasting = (c for c in believed.closures(sorted(believed.closed_for_good())) if c.until is None)
        closure = obstacle if isinstance(obstacle, Closure) else next(lasting, None)
        return Cause(closure.resources[0], closure=closure) if closure else None

    def _ready(self, duty: Duty, journey: Journey) -> int:
        if not journey.entered:
            return self._truth.entry(duty)
        return self._truth.ready(duty, journey.route, journey.entered - 1, journey.since)

    def _await_turn(self, move: Move) -> _Halt | None:
        for hold in move.opens:
            before = hold.before
            if before and not before.end.made and before.name != hold.name:
                return _Halt(None, Cause(hold.resource, before.name, int(self._env.now)))
        return None

    def _planned_cause(self, move: Move, now: int) -> Cause | None:
        wait = wait_before(self.planner.plan, move, now)
        if wait is None:
            return None
        if wait.other:
            return Cause(wait.resource, wait.other.name, wait.other.end.time)
        return Cause(wait.resource, closure=wait.bar.cause if wait.bar else None)


def _refused(refusal: Refusal, now: int) -> Cause:
    if isinstance(refusal.by, str):
        return Cause(refusal.resource, refusal.by, now)
    return Cause(refusal.resource, closure=refusal.by)
