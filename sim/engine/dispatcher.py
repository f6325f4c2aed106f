"""Takes the news, keeps a plan within a rolling horizon, and calls the optimizer on conflicts."""

from collections.abc import Callable, Iterable
from functools import partial

import simpy

from optimizer.loop.planner import Planner
from optimizer.loop.proposal import Proposal
from scenarios.disruptions import Disruption
from scenarios.timetable import Duty
from sim.engine.agenda import DISPATCHER, DISRUPTION, Appointment
from sim.engine.news import extent
from sim.engine.timing import Timing


class Dispatcher:
    """`announce` gets the duties whose plan changed."""

    def __init__(
        self,
        env: simpy.Environment,
        planner: Planner,
        duties: Iterable[Duty],
        timing: Timing,
        announce: Callable[[set[str]], None],
    ) -> None:
        self._env, self._planner, self._announce = env, planner, announce
        self.overdue: set[str] = set()  # Duties that will miss, or have missed, their planned time.
        self._news: list[str] = []
        self._arrivals: list[str] = []
        self._called = self._due = False  # To look at the traffic, and to call the optimizer.
        self._timing, self._start = timing, int(env.now)
        self._answer: tuple[int, Proposal] | None = None  # And when it arrives.
        self._alarm: int | None = None
        for duty in duties:
            time = int(env.now) if timing.horizon is None else duty.entry - timing.horizon
            Appointment(env, time, DISRUPTION, partial(self._admit, duty))

    def tell(self, old: Disruption | None, new: Disruption, estimated: bool) -> None:
        self._planner.tell(old, new, estimated=estimated)
        self.call(extent(new) + (" (estimated)" if estimated else ""))

    def moved(self, name: str, now: int) -> None:
        self._planner.moved(name, now)
        self.overdue.discard(name)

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
        """The forecast follows the news at once, with the orders held. The optimizer may have to wait."""
        planner, timing, now = self._planner, self._timing, int(self._env.now)
        arrivals, self._arrivals, self._called = self._arrivals, [], False
        self._news += _arrived(arrivals)
        planner.forecast(now, arrivals, sorted(self.overdue))
        if self._answer and self._answer[0] <= now:
            planner.adopt(self._answer[1])
            self._answer = None
        if timing.period and (now - self._start) % timing.period == 0:
            planner.reconsider()
            self._due = True
        changed = set()
        if (self._due or timing.on_news) and not self._answer:
            news = "; ".join(self._news) or (
                "it is time to replan" if self._due else "open conflicts are taken up"
            )
            self._news, self._due = [], False
            if timing.latency:
                changed = planner.publish()
                if proposal := planner.propose(news):
                    self._answer = now + timing.latency, proposal
            else:
                planner.resolve(news)
        self._announce(changed | planner.publish())
        self._set_alarm(now)

    def _set_alarm(self, now: int) -> None:
        planner, timing, times = self._planner, self._timing, []
        if self._answer:
            times.append(self._answer[0])
        elif timing.on_news and planner.look_again is not None:
            times.append(max(now + 1, planner.look_again))
        if timing.period and planner.has_waits():
            times.append(now + timing.period - (now - self._start) % timing.period)
        if (alarm := min(times, default=None)) != self._alarm and alarm is not None:
            Appointment(self._env, alarm, DISRUPTION, self._ring)
        self._alarm = alarm

    def _ring(self) -> None:
        if self._alarm == self._env.now:
            self.call()


def _arrived(names: list[str]) -> Iterable[str]:
    if names:
        yield (
            f"{names[0]} comes within the horizon"
            if len(names) == 1
            else f"{len(names)} trains come within the horizon"
        )
