"""How a user's solver of routes and orders settles a conflict."""

import operator
import time
from dataclasses import replace

from optimizer.displib.problem import Event, RoutingProblem, RoutingSolver, Solution
from optimizer.displib.rules import verify
from optimizer.forecast.choice_of_routes import ChoiceOfRoutes
from optimizer.loop.decision import Decision, Outcome
from optimizer.loop.hybrid import movable
from optimizer.loop.policy import Policy
from optimizer.loop.solving import Conflict
from optimizer.problem import Status


def settle(conflict: Conflict, solver: RoutingSolver, policy: Policy) -> None:
    forecast = conflict.forecast
    while True:
        forecast.widen(free := movable(conflict, policy))
        choice = ChoiceOfRoutes(forecast, conflict.names, free)
        problem = choice.problem
        conflict.calls.save(problem, forecast.now)
        journeys = [forecast.journeys[name] for name in problem.duties]
        trains = {step.train for journey in journeys for step in journey.route[max(0, journey.entered - 1) :]}
        decision = conflict.record(trains, sum(map(len, problem.trains)), 0, Status.NO_ANSWER)
        if not (events := _ask(conflict, solver, problem, decision)):
            return
        known = set(conflict.names)
        if others := choice.run_into(events):
            conflict.widen(others)
        if known.issuperset(conflict.names):
            mark = forecast.mark()
            conflict.adopt(choice.layouts(events), decision, must_improve=not conflict.baseline)
            decision.reroutes = sum(forecast.journeys[name].route != mark[name].route for name in free)
            return
        decision.outcome = Outcome.WIDENED


def _ask(
    conflict: Conflict, solver: RoutingSolver, problem: RoutingProblem, decision: Decision
) -> tuple[Event, ...]:
    """The events of an answer that passes the check, and is worth laying."""
    began, error = time.perf_counter(), None
    try:
        solution = solver.route(problem)
        decision.seconds = time.perf_counter() - began
        solution = _plain(solution)
        cost, fault = _check(problem, solution)
    except Exception as raised:  # Anyone's code may be behind `route`.
        cost, fault, error = 0, f"{type(raised).__name__}: {raised}", raised
    if not fault:
        decision.status = Status(solution.status)
        if problem.start.objective is not None and cost > problem.start.objective and not conflict.baseline:
            fault = "the answer is worse than the plan in hand"
    if fault:
        conflict.calls.fallbacks.failed(decision, fault, error)
        return ()
    events = tuple(solution.events or ())
    return () if events == problem.start.events else events


def _plain(solution: Solution) -> Solution:
    """With numpy's integers as Python's."""
    if not isinstance(solution, Solution) or solution.events is None:
        return solution
    events = tuple(Event(*map(operator.index, event)) for event in solution.events)
    return replace(
        solution, events=events, objective=solution.objective and operator.index(solution.objective)
    )


def _check(problem: RoutingProblem, solution: Solution) -> tuple[int, str]:
    """What the answer costs, and what is wrong with it. It need not state its cost."""
    if not isinstance(solution, Solution):
        return 0, f"the solver returned {type(solution).__name__}, not a displib.Solution"
    if Status(solution.status) in (Status.INFEASIBLE, Status.NO_ANSWER) or solution.events is None:
        return 0, solution.reason or "the solver gave no answer"
    verdict = verify(problem, replace(solution, objective=solution.objective or 0))
    if verdict.objective is None or (verdict.rule and solution.objective is not None):
        return 0, f"the answer breaks the rule '{verdict.rule}': {verdict.reason.removesuffix('.')}"
    return verdict.objective, ""
