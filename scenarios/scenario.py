"""A railway, its timetable and what goes wrong on it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from scenarios.connections import Connection
from scenarios.disruptions import AnyDisruption
from scenarios.measures import Measure
from scenarios.network import Network
from scenarios.portions import Meetings, Ties
from scenarios.timetable import Duty, Train, duties_of

if TYPE_CHECKING:
    import pandas

_Given = AnyDisruption | str | Mapping[str, Any]


@dataclass(frozen=True)
class Scenario:
    """A railway, its timetable for one day, and what goes wrong.

    It is immutable, so one scenario serves any number of runs. Vary it with `dataclasses.replace`.
    """

    name: str
    """What reports call it."""
    network: Network
    """The blocks, and the links between them."""
    trains: Mapping[str, Train]
    """Each train by its name. The times and durations of its steps are seconds."""
    disruptions: tuple[AnyDisruption, ...] = ()
    """What goes wrong, as objects, which count in seconds."""
    release: int = 30
    """Seconds for which a block or switch stays held behind a train."""
    wait_at: Literal["stations", "signals"] = "stations"
    """Where trains may be planned to wait: in stations, or at the end of any block."""
    description: str = ""
    """A line for reports."""
    measures: tuple[Measure, ...] = ()
    """The cancellations and turns that are stated beforehand."""
    connections: tuple[Connection, ...] = ()
    """Where one train may wait for another's passengers."""
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Stations' latitudes and longitudes, in degrees north and east. They change no result, only pictures."""

    @cached_property
    def duties(self) -> tuple[Duty, ...]:
        """For each set of rolling stock, the trains that it runs in turn."""
        return duties_of(self.trains.values())

    @cached_property
    def duty_of(self) -> Mapping[str, Duty]:
        """The duty that each train is part of."""
        return {train.name: duty for duty in self.duties for train in duty.trains}

    @cached_property
    def ties(self) -> Ties:
        """Between portions and the trains that they divide from or join."""
        portions = any(train.divides_from or train.joins for train in self.trains.values())
        return Ties(Meetings(self.network, self.duties).ties() if portions else ())

    @cached_property
    def checked(self) -> list["Scenario"]:
        """The copy of the railway that `validate` last passed, if any, so that it need not check again."""
        return []

    def disrupted_by(self, disruptions: Iterable[AnyDisruption]) -> "Scenario":
        """The same railway and the very same duties, with these disruptions in place of its own."""
        other = replace(self, disruptions=tuple(disruptions))
        vars(other).update(duties=self.duties, duty_of=self.duty_of, checked=self.checked)
        return other

    def with_disruptions(self, *disruptions: _Given | Sequence[_Given]) -> "Scenario":
        """A scenario with these disruptions added to its own. Raises InputError, with every fault.

        Each is an object, in seconds, or an entry as a file writes it, where a bare duration is minutes:
        text such as "closure: A-B, from: 7:30", or a mapping. One list may hold them all.
        """
        from scenarios.disrupting import with_disruptions  # The file reader imports this module.

        return with_disruptions(self, disruptions)

    def frame(self, name: Literal["stations", "trains", "timetable"]) -> "pandas.DataFrame":
        """A new frame, with a row for each station, train or call. Times are seconds after midnight."""
        from scenarios.showing import frame

        return frame(self, name)

    def _repr_html_(self) -> str:
        from scenarios.showing import html

        return html(self)

    def __repr__(self) -> str:
        return (
            f"<Scenario {self.name!r}: {len(self.trains)} trains, {len(self.network.blocks)} blocks, "
            f"{len(self.disruptions)} disruptions>"
        )
