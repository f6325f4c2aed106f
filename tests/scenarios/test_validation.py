from dataclasses import replace

import pytest

import scenarios
from scenarios import Breakdown, Closure, Delay, InputError, RandomDisruption, Slow
from scenarios.validation import validate


@pytest.mark.parametrize(
    ("disruption", "words"),
    [
        (Delay("j9", 60), "no train 'j9'"),
        (Delay("j1", 90.5), "whole number"),
        (Delay("j1", -5), "whole number"),
        (Delay("j1", 60, at="S2", visit=2), "no visit 2"),
        (Breakdown("j1", 60, "0:05"), "`start`"),
        (Closure("S2/1"), "tuple"),
        (Closure(("S1-S2",)), "no block 'S1-S2'"),
        (Closure(("S2/1",), 60, 30), "ends before"),
        (Slow(("S2/1",), 0.1), "`factor`"),
        (RandomDisruption("entry", 0.5, "observed"), "observations"),
        ("late", "no disruption"),
    ],
)
def test_a_disruption_made_in_python_is_checked(disruption, words):
    with pytest.raises(InputError, match=words):
        validate(replace(scenarios.load("paper"), disruptions=(disruption,)))


def test_saving_does_not_replace_a_scenario_unasked(tmp_path):
    (tmp_path / "scenario.yaml").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        scenarios.save(scenarios.load("paper"), tmp_path)
    assert (tmp_path / "scenario.yaml").read_text() == "mine"
