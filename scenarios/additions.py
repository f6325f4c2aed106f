"""The disruptions and measures of a scenario that are added while it runs."""

from collections.abc import Collection
from dataclasses import replace

from scenarios.disruptions import Added
from scenarios.scenario import Scenario


def additions(scenario: Scenario) -> list[Added]:
    """The moments at which any are, in order."""
    parts = (*scenario.disruptions, *scenario.measures)
    return sorted({added for part in parts if (added := vars(part).get("added"))})


def without(scenario: Scenario, moments: Collection[Added]) -> Scenario:
    """Less what is added at these."""
    if any(measure.added in moments for measure in scenario.measures):
        scenario = replace(scenario, measures=tuple(m for m in scenario.measures if m.added not in moments))
    return scenario.disrupted_by(d for d in scenario.disruptions if vars(d).get("added") not in moments)
