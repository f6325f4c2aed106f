"""The constants of the routing search. One set serves every railway."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from optimizer.compiled import record


@dataclass(frozen=True)
class Tuning:
    """Times are in typical steps, and costs in what a typical train loses by one. The rest are chances."""

    # Annealing. At first a plan may get worse by about one wait at a crossing, and at last hardly at all.
    first_heat: float = 2
    last_heat: float = 0.03
    stages: float = 20  # The fewest heats in one cooling.
    # A long search cools several times, each for a share of its limit and from a multiple of the first
    # heat. The early rounds leave a bad first plan, and the late ones polish the best of the workers'.
    rounds: tuple[tuple[float, float], ...] = ((0.05, 4), (0.1, 1), (0.65, 1), (0.12, 0.2), (0.08, 0.08))

    # Where to look. A train that does not wait may yet be in the way, or on a dear route.
    any_train: float = 0.2
    any_step: float = 0.3

    # Who is taken out. Small groups succeed far more often, but some knots need a large one.
    with_leader: float = 0.7
    one_more: float = 0.5
    most_trains: float = 6
    by_wait: float = 0.6  # That a further train is one that is waited for, and not any neighbour.
    without_first: float = 0.03  # So that the leader alone can give way.

    # How much of their routes. Keeping the rest is quick, and dropping it lets later crossings move too.
    least_span: float = 2
    most_span: float = 0.7  # A share of the train's whole journey.
    rejoin: float = 0.5

    # Whether the others close up before the first train goes back in, and before the later ones.
    tighten_first: float = 0.3
    tighten_between: float = 0.3

    # How far a train may push. Far pushes are slow to try, but one train may block a line for hours.
    no_reach: float = 0.15
    least_reach: float = 0.6
    most_reach: float = 6
    any_reach: float = 0.01
    daring: float = 0.05  # Few daring ways pay for their check.

    # What it pays for that. These only estimate the harm, so they vary: see `Manner`.
    least_push_price: float = 0.4
    most_push_price: float = 2
    tick_price: float = 1.5
    knock_on_price: float = 1.5

    # Noise lets a train take a way that is worse for it and better for the others.
    noisy: float = 0.1
    tie: float = 1e-3  # Else there is just enough to break ties.
    least_noise: float = 0.03
    most_noise: float = 10

    # A change that costs too much gets so many answers from the trains that lose by it, unless hopeless.
    repairs: float = 2
    repair_span: float = 0.3  # A share of the move's span.
    hopeless: float = 30
    ceiling: float = 7  # Retiming gives up this far above what would be accepted, as long knock-on is slow.


TUNING = Tuning()
_NUMBERS = [field.name for field in fields(Tuning) if field.type is float]
SEARCH = record("moves improved", " ".join(["tick", "weight", "best", *_NUMBERS]))


def search_state(tuning: Tuning, tick: float, weight: float, best: float) -> Any:
    """What compiled code knows of a search: its counts, its scale, its best cost and its tuning."""
    return np.array([(0, 0, tick, weight, best, *(getattr(tuning, name) for name in _NUMBERS))], SEARCH)
