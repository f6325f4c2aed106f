"""Cut a problem into parts of a few trains. Nothing here decides an order."""

import random
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from optimizer.problem import Precedence, Problem
from optimizer.schedule import keeps, sides_at

SIZES = (3, 5, 2, 4, 7)  # Trains in a part, pass by pass.


class Cutter:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.events_of: dict[str, list[int]] = defaultdict(list)
        for index, event in enumerate(problem.events):
            if event.latest > event.earliest:
                self.events_of[event.train].append(index)
        self._events_in = [{e for a, b, _ in c.first + c.second for e in (a, b)} for c in problem.choices]
        self.trains_in = [
            sorted({problem.events[e].train for e in events} & self.events_of.keys())
            for events in self._events_in
        ]

    def part(self, times: Sequence[int], free: Collection[int], absent: Collection[int] = ()) -> Problem:
        """The problem over the `free` events. The others keep these times, or are left out if `absent`."""
        problem, free, absent = self.problem, set(free), set(absent)
        events = tuple(
            event if index in free else event._replace(earliest=times[index], latest=times[index])
            for index, event in enumerate(problem.events)
        )
        precedences = tuple(
            p for p in problem.precedences if not free.isdisjoint(p[:2]) and absent.isdisjoint(p[:2])
        )
        choices = tuple(
            choice
            for choice, own in zip(problem.choices, self._events_in, strict=True)
            if not free.isdisjoint(own) and absent.isdisjoint(own)
        )
        part = replace(problem, events=events, precedences=precedences, choices=choices, start=None)
        return replace(part, start=sides_at(part, times))

    def around_waits(
        self, times: Sequence[int], number: int, most_events: int, rng: random.Random
    ) -> Iterator[list[int]]:
        """For each wait, the events of its trains and of others close to them. `number` counts the passes."""
        problem, events = self.problem, self.problem.events
        waits, closeness = [], defaultdict[str, dict[str, float]](dict)
        for index, choice in enumerate(problem.choices):
            taken, other = (choice.first, choice.second)[:: 1 if keeps(times, choice.first) else -1]
            slack, waiting = min((times[b] - times[a] - gap, b) for a, b, gap in taken)
            if slack == 0 and times[waiting] > events[waiting].earliest:
                waits.append((events[waiting].earliest - times[waiting], index, events[waiting].earliest))
            self._note(closeness, self.trains_in[index], min(slack, _shortfall(times, other)))
        for a, b, gap in problem.precedences:
            self._note(closeness, [events[a].train, events[b].train], times[b] - times[a] - gap)
        for _, index, when in sorted(waits):
            trains = list(self.trains_in[index])
            while len(trains) < SIZES[number % len(SIZES)]:
                near = [
                    ((slack + 1) * rng.lognormvariate(0, 1 + number / 4), other)
                    for train in trains
                    for other, slack in closeness[train].items()
                    if other not in trains
                ]
                if not near:
                    break
                trains.append(min(near)[1])
            own = [event for train in trains for event in self.events_of[train]]
            # What happens before the wait is the least likely to change it.
            own.sort(key=lambda event: max(times[event] - when, 3 * (when - times[event])))
            yield sorted(own[:most_events])

    def _note(self, closeness: dict[str, dict[str, float]], trains: Sequence[str], slack: int) -> None:
        for one in trains:
            for other in trains:
                if one != other and other in self.events_of:
                    closeness[one][other] = min(slack, closeness[one].get(other, slack))


def _shortfall(times: Sequence[int], side: Sequence[Precedence]) -> int:
    return max(0, *(times[a] + gap - times[b] for a, b, gap in side))
