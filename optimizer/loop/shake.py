"""Get a plan out of a rut, where no single move helps: upset a few trains, and let them settle again."""

import random
from collections.abc import Sequence

from optimizer.forecast.plan import Plan
from optimizer.forecast.waits import Wait, Waits
from optimizer.loop.moves import Moves, spots_at

MOST_UPSET = 4  # Journeys.
DESCENTS = 4  # Passes over them, each with at most one move for each.


def shake(plan: Plan, moves: Moves, waits: Sequence[Wait], rng: random.Random) -> None:
    """Upset the trains round one of the waits. If the plan is worse for it, the caller undoes it."""
    wait = rng.choices(waits, [wait.cost for wait in waits])[0]
    names = (_go_last if rng.random() < 2 / 3 else _take_a_chance)(plan, moves, wait, rng)
    names = list(dict.fromkeys([*names, *wait.names])) if names else []
    for _ in range(DESCENTS):
        names = [name for name in names if _move(plan, moves, name)]


def _go_last(plan: Plan, moves: Moves, wait: Wait, rng: random.Random) -> list[str]:
    """The train that is waited for, and some tied to it, go behind the others."""
    names = Waits(plan).tied_to(reversed(wait.names), rng.randint(1, MOST_UPSET))
    rng.shuffle(names)
    return names if moves.make_way(names) else []


def _take_a_chance(plan: Plan, moves: Moves, wait: Wait, rng: random.Random) -> list[str]:
    """One of the two takes another route. The trains that it then meets are to settle first."""
    spots = spots_at(wait, lower_only=False, wide=rng.random() < 0.5)
    routes = moves.routes([spot := rng.choice(spots)]) if spots else []
    if not routes or not moves.force(spot.name, rng.choice(routes)):
        return []
    met = {
        name: None for other in Waits(plan).involving(spot.name) for name in other.names if name != spot.name
    }
    return [*list(met)[:MOST_UPSET], spot.name]


def _move(plan: Plan, moves: Moves, name: str) -> bool:
    waits = Waits(plan).involving(name)
    spots = [
        spot for wait in waits for spot in spots_at(wait, lower_only=False, wide=False) if spot.name == name
    ]
    return bool(spots) and moves.screen(name, moves.routes(spots), by_route=False)
