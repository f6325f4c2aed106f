"""Follow a job that has been sent, until it is answered or given up."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import dimod
from dwave.cloud.api import Problems

from optimizer.solvers.cloud.failures import TIME_OUTS, VERDICTS, may_pass

# In seconds. The waits to cancel and to close leave Ctrl-C answered within two.
GLANCE, FIRST_PAUSE, LONGEST_PAUSE, WAIT_TO_CANCEL, WAIT_TO_CLOSE = 0.005, 0.1, 5.0, 1.0, 0.2
TRIES = 3  # After errors that are not known to pass.


class Job:
    """One job for one of the client's solvers. It may be asked for many times, but is sent only once."""

    def __init__(self, solver: Any) -> None:
        self._solver, self._client = solver, solver.client
        self._sent: dimod.SampleSet | None = None

    @property
    def accepted(self) -> bool:
        return self._id(0) is not None

    def run(self, send: Callable[[], dimod.SampleSet], seconds: float) -> dimod.SampleSet:
        """The samples, if they come within `seconds`. A job that is given up is cancelled."""
        self._client.config.polling_timeout = seconds
        try:
            self._sent = send()
            return self._follow(self._sent, time.monotonic() + seconds)
        except BaseException as error:
            if not isinstance(error, VERDICTS):
                wait_at_most(WAIT_TO_CANCEL, self._cancel)
            raise

    def _follow(self, samples: dimod.SampleSet, deadline: float) -> dimod.SampleSet:
        pause, tries = FIRST_PAUSE, TRIES
        again: Any = None
        last: Exception | None = None
        while True:
            try:
                return _resolved(samples, deadline)
            except TIME_OUTS:
                if last and again.remote_status is None:  # Nothing has been heard since that error.
                    raise last from None
                raise
            except Exception as error:  # The client drops a job at the first error.
                last, tries = error, tries - (not may_pass(error))
                late = time.monotonic() + pause >= deadline
                if late or not tries or not self.accepted or isinstance(error, VERDICTS):
                    raise
            time.sleep(pause)
            pause = min(2 * pause, LONGEST_PAUSE)
            self._client.config.polling_timeout = deadline - time.monotonic()
            again = self._client.retrieve_answer(self._id(0))
            again.solver = self._solver  # Or the client would look it up.
            samples = again.sampleset

    def _cancel(self) -> None:
        # `Future.cancel` only queues the request, and does nothing once the client has dropped the job.
        if (number := self._id(None)) is not None:
            with Problems.from_config(self._client.config) as problems:
                problems.cancel_problems([number])

    def _id(self, seconds: float | None) -> str | None:
        try:
            return None if self._sent is None else self._sent.wait_id(seconds)
        except TimeoutError:
            return None


def wait_at_most(seconds: float, attempt: Callable[[], object]) -> None:
    """Try something whose failure changes nothing. If it takes longer, it goes on in the background."""

    def quietly() -> None:
        with suppress(Exception):
            attempt()

    thread = threading.Thread(target=quietly, daemon=True)
    thread.start()
    thread.join(seconds)


def _resolved(samples: dimod.SampleSet, deadline: float) -> dimod.SampleSet:
    # The client's own wait has no limit while a request hangs, or sleeps as `Retry-After` tells it to.
    while not samples.done():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(GLANCE)
    samples.resolve()
    return samples
