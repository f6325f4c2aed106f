"""The pages that are written from the code are current, and every public name is described."""

import re

import pytest

from tools import reference

TIMED = re.compile(
    r"(\w+_)?(start|until|known_at|not_before|estimate|release|turnaround|delay|cost|mean|now)"
)
UNIT = re.compile(r"second|minute|tick", re.I)


def described():
    for entries in reference.public().values():
        for entry in entries:
            yield entry.name, entry.doc
            for member in entry.members:
                yield f"{entry.name}.{member.name}", member.doc


@pytest.mark.parametrize("page", reference.PAGES)
def test_a_generated_page_is_current(page):
    current = (reference.FOLDER / page).read_text(encoding="utf-8") == reference.PAGES[page]()
    assert current, "Run `python -m tools.reference`."


def test_every_public_name_has_a_docstring():
    assert [name for name, doc in described() if not doc] == []


def test_times_and_costs_state_their_units():
    plans = {"turnout.Problem.start", "turnout.RoutingProblem.start"}
    timed = {name: doc for name, doc in described() if TIMED.fullmatch(name.rpartition(".")[2])}
    assert len(timed) > 20
    assert {name for name, doc in timed.items() if not UNIT.search(doc)} == plans
