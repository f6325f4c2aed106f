"""Stations, lines and the trains that call at them, as plain data. Times and durations are seconds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from scenarios.files.faults import NOWHERE, Place
from scenarios.network import End, Kind

Direction = Literal["forward", "backward", "both"]


@dataclass(frozen=True)
class Station:
    name: str
    tracks: Mapping[str, Kind]  # In the order that they lie side by side.
    place: Place = NOWHERE
    crossovers: bool = True  # Without any, a line track joins only the track in line with it.


@dataclass(frozen=True, eq=False)
class Line:
    between: tuple[str, str]  # Forward is from the first to the second.
    tracks: Mapping[str, Direction]  # In the order that they lie side by side.
    blocks: int = 1
    ends: tuple[End, End] = ("B", "A")  # The end of each station that the line joins.
    run: int | None = None  # The least running time, for a call that gives none.
    place: Place = NOWHERE
    suffix: str = ""  # Tells it from another line or a station whose blocks would have the same names.

    @property
    def name(self) -> str:
        return "-".join(self.between) + self.suffix


@dataclass(frozen=True)
class Call:
    """A stop or a timed pass. `run`, `via` and `line_track` describe the way from the call before."""

    at: str
    arrival: int | None = None
    departure: int | None = None
    stop: int | None = None
    passes: bool = False
    track: str = ""
    weight: float | None = None
    run: int | None = None
    via: tuple[str, ...] = ()
    line_track: str = ""
    place: Place = NOWHERE


@dataclass(frozen=True)
class Service:
    """One train. With no calls, it is one whose fault has been reported."""

    name: str
    calls: Sequence[Call]
    train_class: str = ""
    weight: float = 1.0
    continues: str = ""
    place: Place = NOWHERE
    series: str = ""  # The repeating train of which it is one.
    divides_from: str = ""
    joins: str = ""


@dataclass(frozen=True)
class Layout:
    stations: Sequence[Station]
    lines: Sequence[Line]
    services: Sequence[Service]
    place: Place = NOWHERE
