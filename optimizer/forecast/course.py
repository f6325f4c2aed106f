"""A journey's moves with their terms, as a problem needs them."""

from typing import NamedTuple

from optimizer.forecast.forecast import Forecast
from optimizer.plan.graphs import NEVER, Effect, Waiting

_BARS = Effect.CLOSED, Effect.HALTED


class PlannedMove(NamedTuple):
    """Slow sections and breakdowns are priced at the planned times."""

    number: int
    time: int
    seconds: int  # Since the move before.
    ready: int  # The soonest that the train could make it, from where it is planned to be.
    alone: int  # Its time with no other train and no closure in the way.
    rigid: bool  # No waiting in the step before: it comes exactly `seconds` after the last.
    weight: float
    due: int
    bars: tuple[tuple[int, int], ...]  # Intervals in which it may not be made.


def course(forecast: Forecast, name: str, cut: int = NEVER) -> list[PlannedMove]:
    """The duty's moves that are planned by the time `cut`."""
    journey, placed = forecast.journeys[name], forecast.placed[name]
    visits, graph, route = forecast.plan.visits(placed.train), placed.graph, journey.route
    moves: list[PlannedMove] = []
    number, rigid, due = journey.entered, False, forecast.traffic.duty(name).entry
    before = alone = journey.past[-1] if number else -NEVER
    for _, link, time, ready, seconds, earliest, waiting, _, _ in visits[visits["time"] <= cut].tolist():
        if graph.moves[link - placed.first_link]:
            weight, hindrances = 0.0, graph.links[link - placed.first_link].hindrances
            if number:
                step = route[number - 1]
                weight, due = (
                    step.weight,
                    (due + step.seconds if moves else time) if step.due is None else step.due,
                )
            own = max(before + seconds, earliest)
            if ready > max(own, forecast.now):  # A breakdown strikes as it waits for its time.
                own = earliest = ready
            alone = max(alone + seconds, earliest, forecast.now)
            bars = tuple(h[:2] for h in hindrances if h.effect in _BARS) if hindrances else ()
            moves.append(PlannedMove(number, time, seconds, own, alone, rigid, weight, due, bars))
            number, before = number + 1, time
        rigid = waiting == Waiting.IF_CAUGHT
    for place in range(len(moves) - 1, 0, -1):
        move = moves[place]
        if move.rigid and moves[place - 1].alone < move.alone - move.seconds:
            moves[place - 1] = moves[place - 1]._replace(alone=move.alone - move.seconds)
    return moves
