"""The inner packages have common names, so a user's own file may be imported in their place."""

import os
import sys
from importlib.util import find_spec

_HOME = os.path.dirname(os.path.dirname(__file__))


def check() -> None:
    """Raise an ImportError that names each file or folder that hides a package, without running it."""
    faults = [
        f"{path} hides turnout's own package {name!r}. "
        f"Rename it, as to my_{os.path.basename(path)}, and start Python again."
        for name in ("scenarios", "optimizer", "sim")
        if (path := _in_place_of(name))
    ]
    if faults:
        raise ImportError("\n".join(faults))


def _in_place_of(name: str) -> str | None:
    if name in sys.modules:
        origin = getattr(sys.modules[name], "__file__", None)
    else:
        spec = find_spec(name)
        origin = spec and spec.origin
    if not origin:  # A folder with no __init__.py has no origin, and hides nothing.
        return None
    path = os.path.dirname(origin) if os.path.basename(origin).startswith("__init__.") else origin
    return None if os.path.realpath(path) == os.path.realpath(os.path.join(_HOME, name)) else path
