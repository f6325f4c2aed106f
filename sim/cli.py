"""The command's released entry, which `python -m sim` and older scripts call. It leads to `turnout.cli`."""

import sys
from importlib.util import find_spec
from pathlib import Path


def main() -> None:
    spec = find_spec("turnout")  # A package that is hidden cannot say so itself.
    own = Path(__file__).parents[1] / "turnout" / "__init__.py"
    if spec and spec.origin and Path(spec.origin).resolve() != own.resolve():
        print(f"{spec.origin} hides the package 'turnout'. Rename it, or move it away.", file=sys.stderr)
        sys.exit(2)
    from turnout.__main__ import main

    main()
