"""What the measures leave for each set of stock to do."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from sim.audit.finding import Finding
from sim.audit.measures import Ending
from sim.audit.timetable import Stage, Timetable


@dataclass(frozen=True, eq=False)
class Part:
    """The steps of a train that one set of stock is to run. Without measures, that is all of them."""

    train: str
    stock: str
    first: int
    route: Sequence[Stage]
    turned_by: Ending | None  # The turn that brings its stock.
    ended_by: Ending | None

    @property
    def last(self) -> int:
        return self.first + len(self.route) - 1

    @property
    def enters(self) -> bool:
        """Whether its stock comes from outside the network, and not from another train."""
        return self.train == self.stock and not self.turned_by

    @property
    def idle(self) -> bool:
        """Whether it was cancelled as it stood ready to start."""
        return self.ended_by is not None and self.last == 0


@dataclass(frozen=True)
class Duties:
    by_stock: Sequence[Sequence[Part]]
    by_train: Mapping[str, Sequence[Part]]  # In the order of its steps. Empty for a train with no stock.
    endings: Sequence[Ending]

    def __iter__(self) -> Iterator[Part]:
        return (part for duty in self.by_stock for part in duty)


Routes = Mapping[Part, Sequence[Stage]]


def share_out(timetable: Timetable, endings: Sequence[Ending], turnaround: int) -> Duties:
    stock = _Stock(timetable, endings, turnaround)
    by_stock = [list(stock.follow(duty[0])) for duty in timetable.duties]
    by_train: dict[str, list[Part]] = {train: [] for train in timetable.routes}
    for part in sorted((part for duty in by_stock for part in duty), key=lambda p: (p.first, p.last)):
        by_train[part.train].append(part)
    return Duties(by_stock, by_train, endings)


def check_duties(duties: Duties) -> Iterator[Finding]:
    for train, parts in duties.by_train.items():
        for part, onward in pairwise(parts):
            if onward.first < part.last:
                sets = f"the stock of both {part.stock} and {onward.stock}"
                yield Finding("stock", train, f"is given {sets} from {onward.route[0].station}.")
    for duty in filter(None, duties.by_stock):
        if (turn := duty[-1].ended_by) and turn.listed.into:
            message = f"turns into {turn.listed.into}, which its stock has run already."
            yield Finding("stock", duty[-1].train, message)
    places = set()
    for ending in duties.endings:
        if (place := (ending.listed.train, ending.step)) in places:
            yield Finding("measure", ending.listed.train, "is ended twice in one place.")
        places.add(place)


class _Stock:
    def __init__(self, timetable: Timetable, endings: Sequence[Ending], turnaround: int) -> None:
        self.routes, self.turnaround = timetable.routes, turnaround
        self.heirs = {train: heir for duty in timetable.duties for train, heir in pairwise(duty)}
        self.ends: dict[str, dict[int, Ending]] = defaultdict(dict)
        for ending in endings:
            if ending.step is not None:
                self.ends[ending.listed.train][ending.step] = ending
        # The trains that do not get the stock which the timetable has for them.
        self.unstarted = {ending.listed.train for ending in endings if ending.step is None}
        for turn in endings:
            if (into := turn.listed.into) and all(step > turn.onto for step in self.ends[into]):
                self.unstarted.add(into)

    def follow(self, stock: str) -> Iterator[Part]:
        train, turn, run = "" if stock in self.unstarted else stock, None, set()
        while train and train not in run:
            run.add(train)
            first, whole = turn.onto if turn else 0, self.routes[train]
            last = min((step for step in self.ends[train] if step > first or not turn), default=None)
            ending = None if last is None else self.ends[train][last]
            route = list(whole[first : None if last is None else last + 1])
            heir = self.heirs.get(train, "")
            if turn:  # The turnaround is time spent at this stop.
                route[0] = route[0]._replace(
                    seconds=max(route[0].seconds - self.turnaround, 0), reverses=True
                )
            if ending or (heir in self.unstarted and route[-1].call):
                route[-1] = self._end(route[-1], final=first + len(route) == len(whole), counts=last != 0)
            yield Part(train, stock, first, route, turn, ending)
            train = ending.listed.into if ending else "" if heir in self.unstarted else heir
            turn = ending

    def _end(self, stage: Stage, *, final: bool, counts: bool) -> Stage:
        due = (stage.due or 0) - stage.seconds if final else stage.arrival
        return stage._replace(call="end", due=due, seconds=self.turnaround, weight=stage.weight * counts)
