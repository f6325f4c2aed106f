"""When the dispatcher calls the optimizer, and how a run tells how far it has got."""

from collections.abc import Callable
from dataclasses import dataclass

Progress = Callable[[int, int], None]  # The time of day, and the number of trains that have finished.


@dataclass(frozen=True)
class Timing:
    """When the optimizer is called, and when it answers. All in seconds."""

    horizon: int | None = None  # None for the whole day.
    on_news: bool = True
    period: int | None = None  # Counted from the start of the run.
    latency: int = 0
