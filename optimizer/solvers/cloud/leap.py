"""The QUBO on D-Wave's hybrid solver."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

import dimod
from pydantic import Field, PositiveInt

from optimizer.configure import Positive
from optimizer.qubo.annealing import Annealing
from optimizer.solvers.cloud.service import Service
from scenarios.limits import MOST_PART_BITS


@dataclass(kw_only=True)
class Leap(Service, Annealing):
    """`job_time` is the seconds of one job. It is raised to the least that the service takes."""

    bits: Annotated[int, Field(ge=8, le=MOST_PART_BITS)] = 3000
    passes: PositiveInt = 1  # Every job costs seconds.
    job_time: Positive | None = None

    SAMPLER = "LeapHybridSampler"

    def __post_init__(self) -> None:
        Annealing.__post_init__(self)
        Service.__post_init__(self)
        with self._reading_timing():
            self._sampler.min_time_limit(dimod.BinaryQuadraticModel("BINARY"))

    def sample(self, bqm: dimod.BinaryQuadraticModel, seed: int) -> dimod.SampleSet:
        limit = max(self.job_time or 0, float(self._sampler.min_time_limit(bqm)))
        samples, seconds = self._job(partial(self._sampler.sample, bqm, limit, label="turnout"), limit)
        samples.info["details"] = {"remote_solver": self._name, self.PAID: seconds}
        return samples
