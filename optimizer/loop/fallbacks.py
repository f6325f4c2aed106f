"""What is done about an answer that cannot be used, so that a failing solver never goes unheard."""

import warnings

from optimizer.loop.decision import Decision, Outcome
from scenarios.clock import clock


class Fallbacks:
    """Marks fallbacks. A run warns of the solver's first failure, or with `strict` stops at any fallback."""

    def __init__(self, strict: bool) -> None:
        self._strict, self._warned = strict, False

    def failed(self, decision: Decision, reason: str, error: Exception | None = None) -> None:
        self.mark(decision, reason, error)
        if not self._warned:
            self._warned = True
            warnings.warn(
                f"The solver failed, so the plan in hand stays: {reason}. Any later fallbacks are only "
                "counted. Use --strict (strict=True) to stop at the first.",
                RuntimeWarning,
                stacklevel=1,
            )

    def mark(self, decision: Decision, reason: str, error: Exception | None = None) -> None:
        """Without a warning, for a fallback that is no fault of the solver's."""
        decision.outcome, decision.reason = Outcome.FALLBACK, reason
        if self._strict:
            error = error or RuntimeError(reason)
            error.add_note(f"The run is strict, so it stops at this fallback, at {clock(decision.time)}.")
            raise error
