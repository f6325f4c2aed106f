"""Solve for the trains of a conflict, take in those that the answer runs into, and adopt the result."""

from collections.abc import Iterable, Mapping
from typing import cast

from optimizer.forecast.course import course
from optimizer.forecast.excerpt import NO_CUT, Clash, Excerpt
from optimizer.forecast.forecast import Forecast, Layout
from optimizer.forecast.journey import Wait
from optimizer.forecast.waits import Waits
from optimizer.loop.calls import Calls
from optimizer.loop.decision import Decision, Outcome
from optimizer.loop.policy import MOST_JOURNEYS
from optimizer.problem import Solver, Status
from optimizer.schedule import TOLERANCE, checked_with_error


class Conflict:
    """Journeys that compete, and the solver calls made for them."""

    def __init__(self, forecast: Forecast, calls: Calls, names: Iterable[str]) -> None:
        self.forecast, self.calls, self._fallbacks, self.baseline = (
            forecast,
            calls,
            calls.fallbacks,
            calls.baseline,
        )
        self.names: list[str] = []
        self.decisions: list[Decision] = []
        self.broken: Clash | None = None  # What the last attempt without an answer failed on.
        self.cut = NO_CUT  # How far ahead the last problem looked.
        self.proven = False  # Whether no orders at all are better for these journeys.
        self.widen(names)

    def widen(self, names: Iterable[str]) -> list[str]:
        """Take in these journeys and those tied to them. Returns the ones that there is no room for."""
        names = list(names)
        # A rule is cheap, and would not be that rule if some trains always had the right of way.
        # A problem of routes has no place for trains that keep their times.
        whole = self.baseline or hasattr(self.calls.solver, "route")
        most = len(self.forecast.journeys) if whole else MOST_JOURNEYS
        tied = Waits(self.forecast).tied_to(names, most + len(self.names))
        self.names = list(dict.fromkeys(self.names + tied))[:most]
        return [name for name in names if name not in self.names]

    @property
    def cost(self) -> float:
        return sum(self.forecast.journeys[name].cost for name in self.names)

    def waits(self) -> list[Wait]:
        """The journeys' waits, the costliest first."""
        return Waits(self.forecast).of(self.names)

    def join(self, names: Iterable[str]) -> None:
        """Count in journeys that a decision has touched, so that their waits are told with it."""
        self.names = list(dict.fromkeys([*self.names, *names]))

    def waiting(self) -> tuple[float, int]:
        """The weighted seconds that the journeys lose to each other, and the most that any move does."""
        lost = [(m.weight, m.time - m.alone) for name in self.names for m in course(self.forecast, name)]
        return sum(weight * seconds for weight, seconds in lost), max((s for _, s in lost), default=0)

    def solve(self, max_delay: int | None) -> None:
        fixed: list[str] = []
        while others := self.put(self.excerpt(fixed, max_delay), cast(Solver, self.calls.solver), not fixed):
            fixed = [name for name in fixed + self.widen(others) if name not in self.names]

    def excerpt(self, fixed: Iterable[str] = (), max_delay: int | None = None) -> Excerpt:
        excerpt = Excerpt(self.forecast, self.names, fixed, max_delay=max_delay, baseline=self.baseline)
        self.calls.save(excerpt.problem, self.forecast.now)
        return excerpt

    def put(self, excerpt: Excerpt, solver: Solver, all_free: bool = True) -> list[str]:
        """One call. Its answer is adopted if it may be, unless it runs into others. Those are returned."""
        problem = excerpt.problem
        solution, error = checked_with_error(problem, solver)
        trains = {event.train for event in problem.events[1:]}
        decision = self.record(trains, len(problem.events) - 1, len(problem.choices), solution.status)
        decision.seconds, decision.reason, decision.details = (
            solution.seconds,
            solution.reason,
            solution.details,
        )
        self.cut = excerpt.cut
        self.proven = solution.status is Status.OPTIMAL and all_free and excerpt.cut == NO_CUT
        self.broken = None if solution.broken is None else excerpt.clashes[solution.broken]
        if solution.status is Status.NO_ANSWER:
            self._fallbacks.failed(decision, solution.reason or "the solver gave no answer", error)
        if solution.times is None or solution.objective is None or list(solution.times) == excerpt.times:
            return []
        within = all(t <= e.latest for t, e in zip(excerpt.times, problem.events, strict=True))
        must_improve = within and not self.baseline
        if must_improve and solution.objective > excerpt.cost - TOLERANCE:
            if solution.objective > excerpt.cost + TOLERANCE:
                self._fallbacks.failed(decision, "the answer is worse than the plan in hand")
            return []
        if others := excerpt.run_into(solution.times):
            decision.outcome = Outcome.WIDENED
        else:
            self.adopt(excerpt.layouts(solution.times), decision, must_improve=must_improve)
        return others

    def adopt(self, layouts: Mapping[str, Layout] | None, decision: Decision, *, must_improve: bool) -> None:
        """A problem sees only so far, and prices slow sections and breakdowns at the times that it had."""
        forecast, mark = self.forecast, self.forecast.mark()
        if layouts is None:
            self._fallbacks.mark(decision, "the answer has a route that its train can no longer take")
        elif not forecast.lay(layouts):
            self._fallbacks.mark(decision, "the answer deadlocks on what the problem leaves out")
        elif any(forecast.journeys[name].stuck for name in forecast.changed(mark)):
            self._fallbacks.mark(decision, "the answer makes a train miss its way past a lasting closure")
        elif forecast.changed(mark) and not (must_improve and forecast.gain(mark) < TOLERANCE):
            decision.outcome, decision.saved = Outcome.ADOPTED, forecast.gain(mark)
            decision.cost_after -= decision.saved
            return
        forecast.undo(mark)
        self.proven = False

    def record(self, trains: Iterable[str], events: int, choices: int, status: Status) -> Decision:
        """Begin the record of a call."""
        waits, cost = self.waits(), self.cost
        decision = Decision(
            time=self.forecast.now,
            trains=sorted(trains),
            resource=waits[0].resource if waits else "",
            events=events,
            choices=choices,
            status=status,
            outcome=Outcome.INFEASIBLE if status is Status.INFEASIBLE else Outcome.KEPT,
            cost_before=cost,
            cost_after=cost,
        )
        self.decisions.append(decision)
        return decision
