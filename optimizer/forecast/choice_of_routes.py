"""A part of the plan, put as a problem in which routes are free too."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise

from optimizer.displib.operations import Stay, components, operations, scale_for, stays_of
from optimizer.displib.problem import Event, RoutingProblem, Solution
from optimizer.displib.rules import verify
from optimizer.forecast.excerpt import NO_CUT
from optimizer.forecast.forecast import Forecast, Layout
from optimizer.plan.arrays import TICK
from optimizer.plan.graphs import NEVER, Graph, Hindrance, Link, Step, Term, Waiting
from optimizer.problem import Status

Passage = list[tuple[int, int]]  # Steps of a graph, each with the time of entering it.


class ChoiceOfRoutes:
    """The journeys `names` compete, and those that are `free` may take the other ways near their routes.

    All others are ignored, so an answer may run into them.
    """

    def __init__(self, forecast: Forecast, names: Iterable[str], free: Collection[str]) -> None:
        self._forecast, resources = forecast, forecast.traffic.resources.names
        self._names = sorted(name for name in names if forecast.journeys[name].route)
        planned = [self._planned(name) for name in self._names]
        self._midnight = midnight = max([0, *(-passage[0][1] for passage in planned)])
        graphs = [
            self._ahead(name, way, name in free) for name, way in zip(self._names, planned, strict=True)
        ]
        self._stays = [stays_of([graph], way[0][1]) for graph, way in zip(graphs, planned, strict=True)]
        no_wait = tuple(map(_no_wait, graphs, self._stays, (way[0][0] for way in planned)))
        scale = scale_for({term.weight for own in self._stays for stay in own for term in stay.entry.terms})
        trains = tuple(
            operations(n, s, resources, midnight) for n, s in zip(self._names, self._stays, strict=True)
        )
        objective = tuple(c for n, own in enumerate(self._stays) for c in components(n, own, scale, midnight))
        events = (
            Event(time + midnight, train, operation)
            for train, passage in enumerate(planned)
            for operation, time in _follow(self._stays[train], passage)
        )
        start = Solution(Status.FEASIBLE, 0, tuple(sorted(events)))
        cost = verify(RoutingProblem(trains, objective), start).objective
        start = Solution(Status.FEASIBLE, cost, start.events)
        self.problem = RoutingProblem(trains, objective, "", tuple(self._names), start, midnight, no_wait)

    def _planned(self, name: str) -> Passage:
        """From the step that the duty is in."""
        forecast = self._forecast
        journey, placed = forecast.journeys[name], forecast.placed[name]
        steps = forecast.plan.visits(placed.train)["step"] - placed.first_step
        present = forecast.plan.present(placed.train) - placed.first_step
        since = journey.past[-1] if journey.past else forecast.now
        return [
            (present, since),
            *zip(steps[placed.graph.is_move[steps]].tolist(), journey.times, strict=True),
        ]

    def _ahead(self, name: str, planned: Passage, free: bool) -> Graph:
        """The duty's graph, in which it goes straight to the step that it is in, and on from now."""
        forecast, (present, since) = self._forecast, planned[0]
        placed = forecast.placed[name]
        own = set((forecast.plan.visits(placed.train)["link"] - placed.first_link).tolist())
        steps = []
        for first, step in zip(placed.graph.first_links, placed.graph.steps(), strict=False):
            links = (_priced(link) for n, link in enumerate(step.links, first) if free or n in own)
            steps.append(step._replace(links=tuple(links)))
        before_now = Hindrance(-NEVER, forecast.now)
        onward = (link._replace(hindrances=(before_now, *link.hindrances)) for link in steps[present].links)
        steps[present] = steps[present]._replace(links=tuple(onward))
        if present:
            steps[0] = Step(links=(Link(present, 0, since, hindrances=(Hindrance(since + 1, NEVER),)),))
        return steps

    def run_into(self, events: Sequence[Event]) -> list[str]:
        """The ignored journeys that are in the way of an answer."""
        claims = [
            (resource, max(time, self._forecast.now), left + release)
            for taken in self._taken(events)
            for (stay, time), (_, left) in pairwise(taken)
            for resource, release in stay.uses
        ]
        return [name for name in self._forecast.meeting(claims, NO_CUT) if name not in self._names]

    def layouts(self, events: Sequence[Event]) -> dict[str, Layout] | None:
        """An answer, for the plan to take over. None if a train has run too fast for its new route."""
        forecast, layouts = self._forecast, {}
        for name, taken in zip(self._names, self._taken(events), strict=True):
            journey, placed, entries = forecast.journeys[name], forecast.placed[name], dict[int, int]()
            for stay, time in taken:
                entries.setdefault(stay.step, time)
            ahead = list(entries.items())[1 + bool(journey.entered) :]
            positions = [at for step, _ in ahead if (at := placed.graph.positions[step])]
            if (
                route := forecast.traffic.router(name).take(journey.route, journey.entered, positions)
            ) is None:
                return None
            layouts[name] = Layout(route, journey.stranded, [time * TICK for _, time in ahead])
        return layouts

    def _taken(self, events: Sequence[Event]) -> list[list[tuple[Stay, int]]]:
        taken: list[list[tuple[Stay, int]]] = [[] for _ in self._names]
        for time, train, operation in events:
            taken[train].append((self._stays[train][operation], time - self._midnight))
        return taken


def _priced(link: Link) -> Link:
    """A move off the timetabled route costs the least that there is, to break ties."""
    return link._replace(terms=(*link.terms, Term(-NEVER, 0, 1))) if link.price else link


def _no_wait(graph: Graph, stays: list[Stay], present: int) -> frozenset[int]:
    """A train that is caught on the line may be held anywhere up to the next place to wait."""
    rigid = set[Stay]()
    for stay in stays:
        if stay in rigid or (graph[stay.step].waiting is Waiting.ANYTIME and (stay.step or not present)):
            rigid.update(later for later in stay.after if graph[later.step].waiting is not Waiting.ANYTIME)
    return frozenset(number for number, stay in enumerate(stays) if stay in rigid)


def _follow(stays: list[Stay], passage: Passage) -> Iterator[tuple[int, int]]:
    """The operations that stand for a passage, with their times."""
    passage = [(0, passage[0][1]), *passage] if passage[0][0] else passage
    numbers = {stay: number for number, stay in enumerate(stays)}
    reached, before = [(stays[0], 0)], dict[Stay, tuple[Stay, int]]()
    for stay, place in reached:
        for later in stay.after:
            onward = place + (later.step != stay.step)
            step, time = passage[min(onward, len(passage) - 1)]
            in_time = later.soonest <= time <= later.entry.last and time - passage[place][1] >= stay.seconds
            if later.step == step and in_time and later not in before:
                before[later] = stay, place
                reached.append((later, onward))
    way = [reached[-1]]
    while way[-1][0] in before:
        way.append(before[way[-1][0]])
    return ((numbers[stay], passage[place][1]) for stay, place in reversed(way))
