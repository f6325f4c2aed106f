"""A timetable as it is published, whatever file it came from. Times are seconds after midnight."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from scenarios.files.faults import NOWHERE, Place


class Visit(NamedTuple):
    station: str
    arrival: int | None
    departure: int | None
    stops: bool = True  # False for a pass.
    rough: bool = False  # Whether the source marks its times as a guess.


class Trip(NamedTuple):
    """Its times may be missing or wrong: they are mended later, in one way for all sources."""

    name: str  # No other trip has it.
    visits: Sequence[Visit]
    train_class: str = ""
    vehicle: str = ""  # Trips with the same one are run in turn by the same rolling stock.
    place: Place = NOWHERE


class Transfer(NamedTuple):
    """A timed transfer at a station, from any of some trips to any of some others."""

    station: str
    firsts: Sequence[str]
    seconds: Sequence[str]
    change: int = 0
    by_trip: bool = False  # Whether the source names both trips, and not just their stops or routes.


class Notes:
    """What an import has to tell: each finding, such as "Left out, as they are buses", with its cases."""

    def __init__(self) -> None:
        self.cases: dict[str, list[str]] = {}

    def add(self, finding: str, case: str) -> None:
        self.cases.setdefault(finding, []).append(case)


@dataclass(frozen=True)
class Published:
    name: str
    source: str  # In a few words, with no folder: "the GTFS feed caltrain.zip on 2017-07-18".
    trips: Sequence[Trip]
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # Latitude and longitude.
    notes: Notes = field(default_factory=Notes)
    filtered: bool = False  # Whether the source has stations that these trips may not reach.
    transfers: Sequence[Transfer] = ()
    links: Sequence[tuple[str, str]] = ()  # Trips whose stock goes on to another. They outrank `vehicle`.
    all_linked: bool = False  # Whether no other trips share stock.
    tracks: Mapping[tuple[str, str], int] = field(
        default_factory=dict
    )  # One or two, where the source shows it.
