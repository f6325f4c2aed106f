"""`import turnout`, the command's entries, and files that hide a package."""

import subprocess
import sys
from pathlib import Path

import pytest

import optimizer
import scenarios
import sim
import turnout
from turnout.__main__ import main


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


def test_the_names_are_those_of_the_inner_packages():
    assert all(getattr(turnout, name) for name in turnout.__all__)
    assert (turnout.load, turnout.solve, turnout.audit) == (scenarios.load, optimizer.solve, sim.audit)
    assert turnout.figures.time_distance and turnout.analysis.reach and turnout.displib.verify
    assert dir(turnout) == sorted(turnout.__all__)
    assert not hasattr(turnout, "simulte")


def test_the_environment_is_there_with_its_extra():
    gymnasium = pytest.importorskip("gymnasium")
    assert issubclass(turnout.DispatchEnv, gymnasium.Env)
    assert "DispatchEnv" not in turnout.__all__


def test_the_import_loads_nothing_else(tmp_path):
    loaded = set(python(tmp_path, "-c", "import sys, turnout; print(*sys.modules)").stdout.split())
    assert "turnout" in loaded
    assert not loaded & {"scenarios", "optimizer", "sim", "typer", "numpy", "importlib.metadata"}


@pytest.mark.parametrize("package", ["turnout", "sim"])
def test_a_plain_folder_hides_nothing(package, tmp_path):
    for name in "scenarios", "optimizer", "sim", "turnout":
        (tmp_path / name).mkdir()
        (tmp_path / name / "mine.py").touch()
    assert python(tmp_path, "-m", package, "--version").stdout == f"turnout {turnout.__version__}\n"


@pytest.mark.parametrize("file", ["optimizer.py", "sim.py", "scenarios/__init__.py"])
def test_what_hides_a_package_is_named_and_not_run(file, tmp_path):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('It ran.')")
    words = f"{tmp_path / Path(file).parts[0]} hides"
    script = python(tmp_path, "-c", "from turnout import load")
    command = python(tmp_path, "-m", "turnout", "list")
    assert f"ImportError: {words}" in script.stderr
    assert command.returncode == 2 and command.stderr.startswith(words) and "Rename" in command.stderr
    assert not script.stdout + command.stdout


def test_a_file_that_was_imported_first_is_named(tmp_path):
    (tmp_path / "optimizer.py").touch()
    assert "optimizer.py hides" in python(tmp_path, "-c", "import optimizer, turnout; turnout.load").stderr


def test_the_released_entry_names_what_hides_turnout(tmp_path):
    (tmp_path / "turnout.py").touch()
    command = python(tmp_path, "-m", "sim", "list")
    assert command.returncode == 2 and command.stderr.startswith(f"{tmp_path / 'turnout.py'} hides")


@pytest.fixture
def status_of(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # Typer replaces it.

    def run(line):
        monkeypatch.setattr(sys, "argv", ["turnout", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code

    return run


@pytest.mark.parametrize("folder", ["out", "out/problems", "other/../out/problems"])
def test_problems_stay_out_of_the_runs_folder(folder, status_of, capsys):
    assert status_of(f"run paper --out out --save-problems {folder}") == 2
    assert "--save-problems" in capsys.readouterr().err
    assert not list(Path().iterdir())


def test_problems_are_saved_beside_the_run(status_of):
    assert status_of("run paper --solver keep --out out --no-report --save-problems out-problems") == 0
    assert turnout.load_problem(min(Path("out-problems").glob("*.json*"))).choices
