"""A scenario's places and disruptions as a planner says them."""

from scenarios import Scenario
from scenarios.disruptions import Breakdown, Closure, Delay, Disruption, Slow
from scenarios.places import Gazetteer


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
            case Delay(train=train, at=at, visit=visit):
                place = f" at {self.station(at)}" * bool(at) + f" (visit {visit})" * (visit > 1)
                return f"the {'delay' if disruption.not_before is None else 'hold'} of {called(train)}{place}"
            case Breakdown(train=train):
                return f"the breakdown of {called(train)}"
            case Slow(blocks=blocks):
                return f"the slow running {self.where(blocks)}"
            case Closure(resources=resources):
                return f"the closure {self.after_noun(resources)}"


def called(train: str) -> str:
    """A name that begins with a digit could be read as a figure, so it gets the word "train"."""
    return f"train {train}" if train[:1].isdigit() else train
