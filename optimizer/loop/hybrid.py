"""The hybrid loop: solve, change routes, and solve again. Only the solver changes orders."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from optimizer.forecast.forecast import Mark
from optimizer.forecast.rerouting import detours, reroute, straighten
from optimizer.loop.decision import Outcome
from optimizer.loop.policy import Policy
from optimizer.loop.routing import Routing
from optimizer.loop.solving import Conflict
from optimizer.plan.plan import Manner
from optimizer.schedule import TOLERANCE

Paths = Mapping[str, Sequence[int]]  # For some duties, the links of their graphs that they are to take.
TRIALS = 2  # Reroutes of each kind that were solved for and did not pay, after which no more are tried.
ATTEMPTS = 3  # At making a set of reroutes. Those that deadlock may not, once the solver has reordered.
WORTH_A_TRIAL = 60  # Seconds of waiting.
CALLS_AROUND = 2  # A train gets round a resource within so many calls on either side.
DODGING = Manner(reach=1800, most_push=1800, push_price=1, tick_price=0.1)


class Dodge(NamedTuple):
    """A duty is to keep off a resource that it comes to with, or soon after, a move."""

    name: str
    move: int
    resource: str


def movable(conflict: Conflict, policy: Policy) -> list[str]:
    """The duties that may be rerouted: all, or only those that a closure holds up."""
    waits, journeys = conflict.waits(), conflict.forecast.journeys
    content = not waits or (policy.acceptable and conflict.waiting()[0] <= policy.acceptable + TOLERANCE)
    if policy.reroute == "off" or (content and not infeasible(conflict, policy)):
        return list(dict.fromkeys(wait.name for wait in waits if wait.closure))
    return [name for name in conflict.names if journeys[name].route]


def infeasible(conflict: Conflict, policy: Policy) -> bool:
    return policy.max_delay is not None and conflict.waiting()[1] > policy.max_delay


class HybridLoop:
    def __init__(self, conflict: Conflict, routing: Routing, policy: Policy, work: int) -> None:
        self._conflict, self._forecast, self._routing = conflict, conflict.forecast, routing
        self._policy, self._work = policy, work
        self._searches = TRIALS if policy.reroute == "best" else 0
        self._trials = TRIALS
        self._tried: set[Dodge] = set()

    def run(self) -> bool:
        """Settle the conflict. Returns whether d_max had to be lifted for that."""
        conflict, policy = self._conflict, self._policy
        conflict.solve(policy.max_delay)
        for _ in range(policy.rounds if self._work else 0):
            if not (free := movable(conflict, policy)):
                break
            self._forecast.widen(free)
            if not (self._by_search(free) or self._by_dodging(free)):
                break
        lifted = infeasible(conflict, policy) and conflict.decisions[-1].outcome is not Outcome.FALLBACK
        if lifted:
            conflict.solve(None)
        return lifted

    def _by_search(self, free: list[str]) -> bool:
        """Try the routes of a better plan that the routing search finds. Its orders are dropped."""
        forecast = self._forecast
        while self._searches:
            mark = forecast.mark()
            self._routing.improve(self._conflict.names, free, self._work)
            paths = {
                n: forecast.journeys[n].path for n in free if forecast.journeys[n].route != mark[n].route
            }
            promising = forecast.gain(mark) > TOLERANCE
            forecast.undo(mark)
            if not (paths and promising):
                self._searches = 0
            elif self._try({name: path.tolist() for name, path in paths.items()}):
                return True
            else:
                self._searches -= 1
        return False

    def _by_dodging(self, free: list[str]) -> bool:
        """The paper's move: take one train off the resource that it competes for.

        First come all that pay with the orders as they are. If none does, a few are left to the solver.
        """
        forecast, mark, cost = self._forecast, self._forecast.mark(), self._forecast.plan.cost
        urgent, doubtful = infeasible(self._conflict, self._policy), []
        for dodge, seconds in list(self._dodges(free)):
            if forecast.journeys[dodge.name].route is mark[dodge.name].route and (
                paths := self._way_round(dodge)
            ):
                before, at = forecast.plan.cost, forecast.mark()
                if reroute(forecast, detours(forecast, paths)) and forecast.plan.cost >= before - TOLERANCE:
                    forecast.undo(at)
                    doubtful += [(dodge, paths)] * (urgent or seconds >= WORTH_A_TRIAL)
        if forecast.changed(mark):
            return self._solved(mark, cost, urgent, {})
        for dodge, paths in doubtful:
            if urgent or self._trials:
                self._tried.add(dodge)
                if self._try(paths):
                    return True
                self._trials -= not urgent
        return False

    def _dodges(self, free: list[str]) -> Iterator[tuple[Dodge, int]]:
        """First what the solver failed on, and then each wait with its seconds, the costliest first."""
        forecast, broken = self._forecast, self._conflict.broken
        trains, names = forecast.traffic.scenario.trains, forecast.traffic.resources.names
        clashes = (
            [([Dodge(o.name, o.start, names[o.resource]) for o in broken], WORTH_A_TRIAL)] if broken else []
        )
        for wait in self._conflict.waits():
            parties = [Dodge(wait.name, wait.move, wait.resource)]
            if wait.other in free:
                other = forecast.journeys[wait.other]
                moves = sum(time <= wait.freed for time in other.times)
                parties.append(Dodge(wait.other, other.entered + max(0, moves - 2), wait.resource))
            if wait.closure or self._policy.reroute != "off":
                clashes.append((parties, wait.time - wait.ready))
        for parties, seconds in clashes:
            if self._policy.reroute == "paper":
                weights = [
                    trains[forecast.journeys[d.name].step_before(d.move).train].weight for d in parties
                ]
                parties = [parties[weights.index(min(weights))]]
            yield from (
                (dodge, seconds) for dodge in parties if dodge.name in free and dodge not in self._tried
            )

    def _way_round(self, dodge: Dodge) -> Paths:
        """The duty's best path that does not use the resource near that move, if it has one."""
        forecast, plan = self._forecast, self._forecast.plan
        journey, placed = forecast.journeys[dodge.name], forecast.placed[dodge.name]
        steps = plan.visits(placed.train)["step"]
        steps = [plan.present(placed.train), *steps[placed.graph.is_move[steps - placed.first_step]].tolist()]
        calls = [n for n, step in enumerate(journey.route) if step.waypoint]
        before, after = [n for n in calls if n < dodge.move], [n for n in calls if n >= dodge.move]
        first = before[-CALLS_AROUND] if len(before) >= CALLS_AROUND else -1
        first = max(first, journey.entered - 1, forecast.frozen.get(dodge.name, 0) - 1)
        last = after[CALLS_AROUND] + 1 if len(after) > CALLS_AROUND + 1 else len(journey.route)
        last = min(last, len(journey.route) - bool(journey.stranded))
        resource = forecast.traffic.resources.numbers.get(dodge.resource)
        if resource is None or first + 1 >= last:
            return {}
        plan.take_out(steps[first + 1 - journey.entered], steps[last + 1 - journey.entered])
        with plan.freeing([placed.train]):
            found = plan.fit(placed.train, DODGING._replace(avoid=resource, daring=True))
        path = (plan.visits(placed.train)["link"] - placed.first_link).tolist() if found else []
        plan.undo()
        return {dodge.name: path} if path else {}

    def _try(self, paths: Paths) -> bool:
        forecast, urgent = self._forecast, infeasible(self._conflict, self._policy)
        mark, cost = forecast.mark(), forecast.plan.cost
        return reroute(forecast, detours(forecast, paths)) and self._solved(mark, cost, urgent, paths)

    def _solved(self, mark: Mark, cost: float, urgent: bool, paths: Paths) -> bool:
        """Solve on the new routes, and keep them if the plan is then better than it was at the mark."""
        conflict, forecast = self._conflict, self._forecast
        names, calls = conflict.names, len(conflict.decisions)
        for _ in range(ATTEMPTS):
            conflict.widen(forecast.changed(mark))
            conflict.solve(self._policy.max_delay)
            if not reroute(forecast, detours(forecast, paths)):
                break
        rerouted = [name for name, journey in forecast.journeys.items() if journey.route != mark[name].route]
        if not (conflict.baseline or urgent or self._policy.max_delay is not None):
            straighten(forecast, rerouted)
        decisions = conflict.decisions[calls:]
        rerouted = [name for name in rerouted if forecast.journeys[name].route != mark[name].route]
        # There and back again is no reroute, and any order that it has changed is not the solver's.
        earned = rerouted or any(decision.outcome is Outcome.ADOPTED for decision in decisions)
        if earned and (infeasible(conflict, self._policy), forecast.plan.cost) < (urgent, cost - TOLERANCE):
            # What the solver's answers did not gain is booked with the last of them.
            last, others = decisions[-1], sum(d.cost_before - d.cost_after for d in decisions[:-1])
            last.reroutes, last.cost_after = len(rerouted), conflict.cost
            last.cost_before = last.cost_after + forecast.gain(mark) - others
            return True
        forecast.undo(mark)
        conflict.names, conflict.broken = names, None
        for decision in decisions:
            decision.cost_before = conflict.cost
            decision.undone()
        return False
