"""The audit, on runs with portions that are damaged on purpose.

Most are run without their tie, which is then written into the saved scenario. So a run is sound but for that.
"""

import json
import re

import pytest

import scenarios
import sim
from scenarios.files import loads
from tests.sim.helpers import scenario_text
from tests.sim.test_audit_blockages import edit
from tests.sim.test_portions import DIVIDE, JOIN, JUNCTION

NO_FRONT = DIVIDE + "    measures: [{cancel: front}]\n"
# `shuttle` is at J at 7:10, 7:32 and 7:54.
SHUTTLE = f"""{JUNCTION}
      - {{name: shuttle, stop: 1, calls: [{{at: A, departure: 7:00}}, J, N, J, A, J, N]}}
"""
DIVIDES_LATER = """\
      - {name: rear, divides_from: shuttle, calls: [{at: J, track: 3, departure: 7:36, stop: 3}, S]}
"""
JOINS_LATER = """\
      - {name: branch, joins: shuttle, calls: [{at: S, departure: 7:18}, {at: J, track: 3, stop: 3}]}
"""


def save(folder, railway, *disruptions):
    sim.simulate(loads(scenario_text(railway, *disruptions)), solver="fcfs").save(folder)


def restate(folder, railway, *disruptions):
    scenarios.save(loads(scenario_text(railway, *disruptions)), folder / "scenario", overwrite=True)


def save_untied(folder, railway, *disruptions):
    save(folder, re.sub(r"(divides_from|joins): \w+, ", "", railway), *disruptions)
    restate(folder, railway, *disruptions)


def found(folder, kind):
    return [f"{each.train} {each.message}" for each in sim.audit(folder) if each.kind == kind]


@pytest.mark.parametrize(
    ("railway", "disruption", "words"),
    [
        (DIVIDE, "delay: 3, train: front", "rear enters J/2 at 07:12, but front, .* only at 07:13"),
        (DIVIDE, "closure: A-J", "rear enters J/2 at 07:12, but front, .* never arrives"),
        (NO_FRONT, "delay: 1, train: rear", "rear is not cancelled, though a measure keeps front from"),
        (JOIN, "delay: 10, train: branch", "main leaves J/1 at 07:16, but branch, .* only at 07:25"),
        (JOIN, "delay: 2, train: branch", "main leaves J/1 at 07:16, .* coupled only at 07:17"),
        (SHUTTLE + DIVIDES_LATER, "delay: 5, train: shuttle", "rear enters .* only at 07:37"),
        (SHUTTLE + JOINS_LATER, "delay: 5, train: branch", "shuttle leaves .* at 07:33, .* only at 07:36"),
    ],
    ids=["early", "never", "uncancelled", "unjoined", "uncoupled", "last call before", "first call after"],
)
def test_a_broken_tie_is_found(tmp_path, railway, disruption, words):
    save_untied(tmp_path, railway, disruption)
    (message,) = found(tmp_path, "portion")
    assert re.match(words, message)


@pytest.mark.parametrize(
    ("railway", "disruption"), [(DIVIDE, "delay: 2, train: front"), (JOIN, "delay: 1, train: branch")]
)
def test_a_tie_that_is_just_kept_passes(tmp_path, railway, disruption):
    save_untied(tmp_path, railway, disruption)
    assert sim.audit(tmp_path) == []


@pytest.mark.parametrize(
    ("old", "new", "kind", "words"),
    [
        ("25920,cancel,rear,,1,,\n", "", "portion", "is not cancelled"),
        ("rear,,1,,", "rear,,1,,25200", "measure", "follows from another measure"),
    ],
)
def test_an_implied_cancellation_is_listed_like_a_stated_one(tmp_path, old, new, kind, words):
    save(tmp_path, NO_FRONT)
    assert sim.audit(tmp_path) == []
    edit(tmp_path / "measures.csv", old, new)
    assert words in found(tmp_path, kind)[0]


def test_a_portion_whose_train_comes_is_not_cancelled_for_nothing(tmp_path):
    short = DIVIDE + "    measures: [{cancel: front, from: J}%s]\n"
    save(tmp_path, short % ", {cancel: rear}")
    restate(tmp_path, short % "")
    assert found(tmp_path, "measure") == ["rear is cancelled, though the dispatcher may not choose measures."]


def test_a_portion_whose_train_comes_is_not_stranded_for_nothing(tmp_path):
    save(tmp_path, DIVIDE, "closure: J-S")
    restate(tmp_path, DIVIDE, "closure: J/3")
    assert found(tmp_path, "stranded") == ["rear does not finish, though it has a free way to its end."]


@pytest.mark.parametrize(("railway", "late", "own"), [(DIVIDE, "front", 26), (JOIN, "branch", 20)])
def test_what_a_portion_passes_on_is_unavoidable(tmp_path, railway, late, own):
    save(tmp_path, railway, f"delay: 10, train: {late}")
    file = tmp_path / "summary.json"
    summary = json.loads(file.read_text(encoding="utf-8"))
    file.write_text(json.dumps({**summary, "unavoidable_delay": own}), encoding="utf-8")
    (message,) = found(tmp_path, "figure")
    assert f"should be {summary['weighted_delay']}" in message
