"""The scenarios that come with the package."""

from pathlib import Path

from scenarios.files.document import read_document
from scenarios.files.faults import Faults


def bundled_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted((Path(__file__).parents[1] / "bundled").glob("*.yaml"))}


def bundled() -> dict[str, str]:
    """The name of each bundled scenario, with a line that describes it."""
    return {name: _description(path) for name, path in bundled_files().items()}


def _description(path: Path) -> str:
    top = read_document(path, Faults()).value
    assert isinstance(top, dict)
    return str(top["description"].value)
