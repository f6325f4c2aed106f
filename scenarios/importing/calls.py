"""Trips once they are mended. Times are seconds after midnight."""

from typing import NamedTuple


class Call(NamedTuple):
    station: str
    arrival: int
    departure: int
    stops: bool
    timed: bool = True  # If not, all that is published is that the train passes here.
    rough: bool = False  # Whether its times are a guess, the publisher's or ours.


class Service(NamedTuple):
    """A trip whose calls all have their times."""

    name: str
    calls: list[Call]
    train_class: str
    vehicle: str


def times_of(calls: list[Call]) -> list[int]:
    """Arrivals at the even places, and departures at the odd ones."""
    return [time for call in calls for time in (call.arrival, call.departure)]


def retimed(calls: list[Call], times: list[int]) -> list[Call]:
    """A time that has been moved is a guess."""
    return [
        call if call[1:3] == (a, b) else call._replace(arrival=a, departure=b, rough=True)
        for call, a, b in zip(calls, times[::2], times[1::2], strict=True)
    ]
