import os
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.sim.helpers import MEET, scenario_text, write_problem
from turnout.cli import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def turnout(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds meet.yaml and meet.json. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    Path("meet.yaml").write_text(scenario_text(MEET))
    write_problem("meet.json", slack=40)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["turnout", *line.split()])
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # Typer replaces it.
        with pytest.raises(SystemExit) as stop:
            main()
        return Result(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright  # Few tests need it.

    with sync_playwright() as playwright:
        usual = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
        named = os.environ.get("CHROMIUM")
        paths = [
            named and shutil.which(named),
            *map(shutil.which, usual),
            playwright.chromium.executable_path,
        ]
        path = next((path for path in paths if path and Path(path).exists()), None)
        if path is None:
            give_up = pytest.fail if os.environ.get("TURNOUT_NEEDS_BROWSER") else pytest.skip
            give_up("There is no Chromium. Set CHROMIUM, or run `playwright install chromium`.")
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page from a file, and fails the test on any error or request."""
    tab, faults, file = browser.new_page(), [], tmp_path / "report.html"
    tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("request", lambda request: request.url != file.as_uri() and faults.append(request.url))

    def open_page(html):
        file.write_text(html, encoding="utf-8")
        tab.goto(file.as_uri())
        return tab

    yield open_page
    tab.close()
    assert not faults
