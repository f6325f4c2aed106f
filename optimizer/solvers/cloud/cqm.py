"""The ILP on D-Wave's hybrid solver for constrained quadratic models."""

from dataclasses import dataclass
from functools import partial

import dimod
import pulp

from optimizer.configure import Positive
from optimizer.problem import Answer, Problem, Status
from optimizer.qubo.annealing import SamplerFailure
from optimizer.schedule import cost, schedule, sides_at, start_times
from optimizer.shrink import shrink
from optimizer.solvers.cloud.service import Service
from optimizer.solvers.ilp import big_m_model

SENSES = {pulp.LpConstraintLE: "<=", pulp.LpConstraintEQ: "==", pulp.LpConstraintGE: ">="}


@dataclass(kw_only=True)
class LeapCqm(Service):
    """`time_limit` is the seconds of one job. It is raised to the least that the service takes."""

    time_limit: Positive | None = None

    SAMPLER = "LeapHybridCQMSampler"

    def __post_init__(self) -> None:
        super().__post_init__()
        with self._reading_timing():
            self._sampler.min_time_limit(dimod.ConstrainedQuadraticModel())

    def solve(self, problem: Problem) -> Answer:
        shrunk = shrink(problem)
        if shrunk is None:
            return Answer(Status.INFEASIBLE)
        small = shrunk.problem
        if not small.choices:
            earliest = [event.earliest for event in small.events]
            return Answer(Status.OPTIMAL, sides_at(problem, earliest), shrunk.offset)
        cqm, first = constrained_model(small)
        details: dict[str, object] = {
            "remote_solver": self._name,
            "variables": len(cqm.variables),
            "constraints": len(cqm.constraints),
        }
        limit = max(self.time_limit or 0, float(self._sampler.min_time_limit(cqm)))
        try:
            send = partial(self._sampler.sample_cqm, cqm, limit, label="turnout")
            samples, details[self.PAID] = self._job(send, limit)
        except SamplerFailure as failure:
            return Answer(Status.NO_ANSWER, reason=str(failure), details=details)
        # Only a sample's orders count: they may be feasible even where its times are not.
        orders = dict.fromkeys(tuple(bool(sample[y] > 0.5) for y in first) for sample in samples.samples())
        found = [times for sides in orders if (times := schedule(small, sides))]
        if not found:
            return Answer(Status.NO_ANSWER, reason="no sample was feasible", details=details)
        if start := start_times(small):
            found.insert(0, start)
        best = min(found, key=partial(cost, small))
        return Answer(Status.FEASIBLE, sides_at(problem, best), shrunk.offset, details=details)


def constrained_model(problem: Problem) -> tuple[dimod.ConstrainedQuadraticModel, list[str]]:
    """The ILP's model, and the names of its binaries."""
    program, first = big_m_model(problem)
    cqm, binaries = dimod.ConstrainedQuadraticModel(), [y.name for y in first]
    cqm.add_variables("BINARY", binaries)
    for delay in program.variables():
        if delay.name not in cqm.variables:
            cqm.add_variable("INTEGER", delay.name, lower_bound=delay.lowBound, upper_bound=delay.upBound)
    cqm.set_objective((variable.name, weight) for variable, weight in program.objective.items())
    for number, row in enumerate(program.constraints()):
        terms = [(variable.name, factor) for variable, factor in row.items()]
        cqm.add_constraint_from_iterable(terms, SENSES[row.sense], -row.constant, label=number)
    return cqm, binaries
