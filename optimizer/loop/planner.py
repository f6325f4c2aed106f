"""The optimizer's side of dispatching: keep a plan up to date with the news, and settle its conflicts."""

from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from itertools import groupby

from optimizer.forecast.forecast import Forecast, Mark
from optimizer.forecast.journey import Wait
from optimizer.forecast.published import Published
from optimizer.forecast.rerouting import straighten
from optimizer.forecast.swaps import Swap
from optimizer.forecast.waits import Waits
from optimizer.loop import searching
from optimizer.loop.decision import Decision, Held, Reroute
from optimizer.loop.fallbacks import Fallbacks
from optimizer.loop.freezing import Freezer
from optimizer.loop.hybrid import HybridLoop
from optimizer.loop.policy import Policy
from optimizer.loop.proposal import Proposal
from optimizer.loop.repair import Precedent, Repair
from optimizer.loop.routing import Routing
from optimizer.loop.solving import Conflict
from optimizer.problem import Solver
from optimizer.solvers.search import Search
from optimizer.traffic.traffic import Traffic
from scenarios.disruptions import Breakdown, Closure, Delay, Disruption, describe
from scenarios.scenario import Scenario
from scenarios.timetable import Route


class Planner:
    """News goes in, and `published` comes out. A plan for the whole day may start from a `precedent`."""

    def __init__(
        self, scenario: Scenario, solver: Solver, policy: Policy, now: int, precedent: Precedent | None
    ) -> None:
        self._traffic = Traffic(scenario)
        self._forecast = Forecast(self._traffic, now, policy.seed)
        self._repair, self._routing = Repair(self._forecast), Routing(self._forecast, policy)
        self._solver, self._policy, self._precedent = solver, policy, precedent
        self._fallbacks, self._freezer = Fallbacks(policy.strict), Freezer(self._forecast, policy.frozen)
        self.published = Published(self._traffic.resources)
        self.decisions: list[Decision] = []
        self.reroutes: list[Reroute] = []
        self.swaps: list[Swap] = []
        self.conflicts = 0
        self.proven = True  # Whether all waits so far were settled in one problem, and optimally.
        self.lifted = 0  # Conflicts that could only be settled without d_max.
        self.look_again: int | None = None  # When conflicts too far ahead, or too near, can be solved.
        self._announced: Mark = {}  # The journeys as last published.
        self._news: list[Disruption] = []  # Since the last forecast.
        self._unsettled: set[str] = (
            set()
        )  # Journeys whose times have changed since their waits were last settled.
        self._track_changed = False
        self._still = False  # Whether nothing has happened since every wait was last taken up.

    def tell(self, old: Disruption | None, new: Disruption, *, estimated: bool) -> None:
        """Believe `new` in place of `old`. The next `forecast` takes it into account."""
        traffic = self._traffic
        if old:
            traffic.conditions.remove(old)
            traffic.doubtful -= {old}
        traffic.conditions.add(new)
        if estimated and isinstance(new, Closure):
            traffic.doubtful.add(new)
        self._news.append(new)
        self._track_changed |= not isinstance(new, Delay | Breakdown)
        self._still = False

    def moved(self, name: str, now: int) -> None:
        """The duty has made its next move."""
        self.published.made(name, self._forecast.journeys[name].entered)
        self._forecast.moved(name, now)
        self._routing.earn()
        self._still = False

    def forecast(self, now: int, arrivals: Iterable[str], overdue: Iterable[str]) -> None:
        """Bring the plan up to date, with the orders held as far as they can be, and admit new duties."""
        forecast, mark = self._forecast, self._forecast.mark()
        self._freezer.renew(now)
        forecast.catch_up(now, overdue, self._news)
        if self._repair.park(forecast.changed(mark)) or self._news:
            self._repair.recover()
        for name in arrivals:
            self._repair.admit(name)
        self._repair.divert(forecast.changed(mark))
        if self._precedent and self._precedent.keys() == forecast.journeys.keys():
            self._repair.follow(self._precedent)
            self._precedent = None
        self._news = []
        if changed := forecast.changed(mark):
            self._unsettled.update(changed)
            self._still = False

    def obstacle(self, name: str) -> Closure | str | None:
        """The lasting closure, or else the parked train, that strands a duty."""
        return self._repair.obstacle(name)

    def lasting_closure(self, name: str) -> Closure | None:
        """The one that keeps a duty parked, or else any."""
        obstacle, believed = self.obstacle(name), self._traffic.conditions
        lasting = (c for c in believed.closures(sorted(believed.closed_for_good())) if c.until is None)
        return obstacle if isinstance(obstacle, Closure) else next(lasting, None)

    def has_waits(self) -> bool:
        return self._track_changed or bool(Waits(self._forecast))

    def reconsider(self) -> None:
        """Have the next `resolve` look at every wait in the plan, unless all has stood still since it did."""
        now, journeys = self._forecast.now, self._forecast.journeys.values()
        if not (self._still and all(journey.stands(now) for journey in journeys if journey.entered)):
            self._unsettled.update(self._forecast.journeys)
        self._still = True

    def resolve(self, news: str) -> bool:
        """Call the solver on the waits that are new or whose forecasts changed. True if there are any."""
        self.look_again = None
        if not (self._unsettled or self._track_changed):
            return False
        with self._freezer.in_force():
            if self._track_changed:
                self._return_to_routes()
            waits = Waits(self._forecast)
            conflicts = {wait: None for name in sorted(self._unsettled) for wait in waits.involving(name)}
            self.conflicts += len(conflicts)
            self._unsettled = set()
            new = sorted(conflicts, key=lambda wait: (wait.time, wait.name))
            while new:
                settled = self._settle(new, news)
                new = [wait for wait in new if wait.name not in settled]
        return bool(conflicts)

    def _return_to_routes(self) -> None:
        """Give up the detours that a change of the track has made useless."""
        forecast, mark, self._track_changed = self._forecast, self._forecast.mark(), False
        diverted = [
            n for n, j in mark.items() if not j.stranded and j.route is not self._traffic.duty(n).route
        ]
        forecast.widen(diverted)
        straighten(forecast, diverted)
        self._unsettled.update(forecast.changed(mark))

    def _settle(self, new: list[Wait], news: str) -> list[str]:
        """Settle the first of these conflicts. Returns the journeys that it took in."""
        policy, now = self._policy, self._forecast.now
        conflict = Conflict(self._forecast, self._solver, (wait.name for wait in new), self._fallbacks)
        trains = {name for wait in new if wait.name in conflict.names for name in wait.names}
        work = self._routing.limit(len(trains), sum(wait.time - wait.ready for wait in conflict.waits()))
        # The routing search knows neither the paper's choice of train nor its limit on delay.
        if type(self._solver) is Search and policy.reroute != "paper" and policy.max_delay is None:
            searching.settle(conflict, self._routing, policy, work)
        else:
            self.lifted += HybridLoop(conflict, self._routing, policy, work).run()
        self.proven &= conflict.proven and not self.decisions
        waits, thaws = conflict.waits(), self._freezer.thaws()
        for wait in waits:
            again = [thaws[name] for name in wait.names if name in thaws]
            if wait.time > conflict.cut:
                again.append(now + max(60, (conflict.cut - now) // 2))
            if again:
                self._unsettled.add(wait.name)
                self.look_again = min([*again, *([] if self.look_again is None else [self.look_again])])
        conflict.decisions[-1].held = [self._held(wait) for wait in waits]
        for decision in conflict.decisions:
            decision.news = news
        self.decisions += conflict.decisions
        return conflict.names

    def _held(self, wait: Wait) -> Held:
        step = self._forecast.journeys[wait.name].step_before(wait.move)
        cause = describe(wait.closure) if wait.closure else wait.other_train
        return Held(
            step.train,
            step.block if wait.move else "",
            wait.time - max(wait.ready, self._forecast.now),
            cause,
        )

    def propose(self, news: str) -> Proposal | None:
        """Resolve, but leave the plan as it is. None if there is nothing to decide."""
        forecast, mark, calls = self._forecast, self._forecast.mark(), len(self.decisions)
        if not self.resolve(news) and not forecast.changed(mark):
            return None
        proposal = Proposal(forecast, mark, self.decisions[calls:])
        forecast.undo(mark)
        return proposal

    def adopt(self, proposal: Proposal) -> None:
        if not proposal.adopt(
            self._repair, self._fallbacks, baseline=getattr(self._solver, "baseline", False)
        ):
            self._unsettled.update(proposal.changed)

    def publish(self) -> set[str]:
        """Tell the trains the plan. Returns the duties for which it has changed."""
        forecast, before = self._forecast, self._announced
        journeys = [journey for name, journey in forecast.journeys.items() if before.get(name) is not journey]
        changed = set()
        for journey in sorted(journeys, key=lambda journey: journey.name):
            old = before.get(journey.name)
            if not (old and journey.same_as(old)):
                changed.add(journey.name)
            route = old.route if old and old.route else self._traffic.duty(journey.name).route
            if journey.route is not route:
                self.reroutes += _differences(forecast.now, route, journey.route)
        self.swaps += self.published.update(
            forecast.now, [(j, self._traffic.duty(j.name).entry) for j in journeys]
        )
        self._announced = forecast.mark()
        return changed


def _differences(now: int, old: Route, new: Route) -> Iterator[Reroute]:
    before = {train: [step.block for step in steps] for train, steps in groupby(old, lambda step: step.train)}
    for train, steps in groupby(new, lambda step: step.train):
        was, blocks = before.get(train, []), [step.block for step in steps]
        shared = min(len(was), len(blocks))
        if was[:shared] != blocks[:shared]:  # A route that only stops short, or goes on, is no other route.
            changes = [
                op for op in SequenceMatcher(None, was, blocks, False).get_opcodes() if op[0] != "equal"
            ]
            leaves = tuple(block for _, a, b, _, _ in changes for block in was[a:b])
            yield Reroute(
                now, train, leaves, tuple(block for _, _, _, a, b in changes for block in blocks[a:b])
            )
