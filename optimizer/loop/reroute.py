"""The hybrid loop: solve on the present routes, move trains out of costly conflicts, solve again."""

import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from optimizer.forecast.plan import Mark
from optimizer.forecast.waits import Wait
from optimizer.loop.decision import Outcome
from optimizer.loop.moves import Moves, Spot, spots_at, spots_of
from optimizer.loop.policy import Policy
from optimizer.loop.shake import shake
from optimizer.loop.solving import Conflict
from optimizer.schedule import TOLERANCE
from optimizer.traffic import Traffic
from scenarios.timetable import Route

TRIALS = 2  # Moves that screening could not vouch for and that did not pay, after which no more are tried.
WORTH_A_TRIAL, WORTH_SHAKING = 60, 15 * 60  # Weighted seconds of waiting.
PATIENCE = 2  # Shakes in a row without a gain, for each weighted minute of waiting.
WORK_OF_SHAKE = 9000  # A shake that takes more of the plan's work than this counts for more than one.


@dataclass
class Experience:
    """What the loop remembers from one conflict to the next."""

    shakes: float  # That are left.
    # For each journey, the waits that no move has helped with, and how that was tried.
    in_vain: dict[str, set[tuple]] = field(default_factory=lambda: defaultdict(set))


class RerouteLoop:
    def __init__(self, traffic: Traffic, conflict: Conflict, policy: Policy, experience: Experience) -> None:
        self._experience = experience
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
        if policy.reroute == "best" and not conflict.baseline and not self._infeasible(policy.max_delay):
            self._shake()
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
            mark, cost = plan.mark(), plan.cost
            moves = self._screen(closures_only)
            if not moves and not closures_only:
                moves = self._screen(closures_only=False, wide=True) or self._try_one(infeasible)
            if not moves:
                return
            self._solve_after(moves, mark, cost, infeasible)

    def _shake(self) -> None:
        conflict, plan, policy, moves = self._conflict, self._plan, self._policy, self._moves
        rng, idle, waiting = random.Random(plan.now), 0, conflict.waiting()[0]
        while waiting > max(WORTH_SHAKING, policy.acceptable) and idle < PATIENCE * waiting / 60:
            waits = [wait for wait in conflict.waits() if wait.other and wait.cost > 0]
            if not (waits and self._experience.shakes > 0 and policy.rounds and policy.moves):
                return
            mark, cost, journeys = plan.mark(), plan.cost, dict(plan.journeys)
            moves.left, work, idle = policy.moves, plan.work, idle + 1
            shake(plan, moves, waits, rng)
            self._experience.shakes -= max(1, (plan.work - work) / WORK_OF_SHAKE)
            routes = {name: plan.journeys[name].route for name in sorted(plan.changed(mark))}
            made = [(name, route) for name, route in routes.items() if route != journeys[name].route]
            # New orders on the old routes are for the solver to find.
            if not made or plan.cost > cost - TOLERANCE:
                plan.undo(mark)
            elif self._solve_after(made, mark, cost, infeasible=False):
                self._moved.update(dict.fromkeys(name for name, _ in made))
                self._rounds(policy.max_delay)
                idle, waiting = 0, conflict.waiting()[0]

    def _solve_after(self, moves: list[tuple[str, Route]], mark: Mark, cost: float, infeasible: bool) -> bool:
        """Solve on the new routes, and keep them if the plan is then better than it was at the mark."""
        conflict, plan, max_delay = self._conflict, self._plan, self._policy.max_delay
        names, calls = conflict.names, len(conflict.decisions)
        conflict.widen(sorted(plan.changed(mark)))
        conflict.solve(max_delay)
        if (self._infeasible(max_delay), plan.cost) < (infeasible, cost - TOLERANCE):
            self._credit(len(moves), cost)
            return True
        plan.undo(mark)
        conflict.names, conflict.broken = names, None
        self._failed.update(moves)
        for decision in conflict.decisions[calls:]:
            decision.cost_before = decision.cost_after = sum(plan.journeys[name].cost for name in names)
            if decision.outcome in (Outcome.ADOPTED, Outcome.KEPT):
                decision.outcome = Outcome.UNDONE
        return False

    def _credit(self, moves: int, cost: float) -> None:
        """Record with the last solver call the moves that led to it, and the plan's cost before them."""
        last = self._conflict.decisions[-1]
        last.reroutes, last.cost_before = moves, last.cost_after + cost - self._plan.cost
        if last.outcome is Outcome.KEPT:
            last.outcome = Outcome.ADOPTED

    def _spots(self, waits: list[Wait], way: str, closures_only: bool = False) -> dict[Spot, list[tuple]]:
        """Where to move whom: first what the solver failed on, then each wait that was not tried this way."""
        broken, lower_only = self._conflict.broken, self._policy.reroute == "paper"
        spots: dict[Spot, list[tuple]] = {}
        if broken and not closures_only:
            spots = {spot: [] for spot in spots_of(*broken, lower_only=lower_only)}
        for wait in waits:
            attempt = (way, wait.names, wait.resource, wait.seconds)
            if wait.bar or not closures_only:
                for spot in spots_at(wait, lower_only=lower_only, wide=way == "wide"):
                    if attempt not in self._experience.in_vain[spot.name]:
                        spots.setdefault(spot, []).append(attempt)
        return spots

    def _routes(self, spots: list[Spot]) -> Iterator[Route]:
        return (route for route in self._moves.routes(spots) if (spots[0].name, route) not in self._failed)

    def _screen(self, closures_only: bool, wide: bool = False) -> list[tuple[str, Route]]:
        """Make the moves that help even with the other orders held, at most one for each journey."""
        made: list[tuple[str, Route]] = []
        seen: set[str] = set()
        way = "wide" if wide else "narrow"
        spots = self._spots(self._conflict.waits(), way, closures_only)
        while name := next((spot.name for spot in spots if spot.name not in seen), None):
            seen.add(name)
            own = [spot for spot in spots if spot.name == name]
            # A rule has the last word on the orders, so for it any gain counts.
            if self._moves.screen(name, self._routes(own), by_route=not self._conflict.baseline):
                made.append((name, self._plan.journeys[name].route))
                self._moved[name] = self._conflict.broken = None
                self._experience.in_vain.pop(name, None)
                spots = self._spots(self._conflict.waits(), way, closures_only)
            elif self._moves.left > 0:
                self._experience.in_vain[name].update(attempt for spot in own for attempt in spots[spot])
        return made

    def _try_one(self, infeasible: bool) -> list[tuple[str, Route]]:
        """Make a move that can only help once the solver has changed the orders too."""
        if self._moves.left <= 0 or (len(self._failed) >= TRIALS and not infeasible):
            return []
        waits = self._conflict.waits()
        if infeasible:
            spots = self._spots(sorted(waits, key=lambda wait: -wait.seconds), "")
        else:
            spots = self._spots([wait for wait in waits if wait.cost >= WORTH_A_TRIAL], "trial")
        for spot, attempts in spots.items():
            if not infeasible:
                self._experience.in_vain[spot.name].update(attempts)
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
