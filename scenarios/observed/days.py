"""A day of records as a scenario, on a railway that is given."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from scenarios.disruptions import Delay
from scenarios.files.layout.timing import share
from scenarios.importing.imported import MARGINS
from scenarios.observed.fit import Fit, Key, Least, own_times
from scenarios.observed.records import Call, Record
from scenarios.observed.stock import Stock
from scenarios.observed.ways import Stay, Ways
from scenarios.scenario import Scenario
from scenarios.timetable import Step, Train

LONG_LAYOVER = 3600  # Seconds. Stock that waits longer leaves its platform meanwhile.
Note = tuple[str, str]  # A finding, and the train.


class Days:
    """Least times are those of the scenario's own trains, or else the `fitted` ones."""

    def __init__(self, scenario: Scenario, fitted: Iterable[Least]) -> None:
        self._railway = replace(scenario, disruptions=(), measures=(), connections=())
        self._fit, self._ways = Fit([*own_times(scenario), *fitted]), Ways(scenario)
        self._stock = Stock(self._fit, MARGINS.turnaround, scenario)
        self._stations = {name.casefold(): name for name in scenario.network.station_blocks}
        self._stations |= {name: name for name in scenario.network.station_blocks}
        seconds = defaultdict(list)
        for step in (step for train in scenario.trains.values() for step in train.steps if not step.call):
            seconds[step.block].append(step.seconds)
        self._lengths = {block: median(own) for block, own in seconds.items()}

    def station(self, name: str) -> str:
        """As the scenario spells it. Empty if it has none such."""
        return self._stations.get(name) or self._stations.get(name.casefold(), "")

    def scenario(self, day: Sequence[Record]) -> tuple[Scenario, list[Note]]:
        """Of all that really happened, it has only the entry delays. It may have no trains."""
        notes, trains = list[Note](), dict[str, Train]()
        planned = {each.name: each for train in day if (each := self._on_the_railway(train, notes))}
        self._ways.clear()
        formed = self._stock.formations(planned.values())
        for duty in _duties(planned, formed):
            if laid := self._lay(duty, formed.get(duty[0].name, "")):
                trains.update(laid)
                continue
            for train in duty:  # Each may have a way, if its stock need not get to it.
                trains.update(laid := self._lay([train], formed.get(train.name, "")))
                if not laid:
                    notes.append(("Left out, as the railway has no way between their calls", train.name))
        trains |= {
            name: replace(t, divides_from="") for name, t in trains.items() if t.divides_from not in trains
        }
        late = (
            Delay(t.name, t.entry_delay)
            for t in day
            if t.name in trains and t.entry_delay and t.entry_delay > 0
        )
        return replace(self._railway, trains=trains, disruptions=tuple(late)), notes

    def _on_the_railway(self, train: Record, notes: list[Note]) -> Record | None:
        calls = [Call(station, *call[1:3]) for call in train.calls if (station := self.station(call.station))]
        if len(calls) < 2:
            notes.append(("Left out, as fewer than two of their calls are on the railway", train.name))
            return None
        if len(calls) < len(train.calls):
            notes.append(("Calls left out, as the railway has no such station", train.name))
        return train._replace(calls=calls)

    def _lay(self, duty: Sequence[Record], stock: str) -> dict[str, Train]:
        """`stock` is the train that brought it, before a long layover. Nothing if there is no way."""
        stays: list[Stay] = []
        for train in duty:
            own = [Stay(call.station, call.arrives, call.leaves) for call in train.calls]
            stays += [own[0]._replace(start=stays.pop().start), *own[1:]] if stays else own
        if not (legs := self._ways.book(stays)):
            return {}
        trains, before = {}, ""
        for train in duty:
            own_legs, legs = legs[: len(train.calls)], legs[len(train.calls) - 1 :]
            steps = tuple(self._steps(train, own_legs, formed=bool(before or stock)))
            ties = (before, "") if before else ("", stock)
            trains[train.name], before = Train(train.name, steps, train.train_class, 1.0, *ties), train.name
        return trains

    def _steps(self, train: Record, legs: Sequence[Sequence[str]], *, formed: bool) -> Iterator[Step]:
        for number, (call, onward) in enumerate(pairwise(train.calls)):
            where, stop = (call.station, onward.station, train.train_class), call.leaves - call.arrives
            if number:
                stop = self._least(Key("stop", *where, stop), MARGINS.stop(stop))
            elif formed:
                stop = self._least(Key("turnaround", *where, 0), MARGINS.turnaround)
            yield Step(legs[number][-1], stop, "stop", call.arrival, call.leaves, 1.0)
            run, blocks = max(0, onward.arrives - call.leaves), legs[number + 1][:-1]
            run = self._least(Key("run", *where, run), MARGINS.run(run))
            yield from map(Step, blocks, share(run, self._weights(blocks)) if blocks else ())
        last = train.calls[-1]
        yield Step(
            legs[-1][-1], MARGINS.stop(last.leaves - last.arrives), "stop", last.arrives, last.leaves, 1.0
        )

    def _least(self, key: Key, otherwise: int) -> int:
        return otherwise if (seconds := self._fit.seconds(key)) is None else seconds

    def _weights(self, blocks: Sequence[str]) -> list[int]:
        """As the scenario's trains share their time among them. A station passed takes next to none."""
        stations = self._railway.network.blocks
        return [
            max(1, round(self._lengths.get(block, 0 if stations[block].station else 60))) for block in blocks
        ]


def _duties(trains: dict[str, Record], formed: dict[str, str]) -> Iterator[list[Record]]:
    """In order of time. A long layover ends one, and the next is tied to it as a portion would be."""
    onward = {
        before: after
        for after, before in formed.items()
        if trains[after].calls[0].leaves - trains[before].calls[-1].arrives <= LONG_LAYOVER
    }
    for name in sorted(
        trains.keys() - onward.values(), key=lambda name: (trains[name].calls[0].arrives, name)
    ):
        duty = [trains[name]]
        while duty[-1].name in onward:
            duty.append(trains[onward[duty[-1].name]])
        yield duty
