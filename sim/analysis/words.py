"""Numbers, times and names as they stand in sentences."""

from collections.abc import Iterable, Sequence

from scenarios.clock import DAY, clock, duration

EXACT = 10 * 60  # Seconds. A longer time is told to the minute.
MOST_HOVERED = 40  # Names in one tooltip.


class TrainName(str):
    """A part of a line that a page lets one point at."""


class Place(str):
    """A part of a line that stands for blocks or switches, whose names a page shows on hover."""

    hover: str

    def __new__(cls, words: str, resources: Sequence[str] = ()) -> "Place":
        place = super().__new__(cls, words)
        place.hover = ", ".join(resources[:MOST_HOVERED]) + ", …" * (len(resources) > MOST_HOVERED)
        return place


Line = tuple[str, ...]


def called(train: str) -> str:
    """A name that begins with a digit could be read as a figure, so it gets the word "train"."""
    return f"train {train}" if train[:1].isdigit() else train


def text(line: Iterable[str]) -> str:
    """A line as plain text."""
    return "".join(called(part) if isinstance(part, TrainName) else part for part in line)


def sentence(line: Line) -> Line:
    """With a capital and a full stop. A train's name keeps its case."""
    first, *rest = line
    if not isinstance(first, TrainName):
        capital = first[:1].upper() + first[1:]
        first = Place(capital, [first.hover]) if isinstance(first, Place) else capital
    return first, *rest, "."


def plural(count: int, noun: str) -> str:
    """As in "1 train" and "1,200 trains"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def times(count: int) -> str:
    """As in "once" and "3 times"."""
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def figure(number: float) -> str:
    """To a tenth, but with no zero after the point."""
    return f"{round(number, 1) + 0.0:,.1f}".removesuffix(".0")


def rough(number: float) -> str:
    """To a tenth below 100, and whole from there on."""
    return figure(round(number, _digits(number)))


def split(total: float, part: float) -> tuple[str, str]:
    """A part and the rest, rounded so that they add up to the rough total."""
    total, part = (round(number, _digits(total)) for number in (total, part))
    return figure(part), figure(total - part)


def _digits(number: float) -> int:
    return 1 if abs(number) < 100 else 0


def weighted(minutes: float) -> str:
    """Weighted minutes, roughly, with their unit."""
    amount = rough(minutes)
    return f"{amount} weighted minute" + ("" if amount == "1" else "s")


def lasting(seconds: float) -> str:
    """Seconds as "2 min 30 s", "20 min" or "1 h 56 min"."""
    if seconds < EXACT:
        return duration(round(seconds))
    hours, minutes = divmod(int(seconds + 30) // 60, 60)
    return " ".join(f"{count:,} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count)


def moment(seconds: int) -> str:
    """Seconds after the first midnight as a clock without a second hand shows them."""
    days = max(0, seconds // DAY)
    which = {0: "", 1: " the next day"}.get(days, f" on day {days + 1}")
    return clock(seconds // 60 * 60 - days * DAY) + which
