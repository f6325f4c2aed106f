"""What the cloud solvers share: the connection and the budget."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Annotated, Any, ClassVar

import dimod
from pydantic import Field

from optimizer.configure import Positive
from optimizer.qubo.annealing import BudgetSpent, SamplerFailure
from optimizer.solvers.cloud.failures import never_taken, text, why_no_answer, why_no_start
from optimizer.solvers.cloud.job import WAIT_TO_CLOSE, Job, wait_at_most
from optimizer.solvers.cloud.token import require_token, scrub_logs

MICROSECOND = 1e-6  # The unit of the times that the service reports.


@dataclass(kw_only=True)
class Service:
    """`budget` is the paid seconds of a run. `timeout` is the seconds that a job may wait for its turn."""

    budget: Positive = 300
    timeout: Annotated[float, Field(gt=0, le=86_400)] = 120
    profile: str | None = None

    SAMPLER: ClassVar[str]  # Its name in dwave.system.
    PAID: ClassVar[str] = "hybrid_seconds"

    def __post_init__(self) -> None:
        require_token(self.profile)
        factory = getattr(import_module("dwave.system"), self.SAMPLER)
        scrub_logs()
        self._paid: list[float] = []  # The charges of the jobs that were answered.
        self._unconfirmed: list[float] = []  # The estimates of the others that were sent.
        try:
            self._sampler = factory(
                profile=self.profile,
                # A cached list of solvers would hide a refused token or a dead connection until the run.
                cache_enabled=False,
                cache_home="off",
                http_retry_total=2,
                request_timeout=min(self.timeout, 30) + 1,
                poll_wait_time=int(min(self.timeout, 30) / 2),
                poll_pause=0.05,
            )
        except Exception as error:
            raise ValueError(why_no_start(error)) from None
        self._name: str = self._sampler.solver.name

    def usage(self) -> dict[str, Any]:
        lost = {"unconfirmed_seconds": round(sum(self._unconfirmed), 6)} if self._unconfirmed else {}
        jobs, paid = len(self._paid) + len(self._unconfirmed), round(sum(self._paid, 0.0), 6)
        used = {"jobs": jobs, self.PAID: paid, **lost}
        return {"remote_solver": self._name, **used, "budget_seconds": self.budget}

    def close(self) -> None:
        # Even with wait=False the client waits for its requests, and one for a status is held open.
        wait_at_most(WAIT_TO_CLOSE, lambda: self._sampler.client.close(wait=False))

    @contextmanager
    def _reading_timing(self) -> Iterator[None]:
        """Around a first estimate, so that a machine whose jobs cannot be priced stops the start."""
        try:
            yield
        except (KeyError, ValueError, TypeError) as error:
            self.close()
            raise ValueError(
                f"{self._name} has no timing data that D-Wave's client can use ({text(error)}), so no budget "
                "can be kept. Update dwave-cloud-client, or name another machine in DWAVE_API_SOLVER"
            ) from None

    def _afford(self, seconds: float) -> None:
        left = self.budget - sum(self._paid) - sum(self._unconfirmed)
        if seconds > left + MICROSECOND:
            raise BudgetSpent(f"what is left of the budget of {self.budget:g} s does not cover another job")

    def _job(self, send: Callable[[], dimod.SampleSet], estimate: float) -> tuple[dimod.SampleSet, float]:
        """The samples of one job, and the seconds that it cost."""
        self._afford(estimate)
        self._unconfirmed.append(estimate)  # Before it is sent, so that it counts whatever happens next.
        job = Job(self._sampler.solver)
        try:
            samples = job.run(send, self.timeout + estimate)
        except Exception as error:
            if not job.accepted and never_taken(error):
                self._unconfirmed.pop()
            raise SamplerFailure(why_no_answer(error, job.accepted)) from None
        reported = samples.info.get("charge_time", samples.info.get("timing", {}).get("qpu_access_time"))
        seconds = estimate if reported is None else float(reported) * MICROSECOND
        self._paid.append(seconds)
        self._unconfirmed.pop()
        return samples, seconds
