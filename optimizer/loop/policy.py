"""How the loop goes about a conflict."""

from dataclasses import dataclass
from typing import Literal

RerouteMode = Literal["best", "paper", "off"]


@dataclass(frozen=True)
class Policy:
    reroute: RerouteMode = "best"
    acceptable: float = 0.0  # Weighted seconds of waiting below which nobody is rerouted.
    rounds: int = 10  # Of rerouting and solving again, for one conflict.
    moves: int = 5000  # Screened, for one conflict.
    shakes: int = 100  # For a whole run.
    frozen: int = 0  # Seconds ahead in which orders and routes may not change.
    max_delay: int | None = None  # The paper's d_max, in seconds.
    strict: bool = False  # Whether a fallback stops the run.
