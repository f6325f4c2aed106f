"""Runs the trains."""

from collections.abc import Generator
from typing import NamedTuple

import simpy

from optimizer.forecast.published import Schedule
from optimizer.loop.planner import Planner
from optimizer.loop.policy import Policy
from optimizer.loop.repair import Precedent
from optimizer.problem import Solver
from scenarios.conditions import Conditions
from scenarios.disruptions import Delay, describe
from scenarios.draws import definite
from scenarios.scenario import Scenario
from sim.engine.breakdowns import PlacedBreakdowns
from sim.engine.dispatcher import Dispatcher
from sim.engine.interlocking import Interlocking, Refusal
from sim.engine.log import Cause, Log
from sim.engine.news import Bulletin
from sim.engine.timing import Progress, Timing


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
        precedent: Precedent | None = None,
    ) -> None:
        start = scenario.duties[0].entry
        self._scenario, self._progress, self._finished = scenario, progress, 0
        self._env = env = simpy.Environment(start)
        self._truth = Conditions(scenario, definite(scenario))
        self._interlocking = Interlocking(scenario, self._truth)
        self.planner = Planner(scenario, solver, policy, start, precedent)
        self._plan = self.planner.published
        self._dispatcher = Dispatcher(env, self.planner, self.planner.duties, timing, self._announce)
        self.logs = {duty.name: Log(duty) for duty in self.planner.duties}
        self._processes: dict[str, simpy.Process] = {}
        self._stalled: dict[str, Cause] = {}  # Duties that wait for another to move.
        self.breakdowns = PlacedBreakdowns(env, scenario, self.logs, self._truth, self._dispatcher.tell)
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
        for name in sorted(self._plan.schedules):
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
        if self._plan.schedules[name].parked and name not in self._stalled:
            obstacle = self.planner.obstacle(name)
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
            self.logs[name].duty, self.logs[name].route = self._plan.schedules[name][:2]
            if name in self._processes:
                self._processes[name].interrupt()
            else:
                self._processes[name] = self._env.process(self._drive(self.logs[name]))
        if self._progress:
            self._progress(int(self._env.now), self._finished)

    def _drive(self, log: Log) -> Generator[simpy.Event, None, None]:
        """The process of one duty's trains."""
        env, schedules, name = self._env, self._plan.schedules, log.duty.name
        while schedule := schedules.get(name):
            now = int(env.now)
            halt = self._try_move(log, schedule, now)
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

    def _try_move(self, log: Log, schedule: Schedule, now: int) -> _Halt | None:
        """Move on if the least time has passed, the plan allows it, it is its turn, and the way is free."""
        index, duty, route = len(log.times), log.duty, schedule.route
        if index == len(schedule.times):
            # It may yet be let go, and the wait then needs a cause.
            closure = self.planner.lasting_closure(duty.name) if duty.route else None
            return _Halt(None, Cause(closure.resources[0], closure=closure) if closure else None)
        ready = self._truth.ready(duty, route, index - 1, log.times[-1]) if index else self._truth.entry(duty)
        if (time := schedule.times[index]) > now and time >= ready:
            if time > ready and (hold := self._plan.hold(duty.name, index)) and hold.until > max(now, ready):
                return _Halt(
                    hold.until, Cause(route[index - 1].block, hold.feeder, hold.arrives, connection=True)
                )
            wait = schedule.waits.get(index) if time > ready else None
            return _Halt(time, wait and Cause(wait.resource, wait.other, wait.freed, wait.closure))
        if self._truth.slows(train := route[max(0, index - 1)].train):
            ready = self._truth.progress(train, max(ready, now), 0)
        halt = _Halt(ready, None) if ready > now else None
        if halt is None and (awaited := self._plan.awaited(duty.name, index)):
            halt = _Halt(None, Cause(*awaited, now))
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
        self._dispatcher.moved(duty.name, now)
        if self._stalled:
            for name in [name for name, cause in self._stalled.items() if cause.duty == duty.name]:
                del self._stalled[name]
                self._processes[name].interrupt()
        if self.breakdowns.waiting and index < len(route):
            self.breakdowns.enters(route[index])
        if self._pending and index < len(route):
            for delay in self._truth.delays(duty, route, index):
                for bulletin in self._pending.pop(delay, ()):
                    bulletin.begins(self._truth.ready(duty, route, index, now, delayed=False))
        return None


def _refused(refusal: Refusal, now: int) -> Cause:
    if isinstance(refusal.by, str):
        return Cause(refusal.resource, refusal.by, now)
    return Cause(refusal.resource, closure=refusal.by)
