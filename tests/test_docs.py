"""The examples in the README and the manual work as written."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import optimizer
import sim

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    return pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name)


@pages_with("python")
def test_python_examples(page, tmp_path):
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    result = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pages_with("sh")
def test_commands(page, tmp_path):
    for line in "".join(blocks(page, "sh")).splitlines():
        words = shlex.split(line.removeprefix("uv run "), comments=True)
        if words[:1] == ["turnout"]:
            command = [sys.executable, "-m", "sim", *words[1:]]
            result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
            assert result.returncode == 0, (line, result.stderr)


def test_ci_runs_the_readmes_test_command():
    lines = blocks(ROOT / "README.md", "sh")[0].splitlines()
    (command,) = (line.partition("#")[0].strip() for line in lines if "pytest" in line)
    assert command in (ROOT / ".ci" / "run").read_text().splitlines()


def test_the_problem_file(tmp_path):
    (tmp_path / "meet.json").write_text(blocks(ROOT / "docs" / "reference" / "solvers.md", "json")[0])
    assert optimizer.solve(optimizer.load_problem(tmp_path / "meet.json"), "ilp").objective == 6


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_tutorials_study(tmp_path):
    text = blocks(ROOT / "docs" / "recipes" / "horizon.md", "yaml")[0].replace(
        "silesia/case-0.yaml", "single-track"
    )
    (tmp_path / "study.yaml").write_text(text)
    study = sim.load_study(tmp_path / "study.yaml")
    assert len(study.rows) == 1300
    wise, usual = (study.run(row).summary.options for row in (130, 128))
    assert (wise["hindsight"], wise["reroute"], usual["hindsight"]) == (True, "best", False)
    assert (usual["solver"], usual["reroute"], usual["horizon"]) == ("search", "best", "all")
