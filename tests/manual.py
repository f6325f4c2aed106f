"""Follow a page of the manual as a reader would, block by block."""

import contextlib
import io
import multiprocessing
import os
import re
import runpy
import shlex
import shutil
import sys
import types
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from sim.study.workers import START_METHOD
from turnout.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_FENCE = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```", re.M | re.S)


class Block(NamedTuple):
    language: str
    title: str  # The name of the file that it is to be saved as, if any.
    text: str
    span: tuple[int, int]  # Of its text, in the page.

    @property
    def runs(self):
        return not self.title and self.language in ("python", "sh")


def blocks(page):
    def block(match):
        title = re.search(r'title="(.+?)"', match[2])
        return Block(match[1], title[1] if title else "", match[3], match.span(3))

    return list(map(block, _FENCE.finditer(page.read_text(encoding="utf-8"))))


def follow(page, folder):
    """What each of the page's blocks prints, in an empty folder that gets a copy of examples/.

    It has a process of its own, so that nothing that it imports or sets outlasts it.
    """
    shutil.copytree(ROOT / "examples", Path(folder, "examples"), dirs_exist_ok=True)
    with ProcessPoolExecutor(1, multiprocessing.get_context(START_METHOD)) as process:
        return process.submit(_follow, Path(page).absolute(), folder).result()


def _follow(page, folder):
    os.chdir(folder)
    sys.path.insert(0, os.getcwd())
    script = sys.modules["__main__"] = types.ModuleType("__main__")
    printed = []
    for block in blocks(page):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            if block.title:
                Path(block.title).write_text(block.text, encoding="utf-8")
            elif block.language == "python":
                exec(compile(block.text, page.name, "exec"), vars(script))
            elif block.language == "sh":
                for line in block.text.replace("\\\n", " ").splitlines():
                    _command(shlex.split(line.removeprefix("uv run "), comments=True))
        printed.append(output.getvalue())
    return printed


def _command(words):
    try:
        if words[:1] == ["turnout"]:
            sys.argv = words
            main()
        elif words[:1] == ["python"]:
            sys.argv = words[1:]
            runpy.run_path(words[1], run_name="__main__")
    except SystemExit as stop:
        assert not stop.code, f"{shlex.join(words)} ends with the status {stop.code}"
