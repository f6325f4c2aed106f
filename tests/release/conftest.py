import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def among_the_files(tmp_path, monkeypatch):
    """Each test works in a copy, so that the release's files stay as it wrote them."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("files"), tmp_path / "files"))


@pytest.fixture
def turnout(monkeypatch, capsys):
    """Runs a command line as `python -m sim` does, checks its exit status, and gives all that it said."""

    def run(line, status=0):
        monkeypatch.setattr(sys, "argv", ["turnout", *shlex.split(line)])
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # Typer replaces it.
        with pytest.raises(SystemExit) as stop:
            runpy.run_module("sim", run_name="__main__")
        said = "".join(capsys.readouterr())
        assert stop.value.code == status, said
        return said

    return run
