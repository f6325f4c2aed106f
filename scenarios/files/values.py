"""Parsers of single values. Each takes text that is not empty, and returns a value or raises BadValue."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from scenarios.clock import LONGEST, clock
from scenarios.network import End, Kind

T = TypeVar("T")
Word = TypeVar("Word", bound=str)
Parser = Callable[[str], T]

FORMAT = 1
_DECIMAL = r"(\d{1,9}(?:\.\d*)?|\.\d+)"
_NUMBER = re.compile(rf"\+?{_DECIMAL}(e[-+]?\d{{1,3}})?", re.IGNORECASE)
_SIGNED = re.compile(rf"[-+]?{_DECIMAL}(e[-+]?\d{{1,3}})?", re.IGNORECASE)
_WHOLE = re.compile(r"\+?(\d{1,9})(\.00?)?")  # Not `1.000`, which may be a thousand.
_DURATION = re.compile(rf"(?:{_DECIMAL}\s*h)?\s*(?:{_DECIMAL}\s*m(?:in)?)?\s*(?:{_DECIMAL}\s*s)?")
_TIME = re.compile(
    r"(-?)(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:[.,]0+)?)?(?:\s*([ap])\.?\s?m\.?)?", re.IGNORECASE
)


class BadValue(ValueError):
    """Its message is the remedy: how to write such a value."""


class Numeral(str):
    """It was a number in Python."""


class Elapsed(str):
    """It was a timedelta, and reads as `90s`. As a time of day, it counts from midnight."""

    @property
    def seconds(self) -> int:
        return round(float(self[:-1]))


def duration(text: str) -> int:
    """Whole seconds, from minutes as a bare number or from units, as in `1h15m`."""
    if _NUMBER.fullmatch(text):
        text = f"{min(float(text), LONGEST):f}m"
    if not (match := _DURATION.fullmatch(text.lower())):
        raise BadValue("Write a duration that is not negative: minutes, such as 2.5, or 30s, or 1h15m.")
    hours, minutes, seconds = (float(part or 0) for part in match.groups())
    if (total := round(hours * 3600 + minutes * 60 + seconds)) > LONGEST:
        raise BadValue(f"Write a duration of at most {LONGEST // 3600}h.")
    return total


def positive_duration(text: str) -> int:
    if (seconds := duration(text)) < 1:
        raise BadValue("Write a duration of at least 1s.")
    return seconds


def time_of_day(text: str) -> int:
    """Seconds after midnight. Hours may pass 24, and `-0:05` is five minutes before the day begins."""
    if isinstance(text, Numeral):  # 450 may be seconds, minutes or 4:50.
        raise BadValue(
            "Give a time of day as text, such as '7:30', or as a time or a timedelta. "
            "yaml.safe_load makes 450 of 7:30, unless it is in quotes."
        )
    if isinstance(text, Elapsed):
        text = clock(text.seconds)
    if not (match := _TIME.fullmatch(text)):
        raise BadValue("Write a time of day such as 15:04, 15:04:30 or 3:04 PM, or 25:10 for after midnight.")
    sign, hour, minutes, seconds, half = match.groups()
    hours = int(hour)
    if half:
        if sign or hours > 12 or (hours == 0 and half in "pP"):
            raise BadValue("With AM or PM, write an hour from 1 to 12.")
        hours = hours % 12 + (12 if half in "pP" else 0)
    return (-1 if sign else 1) * (hours * 3600 + int(minutes) * 60 + int(seconds or 0))


def number(least: float = 0, most: float = math.inf) -> Parser[float]:
    def parse(text: str) -> float:
        if _NUMBER.fullmatch(text) and least <= (value := float(text)) <= most and math.isfinite(value):
            return value
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise BadValue(f"Write a number {span}, with a point before any decimals.")

    return parse


@dataclass(frozen=True)
class Degrees:
    """A parser of its own type, as a table must know that 51.849 and 51,849 cannot mean thousands here."""

    most: int

    def __call__(self, text: str) -> float:
        plain = text.replace("\N{MINUS SIGN}", "-").replace(",", ".").removesuffix("°")
        if _SIGNED.fullmatch(plain) and abs(value := float(plain)) <= self.most:
            return value
        span = f"from -{self.most} to {self.most}"
        raise BadValue(f"Write degrees {span}, such as 50.2577. South and west are negative.")


def whole(least: int = 0, most: float = math.inf) -> Parser[int]:
    def parse(text: str) -> int:
        if "E+" in text.upper() and _NUMBER.fullmatch(text):
            text = f"{float(text):.15g}"
        if (match := _WHOLE.fullmatch(text)) and least <= (value := int(match[1])) <= most:
            return value
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise BadValue(f"Write a whole number {span}.")

    return parse


def one_of(*words: Word) -> Parser[Word]:
    """One of these words, in any letter case."""
    folded = {word.casefold(): word for word in words}

    def parse(text: str) -> Word:
        if text.casefold() not in folded:
            raise BadValue(f"Write {', '.join(words[:-1])} or {words[-1]}.")
        return folded[text.casefold()]

    return parse


def yes_or_no(text: str) -> bool:
    if text.lower() not in ("yes", "true", "1", "no", "false", "0"):
        raise BadValue("Write yes or no.")
    return text.lower() in ("yes", "true", "1")


def file_format(text: str) -> int:
    version = whole(1)(text)
    if version > FORMAT:
        raise BadValue(f"This version of turnout reads format {FORMAT}: upgrade it to read a newer format.")
    return version


weight = number()
seconds = whole()
end: Parser[End] = one_of("A", "B")
kind: Parser[Kind] = one_of("line", "platform", "track", "yard")
