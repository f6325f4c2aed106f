"""The hybrid loop: solve on the present routes, move trains out of costly conflicts, solve again."""

from collections.abc import Iterator

from optimizer.loop.decision import Outcome
from optimizer.loop.moves import Moves, Spot, spots_at, spots_of
from optimizer.loop.policy import Policy
from optimizer.loop.solving import Conflict
from optimizer.schedule import TOLERANCE
from optimizer.traffic import Traffic
from scenarios.timetable import Route

TRIALS = 2  # Moves that screening could not vouch for and that did not pay, after which no more are tried.


class RerouteLoop:
    def __init__(self, traffic: Traffic, conflict: Conflict, policy: Policy) -> None:
        self._conflict, self._plan, self._policy = conflict, conflict.plan, policy
        self._moves = Moves(traffic, conflict.plan, policy.moves)
        self._moved: dict[str, None] = {}
        self._failed: set[tuple[str, Route]] = set()

    def run(self) -> bool:
        """Settle the conflict. Returns whether d_max had to be lifted for that."""
        conflict, policy = self._conflict, self._policy
        cost = self._plan.cost
        moves = self._screen(closures_only=True)
        conflict.solve(policy.max_delay)
        if moves:
            self._credit(len(moves), cost)
        self._rounds(policy.max_delay)
        lifted = self._infeasible(policy.max_delay) and conflict.decisions[-1].outcome is not Outcome.FALLBACK
        if lifted:
            conflict.solve(None)
        if not conflict.baseline:
            self._give_up_idle_detours()
        return lifted

    def _infeasible(self, max_delay: int | None) -> bool:
        return max_delay is not None and self._conflict.waiting()[1] > max_delay

    def _rounds(self, max_delay: int | None) -> None:
        conflict, plan = self._conflict, self._plan
        for _ in range(self._policy.rounds):
            infeasible = self._infeasible(max_delay)
            content = not infeasible and conflict.waiting()[0] <= self._policy.acceptable + TOLERANCE
            closures_only = content or self._policy.reroute == "off"
            mark, cost, names, calls = plan.mark(), plan.cost, conflict.names, len(conflict.decisions)
            moves = self._screen(closures_only)
            if not moves and not closures_only:
                moves = self._screen(closures_only=False, wide=True) or self._try_one(infeasible)
            if not moves:
                return
            conflict.widen(sorted(plan.changed(mark)))
            conflict.solve(max_delay)
            if (self._infeasible(max_delay), plan.cost) < (infeasible, cost - TOLERANCE):
                self._credit(len(moves), cost)
            else:
                plan.undo(mark)
                conflict.names, conflict.broken = names, None
                self._failed.update(moves)
                for decision in conflict.decisions[calls:]:
                    decision.cost_before = decision.cost_after = sum(
                        plan.journeys[name].cost for name in names
                    )
                    if decision.outcome in (Outcome.ADOPTED, Outcome.KEPT):
                        decision.outcome = Outcome.UNDONE

    def _credit(self, moves: int, cost: float) -> None:
        """Record with the last solver call the moves that led to it, and the plan's cost before them."""
        last = self._conflict.decisions[-1]
        last.reroutes, last.cost_before = moves, last.cost_after + cost - self._plan.cost
        if last.outcome is Outcome.KEPT:
            last.outcome = Outcome.ADOPTED

    def _spots(self, closures_only: bool, wide: bool = False, longest_first: bool = False) -> list[Spot]:
        """Where to move whom, beginning with what the solver failed on and then with what costs most."""
        conflict, lower_only = self._conflict, self._policy.reroute == "paper"
        waits = [wait for wait in conflict.waits() if wait.bar or not closures_only]
        if longest_first:
            waits.sort(key=lambda wait: -wait.seconds)
        spots = (
            spots_of(*conflict.broken, lower_only=lower_only) if conflict.broken and not closures_only else []
        )
        return spots + [spot for wait in waits for spot in spots_at(wait, lower_only=lower_only, wide=wide)]

    def _routes(self, spots: list[Spot]) -> Iterator[Route]:
        return (route for route in self._moves.routes(spots) if (spots[0].name, route) not in self._failed)

    def _screen(self, closures_only: bool, wide: bool = False) -> list[tuple[str, Route]]:
        """Make the moves that help even with the other orders held, at most one for each journey."""
        made: list[tuple[str, Route]] = []
        seen: set[str] = set()
        spots = self._spots(closures_only, wide)
        while name := next((spot.name for spot in spots if spot.name not in seen), None):
            seen.add(name)
            routes = self._routes([spot for spot in spots if spot.name == name])
            # A rule has the last word on the orders, so for it any gain counts.
            if self._moves.screen(name, routes, by_route=not self._conflict.baseline):
                made.append((name, self._plan.journeys[name].route))
                self._moved[name] = None
                self._conflict.broken = None
                spots = self._spots(closures_only, wide)
        return made

    def _try_one(self, infeasible: bool) -> list[tuple[str, Route]]:
        """Make a move that can only help once the solver has changed the orders too."""
        if self._moves.left <= 0 or (len(self._failed) >= TRIALS and not infeasible):
            return []
        for spot in self._spots(closures_only=False, longest_first=infeasible):
            for route in self._routes([spot]):
                if self._moves.force(spot.name, route):
                    self._moved[spot.name] = None
                    return [(spot.name, route)]
                self._failed.add((spot.name, route))
        return []

    def _give_up_idle_detours(self) -> None:
        plan, moves, max_delay = self._plan, self._moves, self._policy.max_delay
        moves.left = self._policy.moves
        for name in self._moved:
            mark, infeasible = plan.mark(), self._infeasible(max_delay)
            while moves.screen(name, moves.returns(name), even=True):
                pass
            if self._infeasible(max_delay) > infeasible:
                plan.undo(mark)
