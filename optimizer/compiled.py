"""How loops are compiled with numba, and how the result is kept.

numba compiles a function anew for each constant that it is called with, unless that is wrapped: `int(ONE)`.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event
from numba.extending import is_jitted

F = TypeVar("F", bound=Callable[..., Any])

# Nothing is allocated in compiled code, and counting references to the arrays would take most of the time.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_jit: Any = numba.njit


def record(whole: str, real: str = "") -> np.dtype:
    """The type of an array whose rows have these named numbers."""
    return np.dtype([(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()])


def inner(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return cast(F, _jit(**_OPTIONS, no_cpython_wrapper=True)(function))


def inline(function: F) -> F:
    """The same, for a part of a hot loop: a call would copy the addresses of all the arrays."""
    return cast(F, _jit(**_OPTIONS, no_cpython_wrapper=True, forceinline=True)(function))


def once(function: F) -> F:
    """The same, for a function with one caller. It is compiled as part of that, which takes less time."""
    return cast(F, _jit(**_OPTIONS, inline="always")(function))


def outer(function: F) -> F:
    """Compile a function that Python calls, and keep the result on disk. Other threads run meanwhile."""
    compiled = _jit(**_OPTIONS, nogil=True)(function)
    with suppress(RuntimeError):  # With no folder to write to, it is compiled each time.
        compiled._cache = _Cache(function)
    return cast(F, compiled)


class _Cache(caching.FunctionCache):
    """numba's cache, but a damaged file is a miss, and so is a change in any code that it calls."""

    def _index_key(self, *arguments: Any) -> tuple[Any, ...]:
        called = (value.py_func for value in self._py_func.__globals__.values() if is_jitted(value))
        folders = {Path(function.__code__.co_filename).parent for function in (self._py_func, *called)}
        return (*super()._index_key(*arguments), *map(_fingerprint, sorted(folders)))

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):  # A full disk, or a damaged index that cannot be replaced, only costs time.
            super().save_overload(*arguments)


@cache
def _fingerprint(folder: Path) -> str:
    """Of the folder's files that hold compiled code."""
    texts = (file.read_bytes() for file in (Path(__file__), *sorted(folder.glob("*.py"))))
    return hashlib.sha256(b"".join(text for text in texts if b"optimizer.compiled" in text)).hexdigest()


@contextmanager
def saying_if_it_compiles(what: str) -> Iterator[None]:
    with event.install_listener("numba:compile", _Notice(what)):
        yield


class _Notice(event.Listener):
    def __init__(self, what: str) -> None:
        self._what = what

    def on_start(self, _: event.Event) -> None:
        if self._what:
            print(f"Compiling {self._what}. This takes some seconds, and is done only once.", file=sys.stderr)
            self._what = ""

    def on_end(self, _: event.Event) -> None:
        pass
