"""When each operation may start. Holds whose windows do not overlap need no order."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median

from optimizer.displib.problem import Component, Event, Problem

Times = list[list[int]]  # For each train and operation.


class Windows:
    def __init__(self, problem: Problem) -> None:
        self._trains = problem.trains
        self._components: dict[tuple[int, int], list[Component]] = defaultdict(list)
        for component in problem.objective:
            self._components[component.train, component.operation].append(component)
        operations = [operation for train in problem.trains for operation in train]
        # No plan gains from a moment in which all trains wait for nothing.
        self._horizon = max((o.start_lb for o in operations), default=0) + sum(
            o.min_duration + max((release for _, release in o.resources), default=0) for o in operations
        )
        alone = [self._alone(t) for t in range(len(problem.trains))]
        self.earliest: Times = [earliest for earliest, _, _ in alone]
        self._floors = [floor for _, floor, _ in alone]
        self.floor = sum(self._floors)
        """No plan costs less."""
        self.journey = int(median([running for _, _, running in alone] or [0]))
        """The time that a typical train runs."""

    def _alone(self, t: int) -> tuple[list[int], int, int]:
        """A train's earliest starts, and bounds on its cost and its running time."""
        earliest: list[int] = []
        arrivals: dict[int, list[tuple[int, int, int]]] = defaultdict(list, {0: [(0, 0, 0)]})
        for o, operation in enumerate(self._trains[t]):
            time, cost, running = map(min, zip(*arrivals.pop(o), strict=True))
            time = max(time, operation.start_lb)
            cost += self.cost([Event(time, t, o)])
            earliest.append(time)
            for successor in operation.successors:
                arrivals[successor].append(
                    (time + operation.min_duration, cost, running + operation.min_duration)
                )
        return earliest, cost, running

    def cost(self, events: Iterable[Event]) -> int:
        return sum(
            each.coeff * (time - each.threshold) + each.increment
            for time, t, o in events
            for each in self._components.get((t, o), ())
            if time >= each.threshold
        )

    def latest(self, cost: int | None, delay: int | None = None) -> Times:
        """For plans that cost no more than `cost`, and start nothing more than `delay` after its earliest."""
        times = []
        for t, train in enumerate(self._trains):
            latest = [0] * len(train)
            for o, operation in reversed(list(enumerate(train))):
                limits = [self._horizon]
                if operation.successors:
                    limits.append(max(latest[s] for s in operation.successors) - operation.min_duration)
                if operation.start_ub is not None:
                    limits.append(operation.start_ub)
                if delay is not None:
                    limits.append(self.earliest[t][o] + delay)
                for each in self._components.get((t, o), ()) if cost is not None else ():
                    spare = (cost or 0) - (self.floor - self._floors[t]) - each.increment
                    if spare < 0:
                        limits.append(each.threshold - 1)
                    elif each.coeff:
                        limits.append(each.threshold + spare // each.coeff)
                latest[o] = min(limits) if min(limits) >= self.earliest[t][o] else -1
            times.append(latest)
        return times
