"""What the cloud solvers share: the connection, the budget, and the reasons for failures."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Annotated, Any, ClassVar

import dimod
from pydantic import Field

from optimizer.configure import Positive
from optimizer.qubo.annealing import BudgetSpent, SamplerFailure
from optimizer.solvers.cloud.token import GET_A_TOKEN, require_token, scrub_logs, scrubbed

MICROSECOND = 1e-6  # The unit of the times that the service reports.
LONGEST_REASON = 200  # A proxy may answer with a whole web page.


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
        self._jobs, self._paid, self._unconfirmed = 0, 0.0, 0.0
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
                polling_timeout=self.timeout,
            )
        except Exception as error:
            raise ValueError(_why_no_start(error)) from None
        self._name: str = self._sampler.solver.name

    def usage(self) -> dict[str, Any]:
        lost = {"unconfirmed_seconds": round(self._unconfirmed, 6)} if self._unconfirmed else {}
        used = {"jobs": self._jobs, self.PAID: round(self._paid, 6), **lost}
        return {"remote_solver": self._name, **used, "budget_seconds": self.budget}

    def close(self) -> None:
        self._sampler.client.close(wait=False)  # After an interrupt, a job may still be in the queue.

    def _afford(self, seconds: float) -> None:
        left = self.budget - self._paid - self._unconfirmed
        if seconds > left + MICROSECOND:
            raise BudgetSpent(f"what is left of the budget of {self.budget:g} s does not cover another job")

    def _job(self, send: Callable[[], dimod.SampleSet], estimate: float) -> tuple[dimod.SampleSet, float]:
        """The samples of one job, and the seconds that it cost."""
        self._afford(estimate)
        self._sampler.client.config.polling_timeout = self.timeout + estimate
        try:
            samples = send()
            samples.resolve()
        except Exception as error:
            reason, may_have_run = _why_no_answer(error)
            if may_have_run:
                self._unconfirmed += estimate
            raise SamplerFailure(reason) from None
        reported = samples.info.get("charge_time", samples.info.get("timing", {}).get("qpu_access_time"))
        seconds = estimate if reported is None else float(reported) * MICROSECOND
        self._jobs += 1
        self._paid += seconds
        return samples, seconds


def _why_no_start(error: Exception) -> str:
    from dwave.cloud import exceptions

    if isinstance(error, exceptions.SolverAuthenticationError):
        return f"D-Wave refused the token. {GET_A_TOKEN}"
    if isinstance(error, exceptions.SolverNotFoundError):
        return "D-Wave has no such solver online for this token. See `dwave solvers`, or use the solver neal"
    return (
        f"No connection to D-Wave could be made ({_text(error)}). "
        "Check the network and the configuration with `dwave ping`, or use the solver neal"
    )


def _why_no_answer(error: Exception) -> tuple[str, bool]:
    """The reason, and whether the job may have run and been charged for all the same."""
    from dwave.cloud import exceptions

    if isinstance(error, exceptions.SolverAuthenticationError):
        return "D-Wave refused the token", False
    if isinstance(error, exceptions.ProblemUploadError):
        return f"the upload to D-Wave failed: {_text(error.__cause__ or error)}", False
    if isinstance(error, exceptions.PollingTimeout | exceptions.RequestTimeout):
        return "D-Wave did not answer in time", True
    if isinstance(error, exceptions.SolverError):
        return f"D-Wave refused the job: {_text(error)}", (error.error_code or 0) >= 500
    if isinstance(error, OSError):
        return "the connection to D-Wave was lost", True
    # The client raises ValueError for a model beyond the solver's limits, before it sends anything.
    return f"the job failed: {_text(error)}", not isinstance(error, ValueError)


def _text(error: BaseException) -> str:
    # Scrub before cutting, or the cut could leave part of a token.
    return " ".join(scrubbed(str(error)).split())[:LONGEST_REASON] or type(error).__name__
