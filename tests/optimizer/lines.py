"""Problems too large for brute force."""

import random
from itertools import combinations

from optimizer import Choice, Event, Problem


def single_line(seed, trains, stations=4, window=60):
    """Trains in both directions on a single track with a loop at each station."""
    rng, events, precedences, holds = random.Random(seed), [], [], {}
    for train in range(trains):
        time, weight = rng.randrange(4 * trains), rng.choice([0.5, 1, 1, 1.75, 1 / 3])
        for count, section in enumerate(rng.choice([range(stations), range(stations)[::-1]])):
            run, event = rng.randint(2, 6), len(events)
            events.append(Event(str(train), str(section), time, time + window, weight * (count % 2)))
            holds.setdefault(section, []).append((event, 0, event, run + 1))
            if count < stations - 1:
                precedences.append((event, event + 1, run))
            time += run + rng.choice([0, 0, 2])
    clashes = [pair for users in holds.values() for pair in combinations(users, 2)]
    choices = tuple(Choice.of_clashes("single track", [clash]) for clash in clashes)
    return Problem(tuple(events), tuple(precedences), choices)
