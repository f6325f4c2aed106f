"""The routing search on a DISPLIB problem."""

import math
import time
from collections import defaultdict
from dataclasses import dataclass
from typing import Annotated

from annotated_types import Ge, Le

from optimizer.configure import Positive
from optimizer.displib.problem import Event, Operation, Problem, Progress, Solution
from optimizer.plan.graphs import LATEST, Link, Step, Term, Waiting
from optimizer.plan.plan import Plan
from optimizer.problem import Status
from optimizer.routing.search import compile_search
from optimizer.routing.team import Team

WORK = 50_000_000  # Without a limit of the user's: some seconds.


@dataclass(frozen=True)
class Search:
    """`work` limits the steps that each worker looks at, so that the answer repeats.

    `time_limit`, in seconds, takes the place of the default limit.
    """

    work: Annotated[int, Ge(1), Le(10**15)] | None = None
    time_limit: Positive | None = None
    workers: Annotated[int, Ge(1), Le(64)] = 1
    seed: int = 0

    def __post_init__(self) -> None:
        compile_search()

    def solve(self, problem: Problem, progress: Progress | None = None) -> Solution:
        work = self.work or (math.inf if self.time_limit else WORK)
        team = Team(
            plan_of(problem),
            work=work,
            seconds=self.time_limit or math.inf,
            workers=self.workers,
            seed=self.seed,
        )
        began = time.perf_counter()
        plan = team.run(progress and (lambda seconds, cost: progress(seconds, round(cost))))
        seconds, reason = time.perf_counter() - began, "interrupted" if team.interrupted else ""
        if plan is None:
            return Solution(Status.NO_ANSWER, seconds=seconds, reason=reason or "no plan was found")
        events = tuple(Event(tick, train, step - 1) for tick, train, step in plan.sequence())
        objective = _objective(problem, events)
        status, bound = (Status.OPTIMAL, objective) if team.proven else (Status.FEASIBLE, None)
        return Solution(status, objective, events, bound, seconds, reason)


def plan_of(problem: Problem) -> Plan:
    """The trains, with no routes yet. Operation n is step n + 1, as step 0 is outside the network."""
    names = (name for train in problem.trains for operation in train for name, _ in operation.resources)
    resources = {name: number for number, name in enumerate(dict.fromkeys(names))}
    terms: list[dict[int, list[Term]]] = [defaultdict(list) for _ in problem.trains]
    for c in problem.objective:
        terms[c.train][c.operation].append(Term(c.threshold, c.coeff, c.increment))
    plan = Plan(len(resources))
    no_wait = getattr(problem, "no_wait", ()) or [()] * len(terms)
    for train, own, rigid in zip(problem.trains, terms, no_wait, strict=True):
        entries = [_entry(number, operation, own.get(number, [])) for number, operation in enumerate(train)]
        steps = [
            Step(
                tuple((resources[name], release) for name, release in operation.resources),
                tuple(entries[n]._replace(seconds=operation.min_duration) for n in operation.successors),
                Waiting.IF_CAUGHT if number in rigid else Waiting.ANYTIME,
            )
            for number, operation in enumerate(train)
        ]
        plan.add([Step(links=(entries[0],)), *steps])
    return plan


def _entry(number: int, operation: Operation, terms: list[Term]) -> Link:
    latest = LATEST if operation.start_ub is None else min(operation.start_ub, LATEST)
    return Link(number + 1, 0, operation.start_lb, latest, terms=tuple(terms))


def _objective(problem: Problem, events: tuple[Event, ...]) -> int:
    """In whole numbers, as the plan's own sum is not exact beyond 2⁵³."""
    starts = {(event.train, event.operation): event.time for event in events}
    late = ((c, starts.get((c.train, c.operation), -1) - c.threshold) for c in problem.objective)
    return sum(c.coeff * ticks + c.increment for c, ticks in late if ticks >= 0)
