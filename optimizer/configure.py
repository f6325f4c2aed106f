"""Build a dataclass of options from what a user gave, with a clear message for each mistake."""

from collections.abc import Mapping
from dataclasses import fields, make_dataclass
from functools import cache
from typing import Annotated, Any, TypeVar, cast

from annotated_types import Ge, Gt, Le

from scenarios.errors import Fault, InputError
from scenarios.files.faults import suggestion

T = TypeVar("T")
Positive = Annotated[float, Gt(0), Le(1e12)]
Cost = Annotated[float, Ge(0), Le(1e30)]
Count = Annotated[int, Ge(1), Le(1_000_000)]


def configure(factory: type[T], options: Mapping[str, object], owner: str) -> T:
    """Values may be text. `owner` says whose options they are, as the subject of a sentence."""
    from pydantic import ValidationError

    values = {key.replace("-", "_"): value for key, value in options.items()}
    known = [field.name for field in fields(factory) if field.init]  # type: ignore[arg-type]
    if unknown := [key for key in values if key not in known]:
        raise InputError(
            Fault("", None, f"{owner} has no option {k!r}.", suggestion(k, known)) for k in unknown
        )
    try:
        return _adapter(cast(type, factory)).validate_python(values)
    except ValidationError as error:
        wanted: dict[str, list[str]] = {}
        for problem in error.errors():
            key = problem["loc"][0] if problem["loc"] else None
            cause = (
                f"{owner} cannot take {values[key]!r} as `{key}`."
                if key in values
                else f"{owner} cannot run."
            )
            wanted.setdefault(cause, []).append(problem["msg"].removeprefix("Value error, ").rstrip("."))
        raise InputError(
            Fault(
                "",
                None,
                cause,
                ", or ".join([first, *(o.removeprefix("Input should be ") for o in others)]) + ".",
            )
            for cause, (first, *others) in wanted.items()
        ) from None


def converted(values: Mapping[str, object], types: Mapping[str, Any], owner: str) -> dict[str, object]:
    """Each value as its type, with the same messages. A type that text cannot stand for is not checked."""
    found, faults = dict(values), list[Fault]()
    for key, value in values.items():
        try:
            found[key] = getattr(configure(_holder(key, types[key]), {key: value}, owner), key)
        except InputError as error:
            faults += error.faults
        except (TypeError, RuntimeError, NameError):  # pydantic has no schema for it.
            pass
    if faults:
        raise InputError(faults)
    return found


@cache
def _holder(key: str, kind: Any) -> type:
    return make_dataclass("Option", [(key, kind)])


@cache
def _adapter(factory: type) -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(factory)
