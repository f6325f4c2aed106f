"""Runs the trains, with a SimPy process for each duty."""

from collections import deque
from collections.abc import Generator
from typing import Any, NamedTuple

import simpy

from optimizer.forecast.published import Schedule
from optimizer.loop.planner import Planner
from scenarios.scenario import Scenario
from scenarios.timetable import Route
from sim.engine.agenda import Agenda
from sim.engine.dispatcher import Dispatcher
from sim.engine.incidents import Incidents
from sim.engine.interlocking import Interlocking, Refusal
from sim.engine.log import Cause, Log
from sim.engine.timing import Progress, Timing


class _Halt(NamedTuple):
    until: int | None  # None: until something else moves, or the plan changes.
    cause: Cause | None


class Trains:
    """A process keeps no state of its own, so a copy can `resume` them all, in the same order."""

    def __init__(self, agenda: Agenda, scenario: Scenario, planner: Planner, timing: Timing) -> None:
        self._agenda, self._planner, self._plan = agenda, planner, planner.published
        self.logs = {duty.name: Log(duty) for duty in planner.duties}
        self.dispatcher = Dispatcher(
            agenda, planner, scenario.ties.in_turn(planner.duties), timing, self._announce
        )
        self.incidents = Incidents(agenda, scenario, self.logs, self.dispatcher.tell)
        self._truth = self.incidents.truth
        self.interlocking = Interlocking(scenario, self._truth)
        self.stalled: dict[str, Cause] = {}  # Duties that wait for another to move.
        self._tied = bool(scenario.ties.all)
        self.finished = 0  # Trains.
        self.woke: int | None = None  # When any train last tried to move.
        self.progress: Progress | None = None
        self._processes: dict[str, simpy.Process] = {}
        self._asleep: dict[str, int | None] = {}  # Until when, in the order that they fell asleep.
        self._roused: deque[str] = deque()  # Those that are about to wake up before their time.

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_processes": {}, "progress": None}

    def resume(self) -> None:
        for name in list(self._asleep):
            self._start(name)
            self._agenda.env.step()
        for name in self._roused:
            self._processes[name].interrupt()

    def _announce(self, changed: set[str]) -> None:
        for name in sorted(changed | self.dispatcher.overdue):
            self.logs[name].duty, self.logs[name].route = self._plan.schedules[name][:2]
            if name not in self._processes:
                self._asleep[name] = None
                self._start(name)
            self._rouse(name)
        if self.progress:
            self.progress(self._agenda.now, self.finished)

    def _start(self, name: str) -> None:
        self._processes[name] = self._agenda.env.process(self._drive(name))

    def _rouse(self, name: str) -> None:
        self._roused.append(name)
        self._processes[name].interrupt()

    def _drive(self, name: str) -> Generator[simpy.Event, None, None]:
        env, schedules, log, asleep = self._agenda.env, self._plan.schedules, self.logs[name], self._asleep
        while name in asleep:
            try:
                yield env.event() if (until := asleep[name]) is None else env.timeout(until - env.now)
            except simpy.Interrupt:
                self.stalled.pop(name, None)
                self._roused.remove(name)
            del asleep[name]
            self.woke = now = int(env.now)
            halt = None
            while not halt and (schedule := schedules.get(name)):
                halt = self._try_move(log, schedule, now)
            if halt:
                log.note(now, halt.cause)
                asleep[name] = halt.until
                if halt.cause and halt.cause.duty and halt.until is None:
                    self.stalled[name] = halt.cause
        del self._processes[name]
        self._roused = deque(other for other in self._roused if other != name)
        self.finished += len(log.duty.trains)
        if self.progress:
            self.progress(int(env.now), self.finished)

    def _try_move(self, log: Log, schedule: Schedule, now: int) -> _Halt | None:
        """Move on if the least time has passed, the plan allows it, it is its turn, and the way is free."""
        index, duty, route = len(log.times), log.duty, schedule.route
        if index == len(schedule.times):
            # It may yet be let go, and the wait then needs a cause.
            closure = self._planner.lasting_closure(duty.name) if duty.route else None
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
            ready = self._truth.progress(duty.name, train, max(ready, now), 0)
        halt = _Halt(ready, None) if ready > now else None
        if halt is None and (awaited := self._plan.awaited(duty.name, index)):
            halt = _Halt(None, Cause(*awaited, now))
        if halt is None and self._tied:
            halt = self._await_portions(duty.name, route, index, now)
        if halt is None:
            source, target = (
                route[index - 1].block if index else "",
                route[index].block if index < len(route) else "",
            )
            if refusal := self.interlocking.request(duty.name, source, target, now):
                halt = _Halt(refusal.until, _refused(refusal, now))
        if halt:
            self.dispatcher.overdue.add(duty.name)
            return halt
        log.times.append(now)
        self.dispatcher.moved(duty.name, now)
        if self.stalled:
            for name in [name for name, cause in self.stalled.items() if cause.duty == duty.name]:
                del self.stalled[name]
                self._rouse(name)
        if index < len(route):
            self.incidents.entered(log)
        return None

    def _await_portions(self, name: str, route: Route, move: int, now: int) -> _Halt | None:
        for feeder, arrives, seconds in self._plan.feeders(name, move):
            times, block = self.logs[feeder].times, route[max(0, move - 1)].block
            if arrives >= len(times):
                return _Halt(None, Cause(block, feeder, now))
            if times[arrives] + seconds > now:
                return _Halt(times[arrives] + seconds, Cause(block, feeder, times[arrives]))
        return None


def _refused(refusal: Refusal, now: int) -> Cause:
    if isinstance(refusal.by, str):
        return Cause(refusal.resource, refusal.by, now)
    return Cause(refusal.resource, closure=refusal.by)
