"""A scenario's places and disruptions as a planner says them."""

import re
from collections import Counter
from functools import cached_property

from scenarios import Scenario
from scenarios.disruptions import Breakdown, Closure, Delay, Disruption, Slow
from scenarios.places import Gazetteer
from sim.analysis.words import Line, Place, TrainName, called, lasting, moment, text
from sim.engine.news import extent
from sim.record.delays import TIMETABLE, root_names

__all__ = ["Places", "called"]


class Places(Gazetteer):
    """Words for stations, blocks, switches and disruptions. Keep one, as it remembers its searches."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario.network)
        self._scenario = scenario

    def disruption(self, disruption: Disruption) -> str:
        """Its own name, or else such words as "the closure between A and B"."""
        match disruption:
            case _ if disruption.name:
                return disruption.name
            case Delay(train=train):
                kind = "delay" if disruption.not_before is None else "hold"
                return f"the {kind} of {called(train)}{self._stop(disruption)}"
            case Breakdown(train=train):
                return f"the breakdown of {called(train)}"
            case Slow(blocks=blocks):
                return f"the slow running {self._scattered(blocks) or self.where(blocks)}"
            case Closure(resources=names):
                return f"the closure {self._scattered(names) or self.after_noun(names)}"

    def happening(self, disruption: Disruption) -> Line:
        """What it does, where and for how long, after its own name if it has one."""
        line: Line
        match disruption:
            case Delay(train=train, not_before=until):
                how = f"delayed by {lasting(disruption.seconds)}" if until is None else "held"
                how += self._stop(disruption) or " at its start"
                line = TrainName(train), f" {how}" + ("" if until is None else f" until {moment(until)}")
            case Breakdown(train=train, seconds=seconds, start=start):
                line = TrainName(train), f" broken down for {lasting(seconds)} from {moment(start)}"
            case Slow(blocks=blocks, factor=factor):
                slower = f", taking {factor:g} times as long"
                line = "slow running ", Place(self.where(blocks), blocks), _period(disruption), slower
            case Closure(resources=names):
                both_ways = ", with single-line working" * disruption.single_line
                line = Place(self.what(names), names), " closed", _period(disruption), both_ways
        return (f"{disruption.name}: ", *line) if disruption.name else line

    def root(self, name: str) -> str:
        """The words for a root, which the tables name by its blocks."""
        return self._roots.get(name, name)

    def cause(self, name: str) -> str:
        """What a train waited for: another train, or a closure."""
        return TrainName(name) if name in self._scenario.trains else self.root(name)

    def reword(self, recorded: str) -> str:
        """A run's news or reason for a stranding, which may begin with a disruption or a train."""
        if recorded in self._news:
            return text(self.happening(self._news[recorded]))
        for end in reversed([gap.start() for gap in re.finditer("[ ,]", recorded)]):
            if (name := recorded[:end]) in self._roots or name in self._scenario.trains:
                return text([self.cause(name), recorded[end:]])
        return recorded

    def _stop(self, delay: Delay) -> str:
        return f" at {self.station(delay.at)}" * bool(delay.at) + f" (visit {delay.visit})" * (
            delay.visit > 1
        )

    def _scattered(self, resources: tuple[str, ...]) -> str:
        """A name is said again and again, so it lists no more than two places."""
        count = len(self._spots(resources))
        return f"in {count} places" * (count > 2)

    @cached_property
    def _roots(self) -> dict[str, str]:
        roots, used = {TIMETABLE: "conflicts that no disruption explains"}, Counter[str]()
        for disruption, name in root_names(self._scenario).items():
            used[words := self.disruption(disruption)] += 1
            blocks = getattr(disruption, "resources", getattr(disruption, "blocks", ()))
            roots[name] = Place(words + f" ({used[words]})" * (used[words] > 1), blocks)
        return roots

    @cached_property
    def _news(self) -> dict[str, Disruption]:
        """Those that the news tells apart."""
        told = [(extent(disruption), disruption) for disruption in root_names(self._scenario)]
        counts = Counter(words for words, _ in told)
        return {words: disruption for words, disruption in told if counts[words] == 1}


def _period(disruption: Slow | Closure) -> str:
    start, until = disruption.start, disruption.until
    if until is None:
        return " all day" if start is None else f" from {moment(start)} on"
    return ("" if start is None else f" from {moment(start)}") + f" until {moment(until)}"
