"""What befalls the folders that commands write: stray files, a kill, and a full disk."""

import errno
import os
import pickle
import shutil
import subprocess
import sys
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pytest

import optimizer
import scenarios
import sim

RUN = "run meet.yaml --solver fcfs --no-report --out"
STUDY = "study study.yaml --jobs 1 --no-report --replications 8 --out"
IMPORT = "import timetable times.csv --out"
STRAYS = ".DS_Store", "._runs.csv", "Thumbs.db", "Desktop.ini", "~$runs.csv", ".~lock.runs.csv#"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the full disk is made by Linux's means")


@pytest.fixture(autouse=True)
def inputs(turnout):
    Path("study.yaml").write_text("format: 1\nscenario: meet.yaml\nvary: {solver: [fcfs, flfs]}\n")
    Path("times.csv").write_text("train,station,arrival,departure\n7,Ash,,9:00\n7,Elm,9:06,\n")


def names(folder):
    return {path.relative_to(folder) for path in Path(folder).rglob("*")}


def litter(*folders):
    strays = [Path(folder, name) for folder in folders for name in STRAYS]
    for path in strays:
        path.parent.mkdir(exist_ok=True)
        path.write_text("stray")
    return strays


@pytest.mark.parametrize("command", [RUN, STUDY, IMPORT])
def test_stray_files_are_ignored_and_the_users_are_not(turnout, command):
    strays = litter("out")
    assert turnout(f"{command} out").status == 0
    if command != IMPORT:
        strays += litter("out/scenario", "out/figures")
        assert turnout(f"{command} out").status == 0
        Path("out/scenario/.notes").touch()
        assert "holds scenario/.notes" in turnout(f"{command} out").err
    assert {path.read_text() for path in strays} == {"stray"}


@pytest.mark.parametrize(("command", "again"), [(RUN, False), (RUN, True), (STUDY, False), (IMPORT, False)])
def test_a_save_that_is_killed_at_any_file_is_replaced(turnout, monkeypatch, command, again):
    if again:
        turnout(f"{command} out")
    moves, replace = count(), os.replace

    def move(source, target):
        if Path(target).parts[0] == "out":
            shutil.copytree("out", f"killed-{next(moves)}")  # What a kill would leave now.
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", move)
        turnout(f"{command} out")
    killed = list(Path().glob("killed-*"))
    assert len(killed) > 5
    for folder in killed:
        assert turnout(f"{'check' if command == IMPORT else 'report'} {folder}").status == 2
        (folder / "mine.txt").touch()
        assert turnout(f"{command} {folder}").status == 2
        (folder / "mine.txt").unlink()
        assert turnout(f"{command} {folder}").status == 0
        assert names(folder) == names("out")


@pytest.mark.parametrize("subject", ["run", "scenario"])
def test_a_save_that_is_interrupted_is_replaced(monkeypatch, subject):
    run, replace = sim.simulate(scenarios.load("meet.yaml"), solver="fcfs"), os.replace
    save = run.save if subject == "run" else lambda folder: scenarios.save(run.scenario, folder)

    def move(source, target):
        replace(source, target)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(os, "replace", move)
        save("out")
    save("out")
    save("fresh")
    assert names("out") == names("fresh")


@contextmanager
def room_for(size):
    """No file may grow past this size."""
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@on_linux
@pytest.mark.parametrize(
    ("line", "room"),
    [
        *((f"{command} out", 20) for command in (RUN, STUDY, IMPORT)),
        (f"{STUDY} out", 2000),  # Its journal is the first file to pass this.
        ("solve meet.json --solver fcfs --out out", 20),
        ("encode meet.json --out out", 20),
        ("report earlier", 20),
        ("rerun earlier 1 --no-report --out out", 20),
    ],
)
def test_a_full_disk_gets_a_remedy_that_works(turnout, line, room):
    turnout(f"{STUDY} earlier")
    with room_for(room):
        status, _, err = turnout(line)
    assert status == 2
    assert err.endswith("Make room on the disk, and try again.\n")
    assert ".turnout-" not in err
    assert turnout(line).status == 0


@on_linux
def test_output_that_is_sent_to_a_full_disk():
    with open("/dev/full", "w") as full:
        done = subprocess.run([sys.executable, "-m", "sim", "--version"], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert done.stderr.endswith(b"Make room, and try again.\n")


@on_linux
def test_a_full_disk_is_an_oserror_too_and_spares_the_earlier_file():
    problem, scenario = optimizer.load_problem("meet.json"), scenarios.load("meet.yaml")
    for save in lambda: optimizer.save_problem(problem, "meet.json"), lambda: scenarios.save(scenario, "out"):
        with room_for(20), pytest.raises(OSError, match="Make room") as caught:
            save()
        error = pickle.loads(pickle.dumps(caught.value))  # As from a worker.
        assert isinstance(error, scenarios.InputError) and error.errno == errno.EFBIG
        assert str(error).count("cannot be written") == 1
    assert optimizer.load_problem("meet.json") == problem


@on_linux
def test_a_problem_is_saved_through_a_link():
    Path("link.json").symlink_to("target.json")
    optimizer.save_problem(problem := optimizer.load_problem("meet.json"), "link.json")
    assert optimizer.load_problem("target.json") == problem
