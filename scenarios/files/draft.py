"""A railway as it was written, in either form, before its parts are checked against each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from scenarios.files.faults import Place
from scenarios.network import Block, Link
from scenarios.timetable import Train


class DraftTrain(NamedTuple):
    """A train with no steps is one whose fault has been reported. Others may still refer to it."""

    train: Train
    place: Place
    step_places: Sequence[Place] = ()
    misread: bool = False  # A value was bad, so a time that seems to be missing may not be.


@dataclass
class Draft:
    place: Place  # Where the trains are listed.
    blocks: list[tuple[Block, Place]] = field(default_factory=list)
    links: list[tuple[Link, Place]] = field(default_factory=list)
    trains: list[DraftTrain] = field(default_factory=list)
    series: Mapping[str, Sequence[str]] = field(default_factory=dict)  # The repeats of each repeating train.
