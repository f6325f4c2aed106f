"""Sets of measures that could be taken now, and the small changes that lead from one to another."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from optimizer.forecast.forecast import Forecast
from optimizer.measures.alone import Alone
from optimizer.measures.position import Position
from scenarios.measures import WHOLLY, Cut, Cuts
from scenarios.stock import Working
from scenarios.timetable import Part

FEW_STOPS = 6  # A train with no more may end at any of them.
NEAR = 3  # Else it may end at so many stops before where it is held, or before its last.
PARTNERS = 4  # The first so many trains that are due to leave the other way are those it may turn into.


class Change(NamedTuple):
    drop: tuple[Cut, ...]
    add: tuple[Cut, ...] = ()


@dataclass(frozen=True, eq=False)
class MeasureSet:
    cuts: Cuts
    workings: Mapping[str, Working]  # Of the stock that is in the plan.
    bound: float  # What these cost alone.

    @cached_property
    def stock_of(self) -> dict[str, list[str]]:
        """The sets of stock that run each train, or would but for a cut."""
        found: dict[str, list[str]] = {}
        for name, (parts, cuts) in self.workings.items():
            for train in _trains(parts, cuts):
                found.setdefault(train, []).append(name)
        return found

    def differs(self, other: "MeasureSet") -> list[str]:
        return [name for name, working in self.workings.items() if working != other.workings[name]]


class MeasureSets:
    """`trains` may be cut or turned into. Each comes with the step that it is held longest before, or 0."""

    def __init__(self, forecast: Forecast, alone: Alone, trains: Mapping[str, int]) -> None:
        traffic, journeys = forecast.traffic, forecast.journeys
        self._stock, self._alone, self._scenario = traffic.stock, alone, traffic.scenario
        self._positions = {name: Position.of(journey, forecast.now) for name, journey in journeys.items()}
        # These may be cut shorter still, but no turn may run a leg that the user has taken out.
        self._stated, self._trains = (
            {name for cut in traffic.stated for name in (cut.train, cut.into)},
            trains,
        )
        workings = {name: Working(j.duty.parts, j.duty.cuts) for name, j in journeys.items()}
        others = [duty for name, duty in traffic.duties.items() if name not in journeys and duty.cuts]
        self._fixed = traffic.stated.all | {cut for duty in others for cut in duty.cuts}
        self._others = {train: (d.name, d.parts) for d in others for train in _trains(d.parts, d.cuts)}
        cuts = Cuts(self._fixed | {cut for working in workings.values() for cut in working.cuts}).completed()
        self.present = MeasureSet(cuts, workings, sum(map(alone.cost, workings, workings.values())))
        self._stops, self._turns = cache(self._find_stops), cache(self._find_turns)
        self._rescues = cache(self._find_rescues)
        self.work = 0  # Changes that have been weighed.

    def changes(self, before: MeasureSet) -> Iterator[Change]:
        cuts = before.cuts
        chosen = tuple(cut for cut in cuts if cut not in self._fixed)
        yield Change(chosen)
        for cut in chosen:
            yield Change((cut,))
            yield Change(tuple(c for c in chosen if c.train in (cut.train, cut.into) or c.into == cut.train))
            if cut.into:
                yield Change((cut, *self._ending(cuts, cut.into, cut.onto)))
        for train in self._trains:
            for step in self._stops(train):
                own = self._ending(cuts, train, step)
                if step < len(self._stock.routes[train]) - 1:
                    yield Change(own, (Cut(train, step),))
                for turn in self._turns(train, step):
                    yield from self._turning(cuts, turn, own)
        for heir in self._without_stock(before):
            for turn in self._rescues(heir):
                yield Change(self._ending(cuts, turn.train, turn.step), (turn,))

    def _without_stock(self, measures: MeasureSet) -> list[str]:
        """The trains whose stock a cut has kept from coming."""
        heirs = (self._stock.successors.get(train, "") for train in measures.cuts.ends)
        run = {part.train for working in measures.workings.values() for part in working.parts}
        return sorted(heir for heir in heirs if heir in self._trains and heir not in run | self._stated)

    def _find_rescues(self, heir: str) -> Sequence[Cut]:
        """Stock that ends where the train starts, the last to come first."""
        stock, own = self._stock, self._scenario.trains[heir].continues
        ends = ((train, stop) for train in self._trains for stop in self._stops(train)[-1:])
        turns = (stock.turn(*end, heir) for end in ends if end[0] not in (heir, own) and self._is_last(*end))
        possible = [turn for turn in turns if turn and not turn.onto and stock.possible(turn)]
        return sorted(possible, key=lambda turn: -stock.arrival(turn.train, turn.step))[:PARTNERS]

    def _is_last(self, train: str, step: int) -> bool:
        return step == len(self._stock.routes[train]) - 1

    def _ending(self, cuts: Cuts, train: str, step: int) -> tuple[Cut, ...]:
        """The cuts that end the stock which would bring the train to this step."""
        starts = [turn.onto for turn in cuts.starts.get(train, ())]
        rank = sum(start < step for start in starts)
        return tuple(c for c in cuts.ends.get(train, ()) if sum(start < c.step for start in starts) == rank)

    def _turning(self, cuts: Cuts, turn: Cut, own: tuple[Cut, ...]) -> Iterator[Change]:
        """Others that turn into that train end there instead, or take over this one's former turn."""
        rivals = tuple(
            cut for cut in cuts.starts.get(turn.into, ()) if cut not in own and cut not in self._fixed
        )
        ended = tuple(Cut(c.train, c.step) for c in rivals if c.step < len(self._stock.routes[c.train]) - 1)
        yield Change(own + rivals, (turn, *ended))
        if rivals and own and own[0].into:
            swaps = (swap for swap in self._turns(*rivals[0][:2]) if swap.into == own[0].into)
            yield from (Change(own + rivals, (turn, swap)) for swap in swaps)
        front = tuple(cut for cut in cuts.ends.get(turn.into, ()) if cut.step <= turn.onto)
        for step in [step for step in self._stops(turn.into) if WHOLLY < step <= turn.onto][-NEAR:]:
            backs = [back for back in self._turns(turn.into, step) if back.into == turn.train]
            for cut in (*[Cut(turn.into, step)] * (not front), *backs):
                yield Change(own + rivals + front, (turn, cut, *ended))

    def changed(self, before: MeasureSet, change: Change) -> MeasureSet | None:
        """None if that cannot be done, or changes nothing. Cuts that no stock then gets to are dropped."""
        self.work += 1
        cuts = before.cuts.replaced(set(change.drop) - self._fixed, change.add)
        while True:
            touched = {name for cut in cuts.all ^ before.cuts.all for name in (cut.train, cut.into) if name}
            names = {name for train in touched for name in before.stock_of.get(train, ())}
            new = {name: self._stock.working(name, cuts) for name in names}
            met = {cut for working in new.values() for cut in working.cuts}
            unmet = {cut for name in names for cut in before.workings[name].cuts}.union(change.add) - met
            if any(cut.into for cut in unmet & self._fixed):  # The user's turns must still get their stock.
                return None
            idle = {
                cut for cut in unmet if cut.step != WHOLLY or cut.train not in cuts.starts
            } & cuts.all - self._fixed
            if not idle:
                break
            if not idle.isdisjoint(change.add):
                return None
            cuts = cuts.replaced(idle, ())
        if not names or not all(self._is_sound(cuts, train) for train in touched):
            return None
        if any(
            circles(working) or not self._positions[name].allows(working) for name, working in new.items()
        ):
            return None
        workings, cost = {**before.workings, **new}, self._alone.cost
        if self._swaps_only(cuts, workings):
            return None
        dearer = sum(cost(name, new[name]) - cost(name, before.workings[name]) for name in sorted(names))
        return MeasureSet(cuts, workings, before.bound + dearer)

    def _swaps_only(self, cuts: Cuts, workings: Mapping[str, Working]) -> bool:
        """Whether a chosen turn takes no leg from either train, as when two swap their stock at a station."""

        def is_whole(train: str) -> bool:
            parts = (part for working in workings.values() for part in working.parts if part.train == train)
            return sum(part.last - part.first for part in parts) == len(self._stock.routes[train]) - 1

        def goes_on(turn: Cut) -> bool:
            last = turn.step == len(self._stock.routes[turn.train]) - 1
            return last or any(other.onto == turn.step for other in cuts.starts.get(turn.train, ()))

        def rescues(turn: Cut) -> bool:
            return not turn.onto and self._scenario.trains[turn.into].continues in cuts.ends

        turns = (cut for cut in cuts.all - self._fixed if cut.into and goes_on(cut) and not rescues(cut))
        return any(is_whole(turn.train) and is_whole(turn.into) for turn in turns)

    def _is_sound(self, cuts: Cuts, train: str) -> bool:
        """Stock that is not in the plan must be left as it is."""
        name, parts = self._others.get(train, ("", ()))
        return not any(cuts.clashes(train)) and not (name and self._stock.working(name, cuts).parts != parts)

    def _find_stops(self, train: str) -> Sequence[int]:
        """Where it may be worth ending. In its first step it can end only if its stock is already there."""
        steps = self._scenario.trains[train].steps
        stops = [number for number, step in enumerate(steps) if step.call == "stop"]
        at = next(
            (p for p in self._positions.values() if p.part >= 0 and p.parts[p.part][:2] == (train, 0)), None
        )
        stops = (
            [step for step in stops if step >= at.step + (not at.there)] if at else [s for s in stops if s]
        )
        if len(stops) > FEW_STOPS:
            held = [
                *self._alone.bars(train),
                self._trains[train],
                len(steps) * (train in self._stock.successors),
            ]
            near = (step for place in held for step in [stop for stop in stops if stop < place][-NEAR:])
            stops = sorted({*near, *stops[: bool(at)], stops[-1]})
        return stops if at else [WHOLLY, *stops]

    def _find_turns(self, train: str, step: int) -> Sequence[Cut]:
        stock = self._stock
        if step <= 0:
            return ()
        turns: Iterable[Cut | None] = (
            stock.turn(train, step, into)
            for into in self._trains
            if into != train and into not in self._stated
        )
        # From one train's end to another's start, a turn would take no leg out of the timetable.
        last = step == len(stock.routes[train]) - 1
        possible = [turn for turn in turns if turn and stock.possible(turn) and (turn.onto or not last)]
        return sorted(possible, key=lambda turn: stock.routes[turn.into][turn.onto].due or 0)[:PARTNERS]


def _trains(parts: Iterable[Part], cuts: Iterable[Cut]) -> set[str]:
    return {part.train for part in parts} | {cut.train for cut in cuts}


def circles(working: Working) -> bool:
    return bool(working.cuts and working.cuts[-1].into and working.cuts[-1].train == working.parts[-1].train)
