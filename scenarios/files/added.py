"""The key `added`, with which a saved run repeats what was done to it as it ran."""

from scenarios.disruptions import Added
from scenarios.files import values
from scenarios.files.section import Section


def read_added(entry: Section) -> Added | None:
    """A time, or a time and a number where one second has several."""
    items = entry.items("added")
    if len(items) > 2:
        remedy = "Write `added: 7:35`, or `added: [7:35, 2]` for the second of that time."
        entry.faults.add(entry.place_of("added"), "`added` lists too much.", remedy)
    time = entry.value("added", items[0], values.time_of_day) if items else None
    number = entry.value("added", items[1], values.whole(1)) if items[1:] else 1
    return None if time is None or number is None else Added(time, number)
