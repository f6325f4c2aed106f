"""The list of measures in a scenario."""

from scenarios import limits
from scenarios.files import values
from scenarios.files.added import read_added
from scenarios.files.document import Node
from scenarios.files.faults import Faults, nearest
from scenarios.files.layout.sizes import Quota
from scenarios.files.section import Section
from scenarios.measures import Measure
from scenarios.scenario import Scenario
from scenarios.stated import objections

_KEYS = {"cancel": ("from", "visit", "added"), "turn": ("at", "into", "visit", "added")}


def read_measures(items: list[Node], scenario: Scenario | None, faults: Faults) -> tuple[Measure, ...]:
    """With no sound scenario to try them on, only their form is checked."""
    quota = Quota("measures", limits.MOST_MEASURES, "Take the trains out of the timetable instead.")
    measures, places = [], []
    for item in items:
        quota.take(1, item.place)
        before = len(faults)
        if (measure := _measure(item, faults)) and len(faults) == before:
            measures.append(measure)
            places.append(item.place)
    for number, cause, remedy in objections(scenario, measures) if scenario and measures else ():
        faults.add(places[number], cause, remedy)
    return tuple(measures)


def _measure(item: Node, faults: Faults) -> Measure | None:
    keys = list(item.value) if isinstance(item.value, dict) else []
    kinds = [key for key in keys if key in _KEYS] or [kind for key in keys if (kind := nearest(key, _KEYS))]
    if len(kinds) != 1:
        cause = "This measure both cancels and turns." if kinds else "This is no measure."
        faults.add(
            item.place, cause, "Write `{cancel: TRAIN}`, or `{turn: TRAIN, at: STATION, into: TRAIN}`."
        )
        return None
    kind = kinds[0]
    entry = Section(item, faults, f"a `{kind}`", (kind, *_KEYS[kind]))
    train, visit = entry.need(kind, str, ""), entry.get("visit", values.whole(1), 1)
    if kind == "turn":
        return Measure(
            train, entry.need("at", str, ""), entry.need("into", str, ""), visit, read_added(entry)
        )
    if isinstance(item.value, dict) and "from" in item.value and "from" not in entry:
        remedy = "Name the station where the train ends, or remove `from` to cancel all of it."
        faults.add(entry.place_of("from"), "`from` is empty.", remedy)
    if "visit" in entry and "from" not in entry:
        faults.add(entry.place_of("visit"), "`visit` needs a station.", "Name it with `from`.")
    return Measure(train, entry.text("from"), visit=visit, added=read_added(entry))
