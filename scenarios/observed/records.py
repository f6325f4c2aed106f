"""What ran on some days, as planned and as it happened. Times are seconds after each day's midnight."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from scenarios.importing.published import Notes


class Call(NamedTuple):
    """It has at least one planned time."""

    station: str
    arrival: int | None
    departure: int | None
    actual_arrival: int | None = None
    actual_departure: int | None = None

    @property
    def arrives(self) -> int:
        return self.departure or 0 if self.arrival is None else self.arrival

    @property
    def leaves(self) -> int:
        return self.arrives if self.departure is None else self.departure


class Record(NamedTuple):
    """One train on one day, with its calls in running order."""

    name: str  # No other has it that day.
    listed: str  # The name that the table has.
    calls: Sequence[Call]
    train_class: str = ""

    @property
    def enters(self) -> bool:
        """Whether it comes from outside, which its planned arrival at its first call shows."""
        return self.calls[0].arrival is not None

    @property
    def entry_delay(self) -> int | None:
        """How late it left that call. None if it starts there, or that is not known."""
        first = self.calls[0]
        known = self.enters and first.actual_departure is not None
        return (first.actual_departure or 0) - first.leaves if known else None

    def as_planned(self) -> "Record":
        return self._replace(calls=tuple(Call(*call[:3]) for call in self.calls))


@dataclass(frozen=True)
class Records:
    name: str
    days: Mapping[date, Sequence[Record]]
    notes: Notes

    @property
    def precision(self) -> int:
        """The seconds to which the actual times are kept."""
        calls = (call for day in self.days.values() for train in day for call in train.calls)
        times = {time % 60 for call in calls for time in call[3:] if isinstance(time, int)}
        return next(step for step in (60, 30, 15, 10, 6, 1) if not any(time % step for time in times))
