"""Takes the news, keeps a plan within a rolling horizon, and calls the optimizer on conflicts."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from optimizer.forecast.journey import Wait
from optimizer.loop.planner import Planner
from optimizer.loop.proposal import Proposal
from scenarios.disruptions import Disruption
from scenarios.measures import Measure
from scenarios.network import Network
from scenarios.timetable import Duty
from sim.engine.agenda import Agenda, Phase
from sim.engine.news import extent
from sim.engine.timing import Timing


class Dispatcher:
    """Each duty comes with the time for the horizon to reach. `announce` gets those whose plan changed."""

    def __init__(
        self,
        agenda: Agenda,
        planner: Planner,
        duties: Iterable[tuple[int, Duty]],
        timing: Timing,
        announce: Callable[[set[str]], None],
    ) -> None:
        self._agenda, self._planner, self._announce = agenda, planner, announce
        self.overdue: set[str] = set()  # Duties that will miss, or have missed, their planned time.
        self._news: list[str] = []
        self._arrivals: list[str] = []
        self._called = self._due = False  # To look at the traffic, and to call the optimizer.
        self.deciding = False  # Whether it has looked, and has yet to decide.
        self.decided = 0  # How often it has done so.
        self._timing, self._start = timing, agenda.now
        self._answer: tuple[int, Proposal] | None = None  # And when it arrives.
        self._alarm: int | None = None
        for entry, duty in duties:
            time = agenda.now if timing.horizon is None else entry - timing.horizon
            agenda.at(time, Phase.DISRUPTION, partial(self._admit, duty))

    def tell(self, old: Disruption | None, new: Disruption, estimated: bool) -> None:
        self._planner.tell(old, new, estimated=estimated)
        self.call(extent(new) + (" (estimated)" if estimated else ""))

    def state(self, measures: Sequence[Measure]) -> str:
        """Take the user's measures. If that cannot be done, returns why."""
        self._look()
        if not (why := self._planner.state(measures)):
            self.call(f"a measure is stated for {', '.join(measure.train for measure in measures)}")
            if self._answer:
                self._answer[1].overtaken = "a measure had been stated"
        return why

    def extend(self, network: Network) -> None:
        """Go on with a network that has more wrong-line links."""
        self._look()
        self._planner.extend(network)

    def moved(self, name: str, now: int) -> None:
        self._planner.moved(name, now)
        self.overdue.discard(name)

    def call(self, news: str = "") -> None:
        """Have the dispatcher look at the traffic in this second, once all of its news is in."""
        if news:
            self._news.append(news)
        if not self._called:
            self._called = True
            self._agenda.at(self._agenda.now, Phase.FORECAST, self._look)

    def _admit(self, duty: Duty) -> None:
        self._arrivals.append(duty.name)
        self.call()

    def _look(self) -> None:
        """The forecast follows the news at once, with the orders held. The optimizer may have to wait."""
        planner, timing, now = self._planner, self._timing, self._agenda.now
        arrivals, self._arrivals, self._called = self._arrivals, [], False
        self._news += _arrived(arrivals)
        planner.forecast(now, arrivals, sorted(self.overdue))
        if self._answer and self._answer[0] <= now:
            planner.adopt(self._answer[1])
            self._answer = None
        if timing.period and (now - self._start) % timing.period == 0:
            planner.reconsider()
            self._due = True
        if not self.deciding:
            self.deciding = True
            self._agenda.at(now, Phase.DECISION, self._decide)

    def conflicts(self) -> list[Wait]:
        """Those that the optimizer is about to be called on."""
        return self._planner.open_conflicts() if self.deciding and self._may_solve() else []

    def _may_solve(self) -> bool:
        return (self._due or self._timing.on_news) and not self._answer

    def _decide(self) -> None:
        planner, timing, now = self._planner, self._timing, self._agenda.now
        changed, self.deciding = set[str](), False
        self.decided += 1
        if self._may_solve():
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
            self._agenda.at(alarm, Phase.DISRUPTION, self._ring)
        self._alarm = alarm

    def _ring(self) -> None:
        if self._alarm == self._agenda.now:
            self.call()


def _arrived(names: list[str]) -> Iterable[str]:
    if names:
        yield (
            f"{names[0]} comes within the horizon"
            if len(names) == 1
            else f"{len(names)} trains come within the horizon"
        )
