"""Named values, read alike from a YAML mapping and from a table's row."""

from abc import ABC, abstractmethod
from typing import TypeVar, overload

from scenarios.files.faults import Faults, Place
from scenarios.files.values import BadValue, Parser

T = TypeVar("T")


class Fields(ABC):
    """A bad value is noted as a fault and read as missing, so that reading goes on to find the others."""

    __slots__ = ("faults", "place")

    def __init__(self, place: Place, faults: Faults) -> None:
        self.place = place
        self.faults = faults

    @abstractmethod
    def text(self, key: str) -> str:
        """The value as typed, or nothing."""

    def typed(self, key: str) -> str:
        """The same for a parser: its subclass of `str` may tell what it was in Python."""
        return self.text(key)

    def place_of(self, key: str) -> Place:
        return self.place

    @overload
    def get(self, key: str, parse: Parser[T]) -> T | None: ...
    @overload
    def get(self, key: str, parse: Parser[T], default: T) -> T: ...
    def get(self, key: str, parse: Parser[T], default: T | None = None) -> T | None:
        text = self.typed(key)
        value = self.parsed(key, text, parse, self.place_of(key)) if text else None
        return default if value is None else value

    def need(self, key: str, parse: Parser[T], stand_in: T) -> T:
        """A value that must be given. After a fault, `stand_in` takes its place."""
        before = len(self.faults)
        if not (text := self.typed(key)):
            if len(self.faults) == before:
                self.missing(key)
            return stand_in
        value = self.parsed(key, text, parse, self.place_of(key))
        return stand_in if value is None else value

    def missing(self, key: str) -> None:
        self.faults.add(self.place_of(key), f"`{key}` is missing.", "Give it a value.")

    def parsed(self, key: str, text: str, parse: Parser[T], place: Place) -> T | None:
        try:
            return parse(text)
        except BadValue as remedy:
            self.faults.add(place, f"`{key}` cannot be {text[:60]!r}.", str(remedy))
            return None
