"""A user's solver, by a name such as `package.module:Name`: finding it, and importing its module."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module, invalidate_caches
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from scenarios.files.faults import NOWHERE, suggestion

OWN = "own:"  # How records call a solver that was given as an object.
FORM = "Name a solver of your own as `package.module:Name`, such as `mine:Greedy` for Greedy in mine.py."
_folders: ContextVar[tuple[Path, ...]] = ContextVar("folders", default=())


def is_named(solver: object) -> bool:
    return isinstance(solver, str) and ":" in solver and not solver.startswith(OWN)


@contextmanager
def looking_in(folder: Path | None) -> Iterator[None]:
    """Meanwhile, modules are looked for in this folder before the current one."""
    token = _folders.set((folder,) if folder else ())
    try:
        yield
    finally:
        _folders.reset(token)


def find(name: str) -> Any:
    """What the name stands for. This runs the user's module. Raises InputError."""
    module, _, path = name.partition(":")
    is_file = module.endswith(".py") and any(os.path.isfile(f / module) for f in (*_folders.get(), Path()))
    if is_file or not all(part.isidentifier() for part in (*module.split("."), *path.split("."))):
        raise NOWHERE.error(f"{name!r} cannot be a solver's name.", FORM)
    found: Any = _module(module)
    where = getattr(found, "__file__", None) or f"The module {module}"
    for part in path.split("."):
        if not hasattr(found, part):
            known = [each for each in dir(found) if not each.startswith("_")]
            raise NOWHERE.error(f"{where} has no {path!r}.", suggestion(part, known))
        found = getattr(found, part)
    return found


def account(error: BaseException) -> str:
    """What went wrong in the user's code, and where, for want of a traceback."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith("<") and Path(frame.filename).parent.name != "importlib"
    ][1:]  # The first is where it was caught.
    lines = [f" ({f.filename}:{f.lineno})" for f in frames if f.filename == frames[0].filename]
    return f"{type(error).__name__}: {error}".rstrip(".: ") + "".join(lines[-1:])


def _module(name: str) -> ModuleType:
    folders = [os.path.abspath(folder) for folder in (*_folders.get(), Path())]
    with _first_on_path(name.partition(".")[0], folders):
        try:
            return import_module(name)
        except (Exception, SystemExit) as error:
            if isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}."):
                remedy = f"Install it, or put it in {' or '.join(dict.fromkeys(folders))}."
                raise NOWHERE.error(f"There is no module {error.name!r} for the solver.", remedy) from None
            cause = f"The solver's module {name} fails on import, with {account(error)}."
            raise NOWHERE.error(cause, "Correct it, so that Python can import it.") from error


@contextmanager
def _first_on_path(package: str, folders: list[str]) -> Iterator[None]:
    """The folder that holds the package comes first while it is imported, as a script's would.

    It then stays, for what the package imports later, but last, where its other files hide nothing.
    """
    invalidate_caches()  # The file may be newer than Python's list of its folder.
    found = [(folder, spec) for folder in folders if (spec := PathFinder.find_spec(package, [folder]))]
    if not found:
        yield
        return
    # A folder without __init__.py, which may just hold results, gives way to a real module.
    folder, spec = min(found, key=lambda each: each[1].origin is None)
    if spec.origin and package in sys.modules and package != "__main__":
        loaded = getattr(sys.modules[package], "__file__", None)
        if not loaded or os.path.realpath(loaded) != os.path.realpath(spec.origin):
            cause = f"{spec.origin} cannot be imported, as {loaded or 'a module'} has the same name."
            raise NOWHERE.error(cause, "Rename it.")
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)
