"""Bring the output and the pictures of getting started and the recipes up to date.

    python docs/pictures/refresh.py [PAGE...]

It follows each page as the tests do. A `text` block that comes straight after a block that runs gets what
that block printed. A comment between the two shortens it, and `...` marks what was left out:

    <!-- sections: went wrong, cost -->    The parts under each unindented line that has one of these phrases.
    <!-- lines: 8 -->                      The first lines.
"""

import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

import turnout

HERE = Path(__file__).resolve().parent
DOCS = HERE.parent
sys.path.insert(0, str(DOCS.parent))

from tests.manual import blocks, follow  # noqa: E402
from tools.pictures import save  # noqa: E402

MOST_BYTES = 150_000
BETWEEN = re.compile(r"```\s*(?:<!-- (sections|lines): (.+?) -->\s*)?```text\n")

# For each page, its pictures, drawn from the folder in which it was followed.
PICTURES: dict[str, dict[str, Callable[[Path], Figure]]] = {
    "getting-started.md": {
        "start-waiting.png": lambda folder: turnout.load_run(folder / "waiting").plot(),
        "start-turning.png": lambda folder: turnout.load_run(folder / "turning").plot(),
    },
    "blocked-line.md": {
        "recipe-single-line.png": lambda folder: turnout.load_run(folder / "single").plot(),
    },
    "spreading-delay.md": {
        "recipe-spreading.png": lambda folder: turnout.load_run(folder / "late").plot("propagation_tree"),
    },
}


def shortened(text: str, rule: str | None, argument: str) -> str:
    if rule == "lines":
        parts = text.splitlines(keepends=True)
        wanted = [number < int(argument) for number in range(len(parts))]
    elif rule == "sections":
        parts = re.split(r"^(?=\S)", text, flags=re.M)[1:]
        headings, phrases = [part.partition("\n")[0] for part in parts], argument.split(", ")
        for phrase in phrases:
            if not any(phrase in heading for heading in headings):
                raise SystemExit(f"No section has {phrase!r} in its heading:\n{text}")
        wanted = [any(phrase in heading for phrase in phrases) for heading in headings]
    else:
        return text
    kept = "".join(part if keep else "...\n" for part, keep in zip(parts, wanted, strict=True))
    return re.sub(r"^(\.\.\.\n)+", "...\n", kept, flags=re.M)


def refresh(page: Path, folder: Path) -> None:
    text, found, printed = page.read_text(encoding="utf-8"), blocks(page), follow(page, folder)
    # From the end, so that the spans of the earlier blocks still hold.
    for block, output, after in reversed(list(zip(found, printed, found[1:], strict=False))):
        if block.runs and (between := BETWEEN.fullmatch(text, block.span[1], after.span[0])):
            lines = shortened(output, between[1], between[2]).splitlines()
            shown = "".join(f"{line.rstrip()}\n" for line in lines)
            text = text[: after.span[0]] + shown + text[after.span[1] :]
    page.write_text(text, encoding="utf-8")
    for name, draw in PICTURES.get(page.name, {}).items():
        save(draw(folder), HERE / name, dpi=130, most_bytes=MOST_BYTES)


if __name__ == "__main__":
    pages = [DOCS / "getting-started.md", *sorted((DOCS / "recipes").glob("*.md"))]
    for page in list(map(Path, sys.argv[1:])) or pages:
        print(page.name, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            refresh(page, Path(folder))
