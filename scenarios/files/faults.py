"""Collecting faults, so that one attempt at a file reports all of them."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import NamedTuple

from scenarios.errors import Fault, InputError


class Place(NamedTuple):
    """Where something was written. Data that comes from no file has the empty place."""

    file: str = ""
    line: int | None = None

    def error(self, cause: str, remedy: str) -> InputError:
        """For a fault that ends the reading of its file."""
        return InputError(Fault(self.file, self.line, cause, remedy))


NOWHERE = Place()
_MOST_SUGGESTIONS = 200  # Each searches every known name, which is slow on a large network.


class Faults:
    """The faults found so far."""

    def __init__(self) -> None:
        self._found: list[Fault] = []

    def __len__(self) -> int:
        return len(self._found)

    def add(self, place: Place, cause: str, remedy: str) -> None:
        self._found.append(Fault(place.file, place.line, cause, remedy))

    def include(self, error: InputError) -> None:
        self._found.extend(error.faults)

    def unknown(self, place: Place, what: str, name: str, known: Collection[str], where: str = "") -> None:
        remedy = suggestion(name, known) if len(self) < _MOST_SUGGESTIONS else "Check its spelling."
        self.add(place, f"There is no {what} {name!r}{where}.", remedy)

    def raise_if_any(self) -> None:
        """Raise them by file and line, and each once, though a repeating train makes it many times."""
        if self._found:
            faults = dict.fromkeys(self._found)
            raise InputError(sorted(faults, key=lambda fault: (fault.file, fault.line or 0)))


def nearest(name: str, known: Iterable[str]) -> str | None:
    folded = {option.casefold(): option for option in known}
    matches = get_close_matches(name.casefold(), folded, n=1)
    return folded[matches[0]] if matches else None


def suggestion(name: str, known: Collection[str]) -> str:
    """What to write in place of an unknown name."""
    if match := nearest(name, known):
        return f"Did you mean {match!r}?"
    if not known:
        return "None is defined."
    return f"Choose from: {', '.join(list(known)[:16])}{', ...' if len(known) > 16 else '.'}"
