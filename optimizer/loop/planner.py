"""The optimizer's side of dispatching: keep a plan up to date with the news, and settle its conflicts."""

from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from itertools import groupby

from optimizer.forecast.journey import NEVER, Journey, Move
from optimizer.forecast.plan import Plan
from optimizer.forecast.swaps import Swap, swaps
from optimizer.forecast.waits import Wait, Waits, waits_of
from optimizer.loop.decision import Decision, Held, Reroute
from optimizer.loop.fallbacks import Fallbacks
from optimizer.loop.freezing import Freezer
from optimizer.loop.moves import Moves
from optimizer.loop.policy import Policy
from optimizer.loop.proposal import Proposal
from optimizer.loop.repair import Repair
from optimizer.loop.reroute import Experience, RerouteLoop
from optimizer.loop.solving import Conflict
from optimizer.problem import Solver
from optimizer.traffic import Traffic
from scenarios.disruptions import Breakdown, Closure, Delay, Disruption, describe
from scenarios.scenario import Scenario
from scenarios.timetable import Route

REPRICINGS = 3  # A slow section's price moves the forecast that it is priced at, so this need not settle.


class Planner:
    def __init__(self, scenario: Scenario, solver: Solver, policy: Policy, now: int) -> None:
        self.traffic, self.plan = Traffic(scenario), Plan(scenario.release, now)
        self.repair = Repair(self.traffic, self.plan)
        self._solver, self._policy = solver, policy
        self._fallbacks = Fallbacks(policy.strict)
        self._experience = Experience(policy.shakes)
        self._freezer = Freezer(self.plan, policy.frozen)
        self.decisions: list[Decision] = []
        self.reroutes: list[Reroute] = []
        self.swaps: list[Swap] = []
        self.conflicts = 0
        self.proven = True  # Whether all waits so far were settled in one problem, and optimally.
        self.lifted = 0  # Conflicts that could only be settled without d_max.
        self.look_again: int | None = (
            None  # When conflicts that lay too far ahead, or too near, can be solved.
        )
        self._outdated: set[str] = set()  # Journeys whose terms have changed.
        self._unsettled: set[str] = set()  # Journeys whose times have, since their waits were last settled.
        self._disrupted = self._track_changed = False
        self._routes: dict[str, Route] = {}  # As last announced, where that is not the timetable's.

    def tell(self, old: Disruption | None, new: Disruption | None) -> None:
        """Believe `new` in place of `old`. The next `forecast` takes it into account."""
        conditions = self.traffic.conditions
        for disruption, apply in ((old, conditions.remove), (new, conditions.add)):
            if disruption:
                apply(disruption)
                self._outdated.update(self._affected(disruption))
                self._track_changed |= not isinstance(disruption, Delay | Breakdown)
        self._disrupted = True

    def _affected(self, disruption: Disruption) -> Iterable[str]:
        if isinstance(disruption, Delay | Breakdown):
            return [self.traffic.scenario.duty_of[disruption.train].name]
        places = frozenset(disruption.resources if isinstance(disruption, Closure) else disruption.blocks)
        journeys = self.plan.journeys.values()
        return [j.name for j in journeys if self.traffic.uses(j.route, max(0, j.entered - 1), places)]

    def forecast(self, now: int, arrivals: Iterable[str], overdue: Iterable[Journey]) -> None:
        """Bring the plan up to date, with the orders held as far as they can be, and admit new duties."""
        plan, overdue = self.plan, list(overdue)
        self._freezer.renew(now)
        self._reprice(self._outdated | {journey.name for journey in overdue}, plan.catch_up(now, overdue))
        if plan.stranded and self._disrupted:
            self.repair.recover()
        for name in arrivals:
            self.repair.admit(name)
        self._outdated, self._disrupted = set(), False
        self._reprice(set(), [])
        self._unsettled |= plan.changed()

    def _reprice(self, names: set[str], moves: list[Move]) -> None:
        plan, traffic = self.plan, self.traffic
        for _ in range(REPRICINGS):
            for name in sorted(names & plan.journeys.keys()):
                moves += traffic.reprice(plan.journeys[name])
            if moves:
                plan.retime(moves)
                if self.repair.park(plan.changed()):
                    self.repair.recover()
            names, moves = (
                {name for name in plan.changed() if traffic.conditions.varies(traffic.duty(name))},
                [],
            )
            if not names:
                return

    def has_waits(self) -> bool:
        return self._track_changed or any(waits_of(self.plan, j) for j in self.plan.journeys.values())

    def reconsider(self) -> None:
        """Have the next `resolve` look at every wait in the plan, settled or not."""
        self._unsettled.update(self.plan.journeys)

    def resolve(self, news: str) -> bool:
        """Call the solver on the waits that are new or whose forecasts changed. True if there are any."""
        plan = self.plan
        with self._freezer.in_force():
            if self._track_changed:
                self._return_to_routes()
            waits = Waits(plan)
            conflicts = {
                wait.move: wait for name in sorted(self._unsettled) for wait in waits.involving(name)
            }
            names = [
                wait.name for wait in sorted(conflicts.values(), key=lambda wait: (wait.move.time, wait.name))
            ]
            self.conflicts += len(conflicts)
            self._unsettled, self.look_again = set(), None
            while names:
                settled = self._settle(names, news)
                names = [name for name in names if name not in settled]
        self._reprice(set(), [])
        return bool(conflicts)

    def _return_to_routes(self) -> None:
        """Give up the detours that a change of the track has made useless."""
        self._track_changed = False
        self._experience.in_vain.clear()
        moves = Moves(self.traffic, self.plan, self._policy.moves)
        for name in sorted(self._routes.keys() & self.plan.journeys.keys()):
            while moves.screen(name, moves.returns(name), by_route=False):
                pass
        self._unsettled |= self.plan.changed()

    def _settle(self, names: list[str], news: str) -> list[str]:
        """Settle the first of these journeys' conflicts. Returns the journeys that it took in."""
        now, conflict = self.plan.now, Conflict(self.plan, self._solver, names, self._fallbacks)
        self.lifted += RerouteLoop(self.traffic, conflict, self._policy, self._experience).run()
        self.proven &= conflict.proven and not self.decisions
        waits, thaws = conflict.waits(), self._freezer.thaws()
        for wait in waits:
            again = [thaws[name] for name in wait.names if name in thaws]
            if wait.move.time > conflict.cut:
                again.append(now + max(60, (conflict.cut - now) // 2))
            if again:
                self._unsettled.add(wait.name)
                self.look_again = min(self.look_again or NEVER, *again)
        conflict.decisions[-1].held = [_held(wait) for wait in waits]
        for decision in conflict.decisions:
            decision.news = news
        self.decisions += conflict.decisions
        return conflict.names

    def propose(self, news: str) -> Proposal | None:
        """Resolve, but leave the plan as it was last published. None if there is nothing to decide."""
        plan, calls = self.plan, len(self.decisions)
        mark, before = plan.mark(), dict(plan.journeys)
        if not self.resolve(news) and not plan.changed():
            return None
        proposal = Proposal(plan, before, self.decisions[calls:], self._fallbacks)
        plan.undo(mark)
        self._reprice(proposal.changed, [])
        return proposal

    def adopt(self, proposal: Proposal) -> None:
        if not proposal.adopt(self.plan, self.traffic, self.repair, getattr(self._solver, "baseline", False)):
            self._unsettled |= proposal.changed
        self._reprice(set(), [])

    def finish(self, name: str) -> None:
        self.traffic.finish(name)
        self._experience.in_vain.pop(name, None)
        self._routes.pop(name, None)

    def publish(self) -> set[str]:
        """Make the changes final. Returns the journeys that they concern."""
        changed = self.plan.changed()
        self.swaps += swaps(self.plan, changed)
        self.plan.commit()
        for name in sorted(changed):
            route, old = (
                self.plan.journeys[name].route,
                self._routes.get(name) or self.traffic.duty(name).route,
            )
            if route is not old and (reroutes := list(_differences(self.plan.now, old, route))):
                self.reroutes += reroutes
                self._routes[name] = route
        return changed


def _held(wait: Wait) -> Held:
    step, other = wait.move.journey.step_before(wait.move), wait.other
    if other:
        cause = other.end.journey.step_before(other.end).train
    else:
        assert wait.bar is not None
        cause = describe(wait.bar.cause)
    return Held(step.train, step.place if wait.move.index else "", wait.seconds, cause)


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
