"""The examples in the README and the manual work as written."""

import re

import pytest
import yaml

import optimizer
import turnout
from tests.manual import PAGES, ROOT, blocks, follow


def name(page):
    return page.relative_to(ROOT).as_posix()


def first(page, language):
    return next(block.text for block in blocks(page) if block.language == language)


@pytest.mark.parametrize("page", [page for page in PAGES if any(b.runs for b in blocks(page))], ids=name)
def test_a_page_can_be_followed(page, tmp_path):
    assert len(follow(page, tmp_path)) == len(blocks(page))


@pytest.mark.parametrize("block", ["python\nassert False", "sh\nturnout run nowhere"])
def test_a_page_that_cannot_be_followed_is_found_out(block, tmp_path):
    (tmp_path / "page.md").write_text(f"```{block}\n```\n")
    with pytest.raises(AssertionError):
        follow(tmp_path / "page.md", tmp_path)


def test_ci_runs_the_readmes_test_command():
    lines = first(ROOT / "README.md", "sh").splitlines()
    (command,) = (line.partition("#")[0].strip() for line in lines if "pytest" in line)
    assert command in (ROOT / ".ci" / "run").read_text().splitlines()


def test_the_problem_file(tmp_path):
    (tmp_path / "meet.json").write_text(first(ROOT / "docs" / "reference" / "solvers.md", "json"))
    assert optimizer.solve(optimizer.load_problem(tmp_path / "meet.json"), "ilp").objective == 6


def test_links_lead_somewhere():
    pages = [*PAGES, *ROOT.glob("*.md")]
    links = (
        (page, re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))) for page in pages
    )
    assert [
        (name(page), to) for page, targets in links for to in targets if not (page.parent / to).exists()
    ] == []


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == turnout.__version__
