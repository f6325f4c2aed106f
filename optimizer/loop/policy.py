"""How the loop goes about a conflict."""

from dataclasses import dataclass
from typing import Literal

RerouteMode = Literal["best", "paper", "off"]
MOST_JOURNEYS = 32  # Free in one conflict. Any more that a solver's answer runs into keep their times.


@dataclass(frozen=True)
class Policy:
    reroute: RerouteMode = "best"
    acceptable: float = 0.0  # Weighted seconds of waiting below which nobody is rerouted.
    rounds: int = 10  # Of rerouting and solving again, for one conflict.
    effort: float = 1.0  # What the routing search's limit on work is multiplied by.
    heat: float = 1.0  # And its heat. Without any, it takes no turn for the worse.
    frozen: int = 0  # Seconds ahead in which orders and routes may not change.
    max_delay: int | None = None  # The paper's d_max, in seconds.
    strict: bool = False  # Whether a fallback stops the run.
    seed: int = 0
    cancel: bool = False  # Whether the dispatcher may choose measures.
    measure_effort: float = 1.0  # What the limit on work for that is multiplied by.
    missed_call: float = 1800  # The seconds of delay that a leg which is not run counts for.
    turnaround: int = 300  # Seconds, where a measure ends a train.
