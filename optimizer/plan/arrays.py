"""The plan as the flat arrays that compiled code needs.

Times count fractions of a tick. A handover with no release time costs one fraction, so two trains can never
swap resources in one instant, and sorting by time lists events in an order in which they can happen.
"""

from typing import Any, NamedTuple

import numpy as np

from optimizer.compiled import inline, record
from optimizer.plan import graphs

FRACTION_BITS = 20
TICK = 1 << FRACTION_BITS
NEVER = graphs.NEVER * TICK
TOO_LATE = NEVER // 2  # A time from here on is as good as NEVER.
NONE = -1
CLOSED, HALTED, SLOW, DELAYED = map(int, graphs.Effect)
ANYTIME, IF_CAUGHT = int(graphs.Waiting.ANYTIME), int(graphs.Waiting.IF_CAUGHT)

# Two steps of no train. Every order begins with an occupation of the first, and ends with one of the second.
BEGINNING, END = 0, 1

TRAIN = record(
    "first stop "  # Its steps, each after all that lead to it.
    "present "  # The last step that it has really entered.
    "cut rejoin "  # While it is being fitted in, the steps on either side of the gap in its route.
    "free "  # Whether it may take another route.
    "changed unread",  # Since the plan was last kept, and since Python last looked.
    "cost least",
)
STEP = record(
    "train first_link stop_link first_use stop_use waiting shortest "  # The graph.
    "link before after time left "  # The route: the link that leads here, and when it is entered and left.
    "made frozen "  # A made step keeps its time. A frozen one keeps its route, and nobody gets ahead of it.
    "queued fresh loose raised raises cause "  # For retiming.
    "saved seen awaited "  # Stamps.
    "kept_link kept_after kept_time",  # The route in the kept plan.
    "cost",
)
LINK = record(
    "target seconds earliest latest first_term stop_term first_hindrance stop_hindrance source chosen",
    "price noise",
)
TERM = record("due", "weight increment")
HINDRANCE = record("start until effect", "amount")
USE = record(
    "step train resource release "
    "uneven "  # Whether the train's release times on the resource differ.
    "before after "  # On a route it is an occupation, and these are its neighbours in the order.
    "near "  # Where to start looking for its place.
    "pin "  # If not NEVER, the time that fixes its place when the train is next fitted in.
    "saved"
)

SAVED_STEP = record("step link before after time left", "cost")
SAVED_USE = record("use before after")
QUEUED = record("item", "key")

# What is left to pay from entering a step at a time is at least `base + slope × max(0, time − knee)`.
ESTIMATE = record("labels", "base slope knee")
LABEL = record(
    "step link parent other "  # `other` is the next label of the same step.
    "time floor "
    "close deadline rival "  # Its window: see `fitting.Window`.
    "next_floor not_before reopens "  # Where to look for later ways into the step.
    "entry_deadline entry_rival entry_latest "  # Limits on entering later, in a step without waiting.
    "pushes pushed",  # The last label on the way that paid for pushing a train, and that train.
    "cost weight paid",
)

STATE = record(
    "now work random "
    "lenient "  # Whether retiming puts up with anything but a deadlock.
    "change pass_number probe "  # What the stamps are compared with.
    "saved_steps saved_uses loose queued labels open "  # How much of each list is in use.
    "reach most_push daring avoid",  # With the last four, the manner of fitting: see `plan.Manner`.
    "cost committed_cost ceiling push_price tick_price knock_on_price noise",
)


class Arrays(NamedTuple):
    state: Any  # One STATE.
    trains: Any
    steps: Any
    links: Any
    terms: Any
    hindrances: Any
    uses: Any
    saved_steps: Any  # The trail: rows as they were before the change in hand.
    saved_uses: Any
    loose: Any  # Steps that might now come earlier.
    stack: Any
    queue: Any
    estimates: Any
    labels: Any


@inline
def whole(time: int) -> int:
    return time & -TICK


@inline
def ticks(time: int) -> int:
    return time >> FRACTION_BITS


@inline
def later(time: int, gap: int) -> int:
    """A gap of a tick or more makes up for any fractions."""
    return min((time & -TICK if gap >= TICK else time) + gap, NEVER)


@inline
def chance(state: Any) -> float:
    """The next number from 0 up to 1, by Knuth's linear congruential generator."""
    bits = np.uint64(state.random) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    state.random = np.int64(bits)
    return float(bits >> np.uint64(11)) * 2.0**-53
