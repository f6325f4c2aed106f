"""The `turnarounds` of a file of overrides."""

from collections.abc import Iterable, Mapping

from scenarios.files.document import Node
from scenarios.files.faults import Faults, Place
from scenarios.files.section import Section
from scenarios.files.values import yes_or_no
from scenarios.importing.links import Link, meeting
from scenarios.importing.mending import Service
from scenarios.importing.published import Published


class StatedTurnarounds:
    """In a forbidden pair of an arriving and a departing train, an empty name stands for any."""

    def __init__(self, items: Iterable[Node], published: Published, faults: Faults) -> None:
        self.forbidden = set[tuple[str, str]]()
        self._made: dict[tuple[str, str], Place] = {}
        self._published, self._faults = published, faults
        self._names = dict.fromkeys(trip.name for trip in published.trips)
        for item in items:
            self._read(Section(item, faults, "a turnaround", ("from", "to", "allowed")))
        for (before, after), place in self._made.items():
            if not self.allows(before, after):
                cause = f"The turnaround from {before!r} to {after!r} is both stated and forbidden."
                faults.add(place, cause, "Remove one of the two entries.")

    def allows(self, before: str, after: str) -> bool:
        return self.forbidden.isdisjoint({(before, after), (before, ""), ("", after)})

    def links(self, trips: Mapping[str, Service]) -> list[Link]:
        """Raises InputError for those that the timetable does not allow."""
        links = []
        for (before, after), place in self._made.items():
            if before not in trips or after not in trips:
                finding = "Turnarounds ignored, as one of their trains was left out"
                self._published.notes.add(finding, f"{before} to {after}")
            elif link := meeting(trips[before], trips[after]):
                links.append(link)
            else:
                cause = f"Train {after!r} does not start where {before!r} ends, once that has arrived."
                self._faults.add(place, cause, "Name the arriving train in `from`, and the next in `to`.")
        self._faults.raise_if_any()
        return links

    def _read(self, entry: Section) -> None:
        allowed = entry.get("allowed", yes_or_no, True)
        before, after = (entry.get(key, str, "") for key in ("from", "to"))
        for key, name in ("from", before), ("to", after):
            if key not in entry and (allowed or not (before or after)):
                entry.missing(key)
            elif name and name not in self._names and not self._published.filtered:
                self._faults.unknown(entry.place_of(key), "train", name, self._names)
        if allowed:
            self._made[before, after] = entry.place
        elif before or after:
            self.forbidden.add((before, after))
