"""The plan, as Python sees it.

Steps and links are numbered through all trains, in the order of their graphs. A change is made of `take_out`,
`fit` or `lay`, and `retime`, and then stands by `commit` or goes by `undo`.
"""

import copy
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from optimizer.plan import estimates, fitting, orders, routes, times, trail, windows
from optimizer.plan.arrays import ANYTIME, IF_CAUGHT, NEVER, NONE, TICK, Arrays
from optimizer.plan.graphs import LATEST, Graph, Link
from optimizer.plan.tables import Tables


class Manner(NamedTuple):
    """How a train is fitted in. By default it takes the gaps that the others leave."""

    reach: int = 0  # It may go ahead of a train that comes up to this many ticks before it.
    most_push: int = 0  # It may push another back by this many ticks.
    push_price: float = 0.0  # The share that it pays of what the other train then loses.
    tick_price: float = 0.0  # What it pays for each tick of a push besides.
    knock_on_price: float = 0.0  # And for each tick by which that train then pushes another.
    daring: bool = False  # Whether to try places where only a check can rule out a deadlock.
    noise: float = 0.0  # Each link that is a choice costs up to this much more, by chance.
    avoid: int = NONE  # A resource that it may not use.


class Plan:
    def __init__(self, resources: int, now: int = 0, seed: int = 0) -> None:
        self._tables = Tables(resources, now)
        self._visits = np.zeros(0, routes.VISIT)
        self.reseed(seed)

    @property
    def arrays(self) -> Arrays:
        return self._tables.arrays

    @property
    def cost(self) -> float:
        return float(self.arrays.state["cost"][0])

    @property
    def work(self) -> int:
        """A count of the steps that have been looked at, which measures time the same on any machine."""
        return int(self.arrays.state["work"][0])

    def reseed(self, seed: int) -> None:
        self.arrays.state["random"] = np.random.default_rng(seed % 2**64).integers(2**63)

    @contextmanager
    def own_chances(self) -> Iterator[None]:
        """What is drawn by lot meanwhile is drawn again afterwards."""
        random = self.arrays.state["random"].copy()
        yield
        self.arrays.state["random"] = random

    def copy(self) -> "Plan":
        return copy.deepcopy(self)

    def add(self, graph: Graph, *, free: bool = True) -> int:
        """A new train, with no route yet. Unless it is `free`, it keeps the route that it first gets."""
        train = self._tables.add(graph)
        if len(self._visits) < len(graph):
            self._visits = np.zeros(2 * len(graph), routes.VISIT)
        row = self.arrays.trains[train]
        row["free"], self.arrays.state["noise"] = True, 0
        estimates.estimate(self.arrays, train)
        row["least"], row["free"] = self.arrays.estimates["base"][row["first"]], free
        return train

    def describe(self, numbers: Sequence[int], links: Sequence[Link]) -> None:
        """Give links new times, costs and hindrances. That is not undone."""
        self._tables.describe(np.array(numbers, np.int64), links)

    def review(self, train: int, links: Sequence[int]) -> None:
        """Have the next retiming work out afresh the next step, and those that these links lead to."""
        p = self.arrays
        steps = np.append(p.links["target"][list(links)], p.steps["after"][self.present(train)])
        routes.review(p, steps[(steps != NONE) & (p.steps["link"][steps] != NONE)])
        p.trains["unread"][train] = True

    def fix_place(self, train: int, resource: int, *, first: bool) -> None:
        """Have a new train go first on the resource, or else last, whatever its times."""
        uses = self.arrays.uses
        own = (uses["train"] == train) & (uses["resource"] == resource)
        uses["pin"][own] = -NEVER if first else NEVER - 1

    def present(self, train: int) -> int:
        """The last step that the train has really entered."""
        return int(self.arrays.trains["present"][train])

    def advance(self, now: int, moves: Sequence[tuple[int, int]]) -> None:
        """Move the clock. Each of the moves is a train that has gone on, and when."""
        self.arrays.state["now"] = now * TICK
        if moves:
            trains, ticks = np.array(moves, np.int64).T
            routes.advance(self.arrays, trains.copy(), ticks * TICK)

    def begin(self, train: int, made: Any, ticks: Sequence[int], ahead: Any) -> None:
        """A new train has already taken these links, at those times. It is to go on by those `ahead`."""
        if len(made):
            p = self.arrays
            self.lay(made, [tick * TICK for tick in ticks])
            steps = p.links["target"][made]
            p.steps["made"][steps] = p.steps["frozen"][steps] = True
            p.trains["present"][train] = p.trains["cut"][train] = steps[-1]
            onward = np.append(steps[-1], p.links["target"][ahead])
            waiting = p.steps["waiting"][onward]
            p.steps["waiting"][onward[(waiting == IF_CAUGHT) & ((waiting == ANYTIME).cumsum() == 0)]] = (
                ANYTIME
            )

    def meet(self, claims: Sequence[tuple[int, int, int]], horizon: int) -> list[int]:
        """The trains that hold a resource while it is claimed: see `routes.meet`."""
        met, rows = np.zeros(len(self.arrays.trains), np.int64), np.array(claims, np.int64).reshape(-1, 3)
        routes.meet(self.arrays, rows * [1, TICK, TICK], horizon * TICK, met)
        trains: list[int] = np.flatnonzero(met).tolist()
        return trains

    def take_out(self, cut: int, rejoin: int = NONE) -> None:
        """Open a gap between two steps of a route, or from one to its end."""
        orders.take_out(self.arrays, cut, rejoin)

    def fit(self, train: int, manner: Manner) -> bool:
        """Close the train's gap by the cheapest way, and retime what it pushes. After a failure, undo."""
        state = self.arrays.state[0]
        for name, value in manner._asdict().items():
            state[name] = min(value, LATEST) * TICK if name in ("reach", "most_push") else value
        fitted = fitting.fit(self.arrays, train)
        state["avoid"] = NONE
        return fitted and times.retime(self.arrays, False)

    @contextmanager
    def freeing(self, trains: Sequence[int]) -> Iterator[None]:
        """Let these trains take any route meanwhile."""
        self.arrays.trains["free"][list(trains)] = True
        try:
            yield
        finally:
            self.arrays.trains["free"][list(trains)] = False

    def take_ways(
        self, ways: Sequence[tuple[int, Sequence[int]]], pins: Sequence[tuple[int, int]], manner: Manner
    ) -> bool:
        """Send trains that are not free along links that leave their routes and meet them again, and retime.

        Each pin is a use, and a moment that fixes its place in the order. With NONE for that, it takes the
        first place that the rest of its route allows. After a failure, undo.
        """
        p = self.arrays
        gaps = [(p.links["source"][links[0]], p.links["target"][links[-1]]) for _, links in ways]
        for gap in gaps:
            self.take_out(*gap)
        uses = [use for use, _ in pins]
        p.uses["pin"][uses] = [moment for _, moment in pins]
        first_places = np.array([use for use, moment in pins if moment == NONE], np.int64)
        fitted = True
        for (train, links), gap in zip(ways, gaps, strict=True):
            p.trains["cut"][train], p.trains["rejoin"][train] = gap
            first, stop = p.steps["first_link"][list(gap)]
            p.links["chosen"][first:stop] = 0
            p.links["chosen"][list(links)] = p.state["change"][0]
            if len(
                own := first_places[np.isin(p.uses["step"][first_places], p.links["target"][list(links)])]
            ):
                windows.pin_first(p, *gap, own)
            fitted = fitted and self.fit(train, manner)
        p.uses["pin"][uses] = NEVER
        # The train may have been held back on its way to the gap, for a track that it has now given up.
        cuts = np.array([cut for cut, _ in gaps], np.int64)
        routes.review(p, cuts[p.steps["made"][cuts] == 0])
        return fitted and self.retime()

    def lay(self, links: Iterable[int], moments: Iterable[int]) -> None:
        """Close gaps by these links. The moments, in fractions of a tick, say who goes before whom."""
        routes.lay(self.arrays, np.array(links, np.int64), np.array(moments, np.int64))

    def retime(self, *, lenient: bool = False) -> bool:
        """False if the plan is not valid. If `lenient`, only a deadlock counts, and a time may be NEVER."""
        self.arrays.state["lenient"] = lenient
        valid = times.retime(self.arrays, True)
        self.arrays.state["lenient"] = False
        return valid

    def commit(self) -> None:
        trail.commit(self.arrays, True)

    def recount(self) -> None:
        """Sum the cost anew. The running sum keeps the rounding of the dearest plan that there has been."""
        p = self.arrays
        p.trains["cost"] = np.bincount(p.steps["train"] + 1, p.steps["cost"], len(p.trains) + 1)[
            1 : len(p.trains) + 1
        ]
        p.state["cost"] = p.state["committed_cost"] = p.trains["cost"].sum()

    def undo(self) -> None:
        trail.undo(self.arrays)

    def restore(self) -> None:
        """Go back to the best plan that a search has met."""
        routes.restore(self.arrays)
        self.retime(lenient=True)
        self.commit()

    def visits(self, train: int) -> Any:
        """The steps that the train has still to enter, as rows of `routes.VISIT`."""
        count = routes.read(self.arrays, train, self._visits)
        return self._visits[:count].view(np.int64).copy().view(routes.VISIT)

    def sequence(self) -> Sequence[tuple[int, int, int]]:
        """All events in an order in which they can happen: the tick, the train, and the step of its graph."""
        steps, trains = self.arrays.steps, self.arrays.trains
        on_route = np.flatnonzero(steps["link"][: trains["stop"].max(initial=0)] != NONE)
        on_route = on_route[steps["time"][on_route].argsort(kind="stable")]
        owners = steps["train"][on_route]
        columns = steps["time"][on_route] // TICK, owners, on_route - trains["first"][owners]
        return list(zip(*(column.tolist() for column in columns), strict=True))
