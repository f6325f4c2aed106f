"""Which legs each set of rolling stock runs under some cuts, and the duty that follows from that."""

from functools import cached_property
from typing import NamedTuple

from scenarios.measures import WHOLLY, Cut, Cuts
from scenarios.scenario import Scenario
from scenarios.timetable import Duty, Part, Route, RouteStep


class Working(NamedTuple):
    """What a set of stock does, and the cuts that it meets."""

    parts: tuple[Part, ...]
    cuts: tuple[Cut, ...]


class Stock:
    """A set of stock is named after the first train that the timetable has for it."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._platforms = scenario, dict[Cut, str]()
        self.successors = {t.continues: t.name for t in scenario.trains.values() if t.continues}

    def working(self, name: str, cuts: Cuts) -> Working:
        """It stops short of a train that it has run before, so a circle of turns shows as a last `into`."""
        parts, met, trains = list[Part](), list[Cut](), self._scenario.trains
        train, first, turned, seen = name, 0, False, set()
        while train and train not in seen:
            seen.add(train)
            cut = next((cut for cut in cuts.ends.get(train, ()) if not turned or cut.step > first), None)
            if cut is None:
                parts.append(Part(train, first, len(trains[train].steps) - 1))
                train, first, turned = self.successors.get(train, ""), 0, False
                continue
            met.append(cut)
            if cut.step != WHOLLY:
                parts.append(Part(train, first, cut.step, True, cut.step > 0))
            elif parts and trains[parts[-1].train].steps[-1].call:
                parts[-1] = parts[-1]._replace(ends=True)
            train, first, turned = cut.into, cut.onto, True
        return Working(tuple(parts), tuple(met))

    def duties(self, cuts: Cuts, turnaround: int) -> tuple[Duty, ...]:
        """One for each set of stock, though it may have nothing to do."""
        if not cuts.all:
            return self._scenario.duties
        return tuple(self.duty(d.name, self.working(d.name, cuts), turnaround) for d in self._scenario.duties)

    def duty(self, name: str, working: Working, turnaround: int) -> Duty:
        timetabled = self._scenario.duty_of[name]
        if not working.cuts:
            return timetabled
        steps: list[RouteStep] = []
        turns, ending = {}, {cut.train: cut for cut in working.cuts}
        for part in working.parts:
            own = self.steps(part, turnaround, turned=len(steps) - 1 in turns)
            shift = len(steps) - own[0].leg
            steps += [step._replace(leg=step.leg + shift) for step in own] if shift else own
            if part.ends and (cut := ending.get(part.train)) and cut.into:
                turns[len(steps) - 1] = self.platform(cut)
        published = tuple(steps)
        for index, platform in turns.items():
            self._turn_at(steps, index, platform)
        trains = tuple(self._scenario.trains[part.train] for part in working.parts)
        return Duty(name, trains, timetabled.entry, tuple(steps), published, *working)

    def steps(self, part: Part, turnaround: int, *, turned: bool) -> list[RouteStep]:
        """Where a measure ends a train it stands for the turnaround, and that is time at the next's stop."""
        steps = list(self.routes[part.train][part.first : part.last + 1])
        if turned:
            steps[0] = steps[0]._replace(seconds=max(0, steps[0].seconds - turnaround))
        if part.ends:
            end, last = steps[-1], part.last == len(self.routes[part.train]) - 1
            due = (end.due or 0) - end.seconds if last else self.arrival(part.train, part.last)
            weight = end.weight * part.counts
            steps[-1] = end._replace(seconds=turnaround, call="end", due=due + turnaround, weight=weight)
        return steps

    def _turn_at(self, steps: list[RouteStep], index: int, platform: str) -> None:
        """A move that the timetable lacks takes its link's seconds, as on any other route."""
        moves = [(steps[at].block, steps[at + 1].block) for at in (index - 1, index + 1)]
        steps[index : index + 2] = [step._replace(block=platform) for step in steps[index : index + 2]]
        for at, timetabled in zip((index - 1, index + 1), moves, strict=True):
            step, move = steps[at], (steps[at].block, steps[at + 1].block)
            given = self._scenario.network.links[move].seconds_for(
                self._scenario.trains[step.train].train_class
            )
            if move != timetabled and given is not None:
                steps[at] = step._replace(seconds=max(given, step.seconds) if step.call else given)

    def turn(self, train: str, step: int, into: str) -> Cut | None:
        """Into the other's first stop there at which that is possible, or else its last, if it has any."""
        station, route = (
            self._scenario.network.blocks[self.routes[train][step].block].station,
            self.routes[into],
        )
        turns = [Cut(train, step, into, onto) for onto in self.stops(into, station) if onto < len(route) - 1]
        return next(filter(self.possible, turns), turns[-1] if turns else None)

    def possible(self, turn: Cut) -> bool:
        return self.in_time(turn) and bool(self.platform(turn))

    def in_time(self, turn: Cut) -> bool:
        """Whether the first train is due to arrive before the second is due to leave."""
        return self.arrival(turn.train, turn.step) <= (self.routes[turn.into][turn.onto].due or 0)

    def platform(self, turn: Cut) -> str:
        """One that the first train can enter and the second leave the other way. Empty if there is none."""
        if turn not in self._platforms:
            network = self._scenario.network
            before, arrives = self.routes[turn.train][turn.step - 1 : turn.step + 1]
            leaves, after = self.routes[turn.into][turn.onto : turn.onto + 2]
            others = network.station_blocks.get(network.blocks[arrives.block].station, ())
            self._platforms[turn] = ""
            for block in (network.blocks[arrives.block], network.blocks[leaves.block], *others):
                moves = (before.block, block.name), (block.name, after.block)
                stops = block.kind == "platform" or arrives.block == block.name == leaves.block
                if stops and block.crossovers and all(map(network.permits, moves)):
                    inward, outward = (network.links[move] for move in moves)
                    if inward.enters_by == outward.leaves_by:
                        self._platforms[turn] = block.name
                        break
        return self._platforms[turn]

    def arrival(self, train: str, step: int) -> int:
        """When the train is due in one of its steps."""
        own, route = self._scenario.trains[train], self.routes[train]
        if not step:
            return (route[0].due or 0) - route[0].seconds
        undisturbed = route[step - 1].due or 0
        published = own.steps[step].arrival
        return undisturbed if published is None else max(undisturbed, published)

    def stops(self, train: str, station: str) -> list[int]:
        """The steps in which the train stops there."""
        blocks, steps = self._scenario.network.blocks, self._scenario.trains[train].steps
        return [
            n for n, step in enumerate(steps) if step.call == "stop" and blocks[step.block].station == station
        ]

    @cached_property
    def routes(self) -> dict[str, Route]:
        """Each train's share of its timetabled duty's route."""
        routes = {}
        for duty in self._scenario.duties:
            start = 0
            for train in duty.trains:
                routes[train.name] = duty.route[start : (start := start + len(train.steps))]
        return routes
