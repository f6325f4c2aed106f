"""Draw the pictures of the gallery, from the code on its page.

    python docs/pictures/make_gallery.py

A Python block that a picture follows is one expression, which gives that picture's figure.
"""

import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import turnout
from sim.comparing.diagrams import diagrams
from sim.figures.errors import errors
from sim.figures.gallery import View

DOCS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(DOCS.parent))

from tests.manual import follow  # noqa: E402
from tools.pictures import save  # noqa: E402

PAGE, FOLDER = DOCS / "reference" / "gallery.md", DOCS / "pictures" / "gallery"
BLOCK = re.compile(r"^```python\n(.*?)^```\s*(?:!\[[^\]]*\]\(([^)]+)\))?", re.M | re.S)
MOST_BYTES = 120_000


def of_page() -> Iterator[tuple[Path, Figure]]:
    names: dict[str, Any] = {}
    for code, picture in BLOCK.findall(PAGE.read_text(encoding="utf-8")):
        if picture:
            yield PAGE.parent / picture, eval(code, names)
        else:
            exec(code, names)


def of_reports() -> Iterator[tuple[Path, Figure]]:
    """These have no call of their own, so they are drawn as their reports draw them."""
    blockage = turnout.load("blockage")
    runs = {"waiting": turnout.simulate(blockage), "turning": turnout.simulate(blockage, cancel=True)}
    for number, picture in enumerate(diagrams(runs, View()), 1):
        yield FOLDER / f"compare-{number}.png", picture.figure
    with tempfile.TemporaryDirectory() as name:
        follow(DOCS / "recipes" / "records.md", folder := Path(name))
        group = turnout.validate(folder / "line", folder / "autumn.csv", jobs=1)._groups[0]
    yield FOLDER / "errors.png", errors(group.by_station().drop(columns="arrivals"))


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, figure in (*of_page(), *of_reports()):
        save(figure, path, dpi=120, most_bytes=MOST_BYTES)
