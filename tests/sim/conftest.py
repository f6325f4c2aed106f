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
