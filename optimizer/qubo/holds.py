"""Which choices an encoding may penalise as overlaps, with no bit for their order."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache

from optimizer.problem import Choice, Hold, Problem


def goes_by_clashes(problem: Problem) -> Callable[[Choice], bool]:
    """True for a choice of clashes whose holds all last a tick or more. An empty hold overlaps nothing."""
    events, after = problem.events, defaultdict(list)
    for a, b, gap in problem.precedences:
        after[a].append((b, gap))

    @cache
    def lasts(hold: Hold) -> bool:
        a, x, b, y = hold
        if a != b and events[b].earliest + y > events[a].latest + x:
            return True
        reached = {a: 0}
        for _ in range(4):  # A hold spans few events: a step, or the two of a turnaround.
            if b in reached and reached[b] + y > x:
                return True
            ahead = [(to, least + gap) for event, least in reached.items() for to, gap in after[event]]
            reached = dict(sorted(ahead))
        return False

    return lambda choice: (
        bool(choice.clashes) and all(lasts(hold) for clash in choice.clashes for hold in clash)
    )
