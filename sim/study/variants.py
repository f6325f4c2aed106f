"""The scenarios that a study runs, each with the disruptions that the study adds to it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import scenarios
from scenarios import RandomDisruption, Scenario
from scenarios.disruptions import AnyDisruption
from scenarios.validation import validate

SCENARIO = "scenario"  # The key of `vary`.
MOST_SCENARIOS = 100


@dataclass(frozen=True)
class Variant:
    """A file's disruptions are read for each scenario, as a line's name stands for other blocks in each."""

    label: str
    scenario: Scenario
    added: tuple[AnyDisruption, ...] = ()
    sizes: tuple[int, ...] = ()  # How many of them each entry of the file stands for. Empty for one each.

    @property
    def whole(self) -> Scenario:
        return self.scenario.disrupted_by((*self.scenario.disruptions, *self.added))

    def entries(self) -> list[range]:
        """For each entry as it was written, its indices in the whole scenario's disruptions."""
        sizes = (*self.sizes, *[1] * (len(self.added) - sum(self.sizes)))
        return [range(*ends) for ends in pairwise(accumulate(sizes, initial=len(self.scenario.disruptions)))]

    def adding(self, more: Sequence[AnyDisruption]) -> "Variant":
        return replace(self, added=(*self.added, *more))


def as_variant(value: Variant | Scenario | str | os.PathLike[str]) -> Variant:
    """From Python, a value of `scenario` is a Scenario, a path or a bundled name."""
    if isinstance(value, Variant):
        return value
    if isinstance(value, str | os.PathLike):
        return Variant(os.fspath(value), scenarios.load(value))
    validate(value)
    return Variant(value.name or SCENARIO, value)


def blanks(variant: Variant, every: Sequence[Variant]) -> list[RandomDisruption]:
    """Draws go by a random disruption's number, so the study's own must have the same in each scenario."""
    own, *others = (
        sum(isinstance(d, RandomDisruption) for d in each.scenario.disruptions) for each in (variant, *every)
    )
    return [RandomDisruption("entry", share=0)] * (max(others) - own)
