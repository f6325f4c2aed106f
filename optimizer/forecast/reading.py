"""From the plan's steps back to the railway: a duty's route, times and waits."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.forecast.journey import Journey, Wait
from optimizer.plan.arrays import NONE
from optimizer.plan.graphs import NEVER, Waiting
from optimizer.plan.plan import Plan
from optimizer.traffic.graph import DutyGraph
from optimizer.traffic.traffic import Traffic
from scenarios.timetable import Route


class Placed(NamedTuple):
    """A duty's graph as a train of the plan, and the route for which its links have their very terms."""

    name: str
    train: int
    graph: DutyGraph
    first_step: int
    first_link: int
    route: Route
    stranded: int


class Reader:
    def __init__(self, traffic: Traffic, plan: Plan) -> None:
        self._traffic, self._plan = traffic, plan
        self._trains: list[
            tuple[str, int, list[str]]
        ] = []  # Its duty, its first step, and whose each step is.

    def note(self, name: str, train: int, graph: DutyGraph, route: Route, stranded: int) -> Placed:
        first = int(self._plan.arrays.trains["first"][train])
        owners = [""] * len(graph.places)
        for step in reversed(range(len(owners))):  # Switches belong to the train of the place after them.
            place = graph.places[step]
            owners[step] = place.step.train if place else owners[min(step + 1, len(owners) - 1)]
        self._trains.append((name, first, owners))
        return Placed(
            name, train, graph, first, int(self._plan.arrays.steps["first_link"][first]), route, stranded
        )

    def duty_of(self, train: int) -> str:
        return self._trains[train][0]

    def unread(self, placed: Mapping[str, Placed]) -> list[str]:
        """The duties that the plan has touched since they were last read."""
        trains = np.flatnonzero(self._plan.arrays.trains["unread"]).tolist()
        return [n for train in trains if (n := self.duty_of(train)) in placed and placed[n].train == train]

    def path(self, placed: Placed) -> list[int]:
        links: list[int] = (self._plan.visits(placed.train)["link"] - placed.first_link).tolist()
        return links

    def route(self, placed: Placed, old: Journey) -> tuple[Route | None, int, list[int]]:
        """The duty's route, and its path over the legs that have changed with the move at which that begins.

        There is no route if the duty has already run faster than the new one would have let it.
        """
        visits, graph = self._plan.visits(placed.train), placed.graph
        links = visits["link"] - placed.first_link
        if not len(links) or np.array_equal(links, old.path[-len(links) :]):
            return placed.route, 0, []
        is_move = graph.is_move[steps := visits["step"] - placed.first_step]
        router, entered = self._traffic.router(placed.name), old.entered
        route = router.take(
            placed.route, entered, [at for step in steps.tolist() if (at := graph.positions[step])]
        )
        if route is None:
            return None, 0, []
        moves, before = entered + is_move.cumsum() - is_move, placed.route
        same_start = next(
            (n for n, (a, b) in enumerate(zip(route, before, strict=False)) if a is not b), len(route)
        )
        same_end = next(
            (n for n, (a, b) in enumerate(zip(route[::-1], before[::-1], strict=False)) if a is not b), 0
        )
        first = max(entered, same_start)
        return route, first, links[(first <= moves) & (moves <= len(route) - same_end + 1)].tolist()

    def journey(self, placed: Placed, past: list[int]) -> Journey:
        visits, graph = self._plan.visits(placed.train), placed.graph
        is_move, path = graph.is_move[visits["step"] - placed.first_step], visits["link"] - placed.first_link
        times, moves = visits["time"], is_move.cumsum() - is_move
        costs = np.bincount(moves, graph.weights[path] * (times - graph.dues[path])).astype(float, copy=False)
        if (
            past and (present := placed.route[len(past) - 1]).call == "end"
        ):  # However long it has stood there.
            costs[0] = present.weight * present.lateness(past[-1], past[-1])
        waits = tuple(self._waits(placed, visits, len(past) + moves))
        return Journey(
            placed.name,
            placed.route,
            placed.stranded,
            past,
            len(past),
            times[is_move],
            graph,
            path,
            costs,
            waits,
        )

    def _waits(self, placed: Placed, visits: NDArray[np.void], moves: NDArray[np.int64]) -> Iterator[Wait]:
        held = np.flatnonzero((visits["time"] > visits["ready"]) & (visits["time"] < NEVER)).tolist()
        for first in held:
            _, _, time, ready, *_ = visits[first].item()
            for row in range(first, len(visits)):  # The cause may lie further on, if it may not wait there.
                _, link, arrives, _, _, _, waiting, resource, leader = visits[row].item()
                link -= placed.first_link
                wait = Wait(placed.name, int(moves[first]), ready, time, "")
                cause = self._closed(wait, placed.graph, link, arrives) or self._led(
                    wait, resource, leader, arrives
                )
                if cause:
                    yield cause
                if cause or waiting == Waiting.ANYTIME:
                    break

    def _closed(self, wait: Wait, graph: DutyGraph, link: int, time: int) -> Wait | None:
        if (move := graph.moves[link]) and graph.links[link].hindrances:
            for closure in graph.pricing.closures(move):
                if graph.pricing.reopening(closure) == time:
                    return wait._replace(resource=move.target, closure=closure)
        return None

    def _led(self, wait: Wait, resource: int, step: int, time: int) -> Wait | None:
        if step == NONE:
            return None
        name, first, owners = self._trains[self._plan.arrays.steps["train"][step]]
        freed = time - self._traffic.scenario.release
        return Wait(*wait[:4], self._traffic.resources.places[resource], name, owners[step - first], freed)
