"""Solve for the trains of a conflict, take in those that the answer runs into, and adopt the result."""

from collections.abc import Iterable

from optimizer.forecast.excerpt import Excerpt
from optimizer.forecast.journey import NEVER, Hold
from optimizer.forecast.plan import Deadlock, Plan
from optimizer.forecast.waits import Wait, Waits
from optimizer.loop.decision import Decision, Outcome
from optimizer.loop.fallbacks import Fallbacks
from optimizer.problem import Solver, Status
from optimizer.schedule import TOLERANCE, Solution, checked_with_error

MOST_JOURNEYS = 32  # Free in one problem. Any more that it runs into keep their times.


class Conflict:
    """Journeys that compete, and the solver calls made for them."""

    def __init__(self, plan: Plan, solver: Solver, names: Iterable[str], fallbacks: Fallbacks) -> None:
        self.plan, self._solver, self._fallbacks = plan, solver, fallbacks
        self.baseline = bool(getattr(solver, "baseline", False))
        self.names: list[str] = []
        self.decisions: list[Decision] = []
        self.broken: tuple[Hold, Hold] | None = None  # What the last attempt without an answer failed on.
        self.cut = 0  # How far ahead the last problem looked.
        self.proven = False  # Whether no orders at all are better for these journeys.
        self.widen(names)

    def widen(self, names: Iterable[str]) -> list[str]:
        """Take in these journeys and those tied to them. Returns the ones that there is no room for."""
        names = list(names)
        # A rule is cheap, and would not be that rule if some trains always had the right of way.
        most = len(self.plan.journeys) if self.baseline else MOST_JOURNEYS
        tied = Waits(self.plan).tied_to(names, most + len(self.names))
        self.names = list(dict.fromkeys(self.names + tied))[:most]
        return [name for name in names if name not in self.names]

    def waits(self) -> list[Wait]:
        """The journeys' waits, the costliest first."""
        waits = Waits(self.plan)
        found = [wait for name in self.names for wait in waits.of(name)]
        return sorted(found, key=lambda wait: (-wait.cost, -wait.seconds, wait.move.time, wait.name))

    def waiting(self) -> tuple[float, int]:
        """The weighted seconds that the journeys lose to each other, and the most that any move does."""
        total, longest = 0.0, 0
        for name in self.names:
            for move, alone in self.plan.journeys[name].alone(self.plan.now).items():
                total += move.weight * (move.time - alone)
                longest = max(longest, move.time - alone)
        return total, longest

    def solve(self, max_delay: int | None) -> None:
        fixed: list[str] = []
        while True:
            excerpt = Excerpt(self.plan, self.names, fixed, max_delay=max_delay, baseline=self.baseline)
            solution, error = checked_with_error(excerpt.problem, self._solver)
            decision = self._record(excerpt, solution)
            if solution.status is Status.NO_ANSWER:
                self._fallbacks.failed(decision, solution.reason or "the solver gave no answer", error)
            self.cut = excerpt.cut
            self.proven = solution.status is Status.OPTIMAL and not fixed and excerpt.cut == NEVER - 1
            self.broken = None if solution.broken is None else excerpt.holds[solution.broken]
            if solution.times is None or solution.objective is None:
                return
            within = all(t <= e.latest for t, e in zip(excerpt.times, excerpt.problem.events, strict=True))
            must_improve = within and not self.baseline
            if must_improve and solution.objective > excerpt.cost + TOLERANCE:
                self._fallbacks.failed(decision, "the answer is worse than the plan in hand")
                return
            if list(solution.times) == excerpt.times or (
                must_improve and solution.objective > excerpt.cost - TOLERANCE
            ):
                return
            times = excerpt.move_times(solution.times)
            if others := excerpt.run_into(times):
                decision.outcome = Outcome.WIDENED
                fixed = [name for name in fixed + self.widen(others) if name not in self.names]
                continue
            # Beyond the problem's reach, the answer may cost more than it seemed to.
            mark, cost = self.plan.mark(), self.plan.cost
            if not self._adopt(excerpt, times) or (must_improve and self.plan.cost > cost - TOLERANCE):
                self.plan.undo(mark)
                self.proven = False
            else:
                decision.outcome = Outcome.ADOPTED
                decision.cost_after += self.plan.cost - cost
            return

    def _adopt(self, excerpt: Excerpt, times: dict) -> bool:
        plan, mark = self.plan, self.plan.mark()
        try:
            plan.reorder(times, excerpt.cut)
        except Deadlock:
            return False
        return plan.keeps_frozen() and not any(plan.journeys[name].stuck for name in plan.changed(mark))

    def _record(self, excerpt: Excerpt, solution: Solution) -> Decision:
        plan, problem, waits = self.plan, excerpt.problem, self.waits()
        cost = sum(plan.journeys[name].cost for name in self.names)
        decision = Decision(
            time=plan.now,
            trains=sorted({event.train for event in problem.events[1:]}),
            resource=waits[0].resource if waits else "",
            events=len(problem.events) - 1,
            choices=len(problem.choices),
            status=solution.status,
            outcome=Outcome.INFEASIBLE if solution.status is Status.INFEASIBLE else Outcome.KEPT,
            cost_before=cost,
            cost_after=cost,
            seconds=solution.seconds,
            reason=solution.reason,
            details=solution.details,
        )
        self.decisions.append(decision)
        return decision
