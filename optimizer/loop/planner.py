"""The optimizer's side of dispatching: keep a plan up to date with the news, and settle its conflicts."""

from collections.abc import Iterable, Sequence

from optimizer.displib.problem import AnySolver, RoutingSolver
from optimizer.forecast.excerpt import Excerpt
from optimizer.forecast.forecast import Forecast, Layout, Mark
from optimizer.forecast.journey import Wait
from optimizer.forecast.published import Published
from optimizer.forecast.rerouting import straighten
from optimizer.forecast.swaps import Swap
from optimizer.forecast.waits import Waits
from optimizer.loop import own_routing, searching
from optimizer.loop.calls import Calls
from optimizer.loop.connections import Connections
from optimizer.loop.decision import Decision, Held, Reroute
from optimizer.loop.differences import differences
from optimizer.loop.fallbacks import Fallbacks
from optimizer.loop.freezing import Freezer
from optimizer.loop.hybrid import HybridLoop
from optimizer.loop.measuring import Measuring
from optimizer.loop.policy import Policy
from optimizer.loop.proposal import Proposal
from optimizer.loop.repair import YIELDING, Precedent, Repair
from optimizer.loop.routing import Routing
from optimizer.loop.solving import Conflict
from optimizer.measures.stating import state
from optimizer.problem import Solver
from optimizer.solvers.search import Search
from optimizer.traffic.traffic import Traffic
from scenarios.disruptions import Breakdown, Closure, Delay, Disruption, describe
from scenarios.measures import Cut, Measure
from scenarios.network import Network
from scenarios.scenario import Scenario
from scenarios.timetable import Duty


class Planner:
    """News goes in, and `published` comes out. A plan for the whole day may start from a `precedent`."""

    def __init__(
        self, scenario: Scenario, solver: AnySolver, policy: Policy, now: int, precedent: Precedent | None
    ) -> None:
        self._traffic = Traffic(scenario, policy.turnaround, policy.missed_call)
        self._forecast = Forecast(self._traffic, now, policy.seed)
        self._repair, self._routing = Repair(self._forecast), Routing(self._forecast, policy)
        self._policy, self._precedent = policy, precedent
        self.calls, self._freezer = (
            Calls(solver, Fallbacks(policy.strict)),
            Freezer(self._forecast, policy.frozen),
        )
        # The routing search knows neither the paper's choice of train nor its limit on delay.
        self._joint = type(solver) is Search and policy.reroute != "paper" and policy.max_delay is None
        self._measuring = Measuring(self._repair, self._routing, policy, self._settle_all, joint=self._joint)
        self._connections = Connections(self._forecast)
        self.chosen: dict[Cut, int] = {}  # When the trains were last told of each cut that was not stated.
        self.published = Published(self._traffic.resources, self._traffic.holds, scenario.ties)
        self.decisions: list[Decision] = []
        self.reroutes: list[Reroute] = []
        self.swaps: list[Swap] = []
        self.conflicts = 0
        self.proven = True  # Whether all waits so far were settled in one problem, and optimally.
        self.lifted = 0  # Conflicts that could only be settled without d_max.
        self.look_again: int | None = None  # When conflicts too far ahead, or too near, can be solved.
        self._announced: Mark = {}  # The journeys as last published.
        self._news: list[Disruption] = []  # Since the last forecast.
        self._unsettled: set[str] = set()  # Journeys whose times have changed since they were last settled.
        self._track_changed = self._settled = False
        self._still = False  # Whether nothing has happened since every wait was last taken up.

    def tell(self, old: Disruption | None, new: Disruption, *, estimated: bool) -> None:
        """Believe `new` in place of `old`. The next `forecast` takes it into account."""
        traffic = self._traffic
        if old:
            traffic.conditions.remove(old)
            traffic.doubtful -= {old}
        traffic.conditions.add(new, estimated=estimated)
        if estimated and isinstance(new, Closure):
            traffic.doubtful.add(new)
        self._news.append(new)
        self._measuring.note_news()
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
        self._repair.mend(mark, news=bool(self._news))
        for name in arrivals:
            self._repair.admit(name)
        self._repair.divert(forecast.changed(mark))
        if self._precedent and self._precedent.keys() == forecast.journeys.keys():
            self._repair.follow(self._precedent)
            self._precedent = None
        self._keep_connections()
        self._news = []
        if changed := forecast.changed(mark):
            self._unsettled.update(changed)
            self._still = False

    def state(self, measures: Sequence[Measure]) -> str:
        """Take the user's measures, after a `forecast`. If that cannot be done, returns why."""
        mark = self._forecast.mark()
        if not (why := state(self._forecast, measures, YIELDING)):
            self._repair.recover()
            self._keep_connections()
            self._measuring.note_news()
            self._unsettled.update(self._forecast.changed(mark))
            self._still = False
        return why

    def extend(self, network: Network) -> None:
        """Go on, after a `forecast`, with a network that has more wrong-line links."""
        self._traffic.extend(network)
        self._repair.forget_ways()
        self._forecast.lay(
            {n: Layout.of(j) for n, j in self._forecast.journeys.items() if j.route}, wide=True
        )

    @property
    def duties(self) -> tuple[Duty, ...]:
        """Under the measures in the plan."""
        return tuple(self._traffic.duties.values())

    @property
    def journeys(self) -> Mark:
        """The plan as it stands, which the trains may not have been told yet."""
        return self._forecast.journeys

    def constants(self) -> tuple[object, ...]:
        """What never changes, and would take long to copy."""
        return self._traffic.scenario, self._traffic.scenario.network, self._traffic.stock

    def open_conflicts(self) -> list[Wait]:
        """The waits that the next `resolve` takes up, the earliest first."""
        return self._conflicts(self._unsettled)

    def _conflicts(self, names: Iterable[str]) -> list[Wait]:
        waits = Waits(self._forecast)
        conflicts = {wait: None for name in sorted(names) for wait in waits.involving(name)}
        return sorted(conflicts, key=lambda wait: (wait.time, wait.name))

    def obstacle(self, name: str) -> Closure | str | None:
        """The lasting closure, or else the parked train, that strands a duty."""
        return self._repair.obstacle(name)

    def missing_host(self, name: str) -> str:
        """The train that a duty is to divide from, if that does not come."""
        return self._forecast.missing_host(name)

    def lasting_closure(self, name: str) -> Closure | None:
        """The one that keeps a duty parked, or else any."""
        obstacle = self.obstacle(name)
        lasting = (closure for closure in self._traffic.conditions.all_closures() if closure.until is None)
        return obstacle if isinstance(obstacle, Closure) else next(lasting, None)

    def has_waits(self) -> bool:
        return self._track_changed or bool(Waits(self._forecast))

    def reconsider(self) -> None:
        """Have the next `resolve` look at every wait in the plan, unless all has stood still since it did."""
        now, journeys = self._forecast.now, self._forecast.journeys.values()
        if not (self._still and all(journey.stands(now) for journey in journeys if journey.entered)):
            self._unsettled.update(self._forecast.journeys)
        self._still = True

    def resolve(self, news: str, *, at_once: bool = True) -> bool:
        """Call the solver on the waits that are new or whose forecasts changed. True if there are any."""
        self.look_again = None
        if not (self._unsettled or self._track_changed or self._policy.cancel):
            return False
        with self._freezer.in_force():
            if self._track_changed:
                self._return_to_routes()
            decisions = self._settle_all(self._take_unsettled())
            if self._policy.cancel:
                decisions += self._measuring.decide()
            if at_once and self._keep_connections():
                decisions += self._settle_all(self._take_unsettled())
                self._keep_connections()
        for decision in decisions:
            decision.news = news
        self.decisions += decisions
        return bool(decisions)

    def _take_unsettled(self) -> set[str]:
        names, self._unsettled = self._unsettled, set()
        return names

    def _keep_connections(self) -> bool:
        """True if that changes the plan."""
        if not self._traffic.scenario.connections:
            return False
        mark = self._forecast.mark()
        self._connections.update()
        self._repair.mend(mark)
        self._unsettled.update(changed := self._forecast.changed(mark))
        return bool(changed)

    def _settle_all(self, names: Iterable[str]) -> list[Decision]:
        new, decisions = self._conflicts(names), list[Decision]()
        self.conflicts += len(new)
        while new:
            conflict = self._settle(new)
            decisions += conflict.decisions
            new = [wait for wait in new if wait.name not in conflict.names]
        return decisions

    def _return_to_routes(self) -> None:
        """Give up the detours that a change of the track has made useless."""
        forecast, mark, self._track_changed = self._forecast, self._forecast.mark(), False
        diverted = [
            n for n, j in mark.items() if not j.stranded and j.route is not self._traffic.duty(n).route
        ]
        forecast.widen(diverted)
        straighten(forecast, diverted)
        self._unsettled.update(forecast.changed(mark))

    def _settle(self, new: list[Wait]) -> Conflict:
        """Settle the first of these conflicts."""
        policy = self._policy
        conflict = Conflict(self._forecast, self.calls, (wait.name for wait in new))
        trains = {name for wait in new if wait.name in conflict.names for name in wait.names}
        work = self._routing.limit(len(trains), sum(wait.time - wait.ready for wait in conflict.waits()))
        if self._joint:
            searching.settle(conflict, self._routing, policy, work)
        elif isinstance(self.calls.solver, RoutingSolver):
            own_routing.settle(conflict, self.calls.solver, policy)
        else:
            self.lifted += HybridLoop(conflict, self._routing, policy, work).run()
        self._conclude(conflict)
        return conflict

    def pose(self) -> tuple[Conflict, Excerpt]:
        """Take up all open conflicts as one problem, for a solver that has to be asked step by step."""
        self.conflicts += len(self._conflicts(self._take_unsettled()))
        conflict = Conflict(self._forecast, self.calls, self._forecast.journeys)
        return conflict, conflict.excerpt()

    def answer(self, conflict: Conflict, excerpt: Excerpt, solver: Solver) -> None:
        """Settle what was posed."""
        conflict.put(excerpt, solver)
        self._conclude(conflict)
        self.decisions += conflict.decisions

    def _conclude(self, conflict: Conflict) -> None:
        self.proven &= conflict.proven and not self._settled
        self._settled, now = True, self._forecast.now
        waits, thaws = conflict.waits(), self._freezer.thaws()
        for wait in waits:
            again = [thaws[name] for name in wait.names if name in thaws]
            if wait.time > conflict.cut:
                again.append(now + max(60, (conflict.cut - now) // 2))
            if again:
                self._unsettled.add(wait.name)
                self.look_again = min([*again, *([] if self.look_again is None else [self.look_again])])
        conflict.decisions[-1].held = [self._held(wait) for wait in waits]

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
        if not self.resolve(news, at_once=False) and not forecast.changed(mark):
            return None
        proposal = Proposal(forecast, mark, self.decisions[calls:])
        forecast.undo(mark)
        return proposal

    def adopt(self, proposal: Proposal) -> None:
        if not proposal.adopt(self._repair, self.calls.fallbacks, baseline=self.calls.baseline):
            self._unsettled.update(proposal.changed)
            self._measuring.note_news()
        self._keep_connections()

    def publish(self) -> set[str]:
        """Tell the trains the plan. Returns the duties for which it has changed."""
        forecast, before = self._forecast, self._announced
        journeys = [journey for name, journey in forecast.journeys.items() if before.get(name) is not journey]
        changed = set()
        for journey in sorted(journeys, key=lambda journey: journey.name):
            old = before.get(journey.name)
            if not (old and journey.same_as(old)):
                changed.add(journey.name)
            if not old or old.duty is not journey.duty:
                known = old.duty.cuts if old else ()
                self.chosen.update({cut: forecast.now for cut in journey.duty.cuts if cut not in known})
            if journey.route is not (old.route if old and old.route else journey.duty.route):
                self.reroutes += differences(forecast.now, old.route if old else (), journey)
        self.swaps += self.published.update(
            forecast.now, [(j, self._traffic.duty(j.name).entry) for j in journeys]
        )
        self._announced = forecast.mark()
        return changed
