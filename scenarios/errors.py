"""Faults in what users wrote."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """Where the input is wrong, why, and what to do about it."""

    file: str
    line: int | None
    cause: str
    remedy: str

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.cause} {self.remedy}" if place else f"{self.cause} {self.remedy}"


class InputError(ValueError):
    """Input that cannot be used. Each of its `faults` has a `file`, `line`, `cause` and `remedy`."""

    def __init__(self, faults: Fault | Iterable[Fault]) -> None:
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class WriteError(InputError, OSError):
    """A place that cannot be written. It has the `errno`, `strerror` and `filename` of the system's error."""

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.faults,), {k: getattr(self, k) for k in ("errno", "strerror", "filename")}
