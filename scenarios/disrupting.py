"""More disruptions for a scenario, given as objects or as a file writes them."""

from collections.abc import Sequence
from pathlib import Path

from scenarios.disruptions import AnyDisruption
from scenarios.errors import InputError
from scenarios.files.disruptions import read_disruptions
from scenarios.files.faults import Faults
from scenarios.files.given import entries
from scenarios.scenario import Scenario
from scenarios.validation import validate


def with_disruptions(scenario: Scenario, given: Sequence[object]) -> Scenario:
    if len(given) == 1 and isinstance(given[0], list | tuple):
        given = given[0]
    sound, faults, added = validate(scenario), Faults(), list[AnyDisruption]()
    for index, each in enumerate(given):
        if isinstance(each, AnyDisruption):
            added.append(each)
            continue
        try:
            added += _read(each, f"disruptions[{index}]", sound)
        except InputError as error:
            faults.include(error)
    faults.raise_if_any()
    return scenario.disrupted_by(validate(sound.disrupted_by([*sound.disruptions, *added])).disruptions)


def _read(given: object, source: str, scenario: Scenario) -> Sequence[AnyDisruption]:
    faults = Faults()  # Its own, as the reader takes an earlier fault to be the railway's, and checks less.
    disruptions = read_disruptions(entries(given, source, faults), scenario, Path(), faults)
    faults.raise_if_any()
    return disruptions
