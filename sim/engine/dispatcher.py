"""Takes the news, keeps a plan within a rolling horizon, and calls the optimizer on conflicts."""

from collections.abc import Callable, Iterable
from functools import partial

import simpy

from optimizer.loop.planner import Planner
from optimizer.plan.journey import Journey
from scenarios.disruptions import Disruption
from scenarios.timetable import Duty
from sim.engine.agenda import DISPATCHER, DISRUPTION, Appointment


class Dispatcher:
    """`horizon` is in seconds, or None for the whole day. `announce` gets the duties whose plan changed."""

    def __init__(
        self,
        env: simpy.Environment,
        planner: Planner,
        horizon: int | None,
        announce: Callable[[set[str]], None],
    ) -> None:
        self._env, self._planner, self._announce = env, planner, announce
        self.overdue: set[str] = set()  # Duties that will miss, or have missed, their planned time.
        self._news: list[str] = []
        self._arrivals: list[str] = []
        self._called = False
        for duty in planner.traffic.scenario.duties:
            time = int(env.now) if horizon is None else duty.entry - horizon
            Appointment(env, time, DISRUPTION, partial(self._admit, duty))

    def tell(self, old: Disruption | None, new: Disruption, wording: str) -> None:
        self._planner.tell(old, new)
        self.call(wording)

    def moved(self, journey: Journey, now: int) -> None:
        planner = self._planner
        planner.plan.advance(journey, now)
        if self.overdue:
            self.overdue.discard(journey.name)
        if journey.next is None:
            planner.finish(journey.name)
        elif planner.traffic.mispriced(journey):
            self.overdue.add(journey.name)
            step = journey.route[journey.entered - 1]
            self.call(f"{step.train} takes another time than forecast in {step.block}")

    def call(self, news: str = "") -> None:
        """Have the dispatcher look at the traffic in this second, once all of its news is in."""
        if news:
            self._news.append(news)
        if not self._called:
            self._called = True
            Appointment(self._env, int(self._env.now), DISPATCHER, self._dispatch)

    def _admit(self, duty: Duty) -> None:
        self._arrivals.append(duty.name)
        self.call()

    def _dispatch(self) -> None:
        planner, now = self._planner, int(self._env.now)
        news, arrivals = self._news, self._arrivals
        self._news, self._arrivals, self._called = [], [], False
        journeys = planner.plan.journeys
        planner.forecast(now, arrivals, [journeys[name] for name in sorted(self.overdue)])
        planner.resolve("; ".join([*news, *_arrived(arrivals)]))
        self._announce(planner.publish())
        if planner.look_again is not None:
            Appointment(
                self._env, planner.look_again, DISRUPTION, partial(self.call, "later conflicts draw near")
            )


def _arrived(names: list[str]) -> Iterable[str]:
    if names:
        yield (
            f"{names[0]} comes within the horizon"
            if len(names) == 1
            else f"{len(names)} trains come within the horizon"
        )
